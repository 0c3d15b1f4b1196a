"""Measures Whisper with error-correcting parsing: what it gets right, and what it accepts that the task lacks."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import click

import atros
from atros.base.native import Floats
from atros.hub.models import TranscribingModel
from atros.hub.whisper import Whisper
from atros.language.tokens import words_of
from atros.model import FOR_ANY_LANGUAGE
from benchmarks.data import Data, data_option
from benchmarks.report import print_head, print_row

_RATE = 16000
_COMMANDS = ("down", "left", "no", "stop"), ("go", "right", "up", "yes")  # each word's nearest is in the other half
_CLIPS_OF_A_WORD, _ORDERS = 8, 9

# The name of a row, a task, the audio, and the right text or slots if the task has them.
Case = tuple[str, atros.Task, Floats, Any]


class RememberingWhisper(Whisper):
    """It hears a recording once, for all the tasks that follow each other."""

    last: tuple[bytes, Any] = b"", None

    def _windows(self, samples: Floats, language: str) -> Any:
        if self.last[0] != samples.tobytes():
            self.last = samples.tobytes(), super()._windows(samples, language)
        return self.last[1]

    def _timed_words(self, window: Any) -> list[atros.Word]:
        """Times are not scored here, and cost a pass of the decoder for each task."""
        return []


def _task(sentences: Iterable[str], language: str) -> atros.Task:
    return atros.Task.from_yaml(f"language: {language}\nintents:\n  say: {list(sentences)}")


def _voices(data: Data, language: str) -> Iterator[Case]:
    recordings = data.recordings(f"voices-{language}")
    texts = [str(utterance.text) for utterance, _ in recordings]
    halves = _task(texts[::2], language), _task(texts[1::2], language)
    vocabulary = sorted({word for text in texts for word in text.split() if len(word) >= 4})
    for place, (text, (_, samples)) in enumerate(zip(texts, recordings, strict=True)):
        name = f"voices-{language}, {'tuned on' if place % 4 < 2 else 'set aside'}"
        yield f"{name}, in the task", halves[place % 2], samples, text
        yield f"{name}, outside it", halves[1 - place % 2], samples, text if text in texts[1 - place % 2 :: 2] else None
        if changed := _with_another_word(text, vocabulary, random.Random(place)):
            yield f"{name}, one word changed", _task([changed], language), samples, None


def _with_another_word(text: str, vocabulary: list[str], chance: random.Random) -> str | None:
    words = text.split()
    if not (places := [place for place, word in enumerate(words) if len(word) >= 4]):
        return None
    place = chance.choice(places)
    others = [word for word in vocabulary if word != words[place] and abs(len(word) - len(words[place])) <= 2]
    words[place] = chance.choice(others or vocabulary)
    return " ".join(words)


def _commands(data: Data) -> Iterator[Case]:
    tasks = [_task(words, "en") for words in _COMMANDS]
    counts = Counter[str | None]()
    for utterance, samples in data.recordings("commands")[::3]:
        counts[utterance.text] += 1
        for words, task in zip(_COMMANDS, tasks, strict=True) if counts[utterance.text] <= _CLIPS_OF_A_WORD else ():
            is_inside = utterance.text in words
            name = f"commands, {'in the task' if is_inside else 'outside it'}"
            yield name, task, samples, utterance.text if is_inside else None


def _orders(data: Data) -> Iterator[Case]:
    task = atros.Task.load(data.task("coffee"))
    yield from (("coffee", task, samples, order.slots) for order, samples in data.recordings("coffee")[:_ORDERS])


@click.command(help=__doc__)
@data_option
@click.option("--model", "source", default=FOR_ANY_LANGUAGE)
@click.option("--only", default="", help='Run just the rows whose names have this text, such as "set aside".')
def main(data: Data, source: str, only: str) -> None:
    model = atros.Model.load(source)
    if not isinstance(model, TranscribingModel):
        raise click.UsageError("this is not a Whisper model")
    model = replace(model, transcriber=RememberingWhisper(vars(model.transcriber)["_network"]))
    rows: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
    every = [*_voices(data, "es"), *_voices(data, "de"), *_commands(data), *_orders(data)]
    for name, task, samples, right in (case for case in every if only in case[0]):
        recognizer = atros.Recognizer(task, model)
        result = recognizer.decode(samples, sample_rate=_RATE)
        is_right = words_of(result.text) == words_of(right) if isinstance(right, str) else result.slots == right
        rows[name].append((result.accepted and is_right, result.accepted and not is_right))
    print_head("Set", "Cases", "Accepted and right", "Accepted and wrong")
    for name, cases in sorted(rows.items()):
        print_row(name, len(cases), *map(sum, zip(*cases, strict=True)))


if __name__ == "__main__":
    main()
