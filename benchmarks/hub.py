"""Measures what all hub models share: their cost, the endpoints of their streams, and the rehearing of free text."""

import resource
import time

import click
import numpy as np
from rapidfuzz.distance import Levenshtein

import atros
from atros.audio import read_blocks
from atros.base.native import Floats
from atros.hub.models import TranscribingModel
from atros.language.tokens import words_of
from atros.result import no_speech
from atros.search.settings import Settings
from benchmarks.data import Data, data_option, spread
from benchmarks.noise import RATE

_PAUSE_SECONDS = 1.5
_LEAD_WORDS = 2
_MOST_WORDS = 12


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@data_option
@click.argument("model")
@click.option("--limit", default=5)
def cost(data: Data, model: str, limit: int) -> None:
    """CPU time and peak memory on coffee orders."""
    recognizer = atros.Recognizer(data.task("coffee"), model)
    ready = time.process_time()
    results = [recognizer.decode(str(order.audio)) for order in spread(data.utterances("coffee"), limit)]
    factor = (time.process_time() - ready) / sum(result.duration for result in results)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{ready:.1f} s to start, real-time factor {factor:.3f}, {megabytes} MB")


class _Deaf:
    def check(self, task: atros.Task) -> None:
        pass

    def decode(self, samples: Floats, task: atros.Task, settings: Settings) -> atros.Result:
        return no_speech()

    def transcribe(self, samples: Floats, language: str) -> str:
        return ""


@main.command()
@data_option
def endpoints(data: Data) -> None:
    """Each sentence is streamed with a pause after it. The hub model has no part in this."""
    recognizer = atros.Recognizer("tasks/home", TranscribingModel.of("deaf", _Deaf()))
    for name in "voices-es", "voices-de":
        counts = []
        for utterance in data.utterances(name):
            speech = np.concatenate(list(read_blocks(str(utterance.audio), RATE, None))) / 32768
            events = recognizer.stream().feed(np.pad(speech, (0, round(_PAUSE_SECONDS * RATE))))
            counts.append(sum(event.kind == "no_match" for event in events))
        print(f"{name}: {counts.count(1)} of {len(counts)} were one utterance, and {counts.count(0)} none")


@main.command()
@data_option
@click.argument("source")
@click.option("--limit", default=20)
def free_text(data: Data, source: str, limit: int) -> None:
    """Short read sentences, each as its first two words and a `text` slot."""
    models = None, atros.Model.load(source)
    short = [each for each in data.utterances("read") if _LEAD_WORDS < len(str(each.text).split()) <= _MOST_WORDS]
    counts = np.zeros((2, 4))
    for utterance in spread(short, limit):
        words = words_of(str(utterance.text))
        task = atros.Task.from_yaml(f'language: en\nintents: {{read: "{" ".join(words[:_LEAD_WORDS])} {{text}}"}}')
        for row, model in zip(counts, models, strict=True):
            result = atros.Recognizer(task, free_text_model=model).decode(str(utterance.audio))
            errors = Levenshtein.distance(words[_LEAD_WORDS:], words_of(result.slots.get("text", "")))
            row += errors, len(words) - _LEAD_WORDS, result.accepted and not errors, result.accepted and errors > 0
    for name, (wrong_words, total, right, wrong) in zip(("alone", source), counts, strict=True):
        print(f"{name}: WER {wrong_words / total:.1%} of {total:.0f}; accepted: {right:.0f} right, {wrong:.0f} wrong")


if __name__ == "__main__":
    main()
