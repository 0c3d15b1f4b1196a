"""Politeness, paraphrase, several commands, corrections and free text. The synthetic sets need flite."""

import subprocess
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import cycle, pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

import atros
from atros.base.native import Floats
from atros.language.compact_ngram import GENERAL_ENGLISH
from atros.recognizer import with_nbest
from benchmarks.data import Data, data_option
from benchmarks.noise import RATE
from benchmarks.rejection import outcome_of, print_outcomes
from benchmarks.rejection_sets import Case, Sets
from benchmarks.report import print_head, print_row

VOICES = "rms", "slt", "awb", "kal16"
_SYNTHETIC_CASES = 120
_POLITE = "could you {} for me", "go ahead and {}", "hey, {}, thanks", "i'd like you to {} right now", "can you {}"
_NO_COMMANDS = "did you {}", "should i {}", "i don't want you to {}", "why would you {}", "how do i {}"
_PAYMENT = {
    "intents": {"pay": "pay {dollars} dollars to {payee}"},
    "slots": {"dollars": {"type": "number", "min": 1, "max": 10000}, "payee": ["anna", "robert", "the landlord"]},
}


class PhrasingSets(Sets):
    def polite(self) -> Iterator[Case]:
        """The orders that begin "can I" or "may I", with those words taken out of the task."""
        recognizer = self._with_request("get | have")
        for order, samples in self._data.recordings("coffee"):
            if self._coffee.decode(samples, sample_rate=RATE).text.startswith(("can i", "may i")):
                yield Case(recognizer, samples, partial(_has_commands, [order.slots]))

    def paraphrased(self) -> Iterator[Case]:
        """The orders, against a task in which they all begin "I want"."""
        recognizer = self._with_request("I want", tolerance=1)
        for order, samples in self._data.recordings("coffee"):
            yield Case(recognizer, samples, partial(_has_commands, [order.slots]))

    def paraphrased_read(self) -> Iterator[Case]:
        recognizer = self._with_request("I want", tolerance=1)
        return (Case(recognizer, samples) for _, samples in self._data.recordings("read"))

    def paraphrased_misses(self) -> Iterator[Case]:
        """The set `near_misses`, with full tolerance."""
        tolerant = cache(lambda recognizer: atros.Recognizer(recognizer.task, self._model, tolerance=1))
        return (case._replace(recognizer=tolerant(case.recognizer)) for case in self.near_misses())

    def two_orders(self) -> Iterator[Case]:
        """Each order joined to the next."""
        recognizer = self._recognizer(self._task("coffee") | {"settings": {"max_commands": 2}})
        for (first, start), (second, end) in pairwise(self._data.recordings("coffee")):
            yield Case(recognizer, np.concatenate([start, end]), partial(_has_commands, [first.slots, second.slots]))

    def one_order_too_many(self) -> Iterator[Case]:
        return (Case(self._coffee, case.samples) for case in self.two_orders())

    def synthetic_polite(self) -> Iterator[Case]:
        return self._home_commands(*_POLITE)

    def synthetic_questions(self) -> Iterator[Case]:
        return (case._replace(is_right=None) for case in self._home_commands(*_NO_COMMANDS))

    def synthetic_corrections(self) -> Iterator[Case]:
        return self._payments("no,", "i mean", "sorry,", "no wait,", "make that", is_correction=True)

    def synthetic_negations(self) -> Iterator[Case]:
        """As in "fifty, not sixty"."""
        return self._payments("not", is_correction=False)

    def _with_request(self, request: str, **settings: float) -> atros.Recognizer:
        task = self._task("coffee")
        task["rules"]["request"] = request
        return self._recognizer(task | {"settings": settings})

    def _home_commands(self, *frames: str) -> Iterator[Case]:
        home = atros.Recognizer("tasks/home", self._model)
        drawn = home.task.sample(3 * _SYNTHETIC_CASES, seed=1)
        commands = [command for command in drawn if not command.text.startswith(("how", "what"))][:_SYNTHETIC_CASES]
        pairs = zip(commands, cycle(frames))
        return _spoken(home, ((frame.format(command.text), [command.slots]) for command, frame in pairs))

    def _payments(self, *terms: str, is_correction: bool) -> Iterator[Case]:
        rng = Random(0)
        sentences = []
        for _ in range(_SYNTHETIC_CASES):
            first, second = rng.sample([*range(2, 20), *range(20, 100, 10), 25, 45, 75, 200, 500], 2)
            text = f"pay {first}, {rng.choice(terms)} {second} dollars to anna"
            sentences.append((text, [{"dollars": second, "payee": "anna"}] if is_correction else None))
        return _spoken(self._recognizer(_PAYMENT), sentences)

    def print_free_text(self) -> None:
        """The WER of all but the first two words of each read sentence, in a `text` slot and in `dictation`."""
        dictations = [atros.Recognizer(task, self._model) for task in (GENERAL_ENGLISH, "dictation")]
        errors = np.zeros(3, int)
        total = accepted = count = 0
        for words, samples in self._read_sentences():
            if len(words) <= 2:
                continue
            recognizer = with_nbest(self._sentence([*words[:2], "{text}"]), 1)
            result = recognizer.decode(samples, sample_rate=RATE)
            guess = result.alternatives[0] if result.alternatives else result
            errors[0] += Levenshtein.distance(words[2:], str(guess.slots.get("text", "")).split())
            for place, dictation in enumerate(dictations, 1):
                dictated = dictation.decode(samples, sample_rate=RATE).text.split()
                errors[place] += min(Levenshtein.distance(words[2:], dictated[first:]) for first in range(4))
            total += len(words) - 2
            accepted += result.accepted
            count += 1
        print_head("Sentences", "Accepted", "WER of the slot", "Dictation, compact trigram", "Dictation, full trigram")
        print_row(count, f"{accepted / count:.1%}", *(f"{rate:.1%}" for rate in errors / total))


def _has_commands(slots: list[Any], result: atros.Result) -> bool:
    return [command.slots for command in result.commands] == slots


def _spoken(recognizer: atros.Recognizer, sentences: Iterable[tuple[str, list[Any] | None]]) -> Iterator[Case]:
    for (text, slots), voice in zip(sentences, cycle(VOICES)):
        yield Case(recognizer, synthesised(text, voice), partial(_has_commands, slots) if slots else None)


def synthesised(text: str, voice: str) -> Floats:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
        return np.asarray(soundfile.read(path, dtype="float32")[0])


_NAMES = [name for name in vars(PhrasingSets) if not name.startswith(("_", "print"))]


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice([*_NAMES, "text"]))
@data_option
def main(names: list[str], data: Data) -> None:
    sets = PhrasingSets(atros.Model.load(), data)
    chosen = [name for name in names or _NAMES if name != "text"]
    if chosen:
        print_outcomes({name: list(map(outcome_of, getattr(sets, name)())) for name in chosen})
    if "text" in names or not names:
        sets.print_free_text()


if __name__ == "__main__":
    main()
