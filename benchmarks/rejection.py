"""What is accepted and what is turned down, with default settings."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import soundfile
import yaml

import atros
from atros.base.native import Floats
from atros.formats.manifest import Utterance
from atros.training.neural.noises import read_noises
from benchmarks.commands import DATA, print_head, print_row
from benchmarks.noise import RATE, mixed, non_speech, over_a_telephone
from benchmarks.recordings import is_right, recordings

_PLAIN_LISTS = ("size", "roast", "numberOfShots", "coffeeDrink")


class Case(NamedTuple):
    recognizer: atros.Recognizer
    samples: Floats
    truth: Utterance | None  # None if it ought to be rejected
    in_task: bool
    is_voice: bool = True


class Sets:
    def __init__(self, model: str | None, sounds: Path | None) -> None:
        self._sounds = sounds
        self._model, self._rng = atros.Model.load(model), np.random.default_rng(0)
        self._task = yaml.safe_load((DATA / "coffee/task.yaml").read_text())
        self._coffee = self._recognizer(self._task)
        self._words = sorted({str(utterance.text) for utterance, _ in recordings("commands/test.jsonl")})

    def all(self) -> dict[str, Callable[[], Iterator[Case]]]:
        orders = self.coffee, self.kitchen, self.telephone, self.near_misses
        sets = [*orders, self.read, self.commands, self.other_words, self.unspoken, self.noise, self.clatter]
        sets += [self.sounds] * bool(self._sounds)
        return {cases.__name__: cases for cases in sets}

    def coffee(self) -> Iterator[Case]:
        return (Case(self._coffee, samples, order, True) for order, samples in recordings("coffee/clean.jsonl"))

    def kitchen(self) -> Iterator[Case]:
        """Each order at each of 6, 9, ..., 24 dB."""
        noise = soundfile.read(DATA / "coffee/kitchen-noise.flac", dtype="float32")[0]
        for snr in range(6, 25, 3):
            yield from (case._replace(samples=mixed(case.samples, noise, snr, self._rng)) for case in self.coffee())

    def telephone(self) -> Iterator[Case]:
        return (case._replace(samples=over_a_telephone(case.samples)) for case in self.coffee())

    def near_misses(self) -> Iterator[Case]:
        """Each value is taken off its list in turn, and the orders that use it are decoded."""
        lists = self._task["slots"]
        for slot, value in [(name, entry) for name in _PLAIN_LISTS for entry in lists[name]]:
            others = [other for other in lists[slot] if other != value]
            recognizer = self._recognizer(self._task | {"slots": lists | {slot: others}})
            for order, samples in recordings("coffee/clean.jsonl"):
                if order.slots and order.slots.get(slot) == value:
                    yield Case(recognizer, samples, None, True)

    def read(self) -> Iterator[Case]:
        return (Case(self._coffee, samples, None, False) for _, samples in recordings("read/test.jsonl"))

    def commands(self) -> Iterator[Case]:
        recognizer = self._recognizer({"intents": {"command": self._words}})
        return (Case(recognizer, samples, word, True) for word, samples in recordings("commands/test.jsonl"))

    def other_words(self) -> Iterator[Case]:
        """Each one-word command against a task of the other seven."""
        for word in self._words:
            recognizer = self._recognizer({"intents": {"command": [other for other in self._words if other != word]}})
            for utterance, samples in recordings("commands/test.jsonl"):
                if utterance.text == word:
                    yield Case(recognizer, samples, None, False)

    def unspoken(self) -> Iterator[Case]:
        """Each one-word command against a task in which a short word must follow it."""
        recognizer = self._recognizer(
            {"intents": {"command": f"({'|'.join(self._words)}) (it|back|please|here|light)"}}
        )
        return (Case(recognizer, samples, None, True) for _, samples in recordings("commands/test.jsonl"))

    def noise(self) -> Iterator[Case]:
        return self._against_two_tasks(list(non_speech(self._rng)))

    def clatter(self) -> Iterator[Case]:
        noise = soundfile.read(DATA / "coffee/kitchen-noise.flac", dtype="float32")[0]
        starts = self._rng.integers(len(noise) - 2 * RATE, size=50)
        return self._against_two_tasks([noise[start : start + 2 * RATE] for start in starts])

    def sounds(self) -> Iterator[Case]:
        return self._against_two_tasks([noise.astype("f") / 32768 for noise in read_noises([self._sounds or Path()])])

    def _against_two_tasks(self, noises: list[Floats]) -> Iterator[Case]:
        for recognizer in atros.Recognizer("tasks/home", self._model), next(self.commands()).recognizer:
            yield from (Case(recognizer, samples, None, False, is_voice=False) for samples in noises)

    def _recognizer(self, task: dict[str, Any]) -> atros.Recognizer:
        return atros.Recognizer(atros.Task.from_yaml(yaml.safe_dump(task)), self._model)


@click.command(help=__doc__)
@click.argument("names", nargs=-1)
@click.option("--model")
@click.option(
    "--sounds", type=click.Path(exists=True, path_type=Path), help="A folder of real sounds, as one more set."
)
def main(names: list[str], model: str | None, sounds: Path | None) -> None:
    sets = {name: cases for name, cases in Sets(model, sounds).all().items() if name in names or not names}
    print_head("Set", "Cases", "Accepted and right", "Accepted and wrong", "Rejected")
    for name, cases in sets.items():
        results = [(case.recognizer.decode(case.samples, sample_rate=RATE), case.truth) for case in cases()]
        accepted = np.mean([result.accepted for result, _ in results])
        right = np.mean([is_right(result, truth) for result, truth in results])
        print_row(name, len(results), f"{right:.1%}", f"{accepted - right:.1%}", f"{1 - accepted:.1%}")


if __name__ == "__main__":
    main()
