"""How often a model's best guess is right on the shared sets, whether or not it would be accepted."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import click
import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

import atros
from atros.base.native import Floats
from atros.evaluation import Trial, word_error_rate
from atros.formats.manifest import Utterance
from atros.training.neural.rooms import read_room
from benchmarks.commands import DATA, print_head, print_row
from benchmarks.noise import RATE, mixed, over_a_telephone
from benchmarks.recordings import recordings

Recordings = Iterable[tuple[Utterance, Floats]]

_DIGITS = "zero", "oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"


class Sets:
    def __init__(self, model: atros.Model, rooms: Path | None) -> None:
        self._model, self._rooms = model, rooms

    def all(self) -> dict[str, Callable[[], str]]:
        plain = {name: partial(self.plain, name) for name in ("grid", "rhyme")}
        rooms = {"rooms": self.rooms} if self._rooms else {}
        return {
            **plain,
            "kitchen": self.kitchen,
            **rooms,
            "commands": self.commands,
            "an4": self.an4,
            "read": self.read,
        }

    def plain(self, name: str) -> str:
        return _frames(self._trials(DATA / name / "task.yaml", recordings(f"{name}/test.jsonl")))

    def kitchen(self) -> str:
        """Each order at each of 6, 9, ..., 24 dB."""
        noise, rng = soundfile.read(DATA / "coffee/kitchen-noise.flac", dtype="float32")[0], np.random.default_rng(0)
        orders = recordings("coffee/clean.jsonl")
        noisy = ((order, mixed(samples, noise, snr, rng)) for snr in range(6, 25, 3) for order, samples in orders)
        return _frames(self._trials(DATA / "coffee/task.yaml", noisy))

    def rooms(self) -> str:
        """Each order in three rooms."""
        responses = [read_room(path) for path in sorted((self._rooms or Path()).glob("*.wav"))]
        if not responses:
            raise click.UsageError(f"{self._rooms} holds no WAV files")
        orders = enumerate(3 * recordings("coffee/clean.jsonl"))
        distant = ((order, _convolved(samples, responses[i % len(responses)])) for i, (order, samples) in orders)
        return _frames(self._trials(DATA / "coffee/task.yaml", distant))

    def commands(self) -> str:
        return _words(self._trials(DATA / "commands/commands.gram", recordings("commands/test.jsonl")))

    def an4(self) -> str:
        """The test set at 8 kHz, with any of AN4's words allowed after any other."""
        words = sorted({word for utterance, _ in recordings("an4/train.jsonl") for word in str(utterance.text).split()})
        task = atros.Task.from_yaml(
            f"{{ignore: [], intents: {{any: '({'|'.join(words)})+'}}, pronunciations: {{a: EY}}}}"
        )
        trials = self._trials(task, ((u, over_a_telephone(samples)) for u, samples in recordings("an4/test.jsonl")))
        return f"{_digit_errors(trials)}; in all, {_words(trials)}"

    def read(self) -> str:
        return _words(self._trials("dictation", recordings("read/test.jsonl")))

    def _trials(self, task: atros.Task | Path | str, heard: Recordings) -> list[Trial]:
        recognizer = atros.Recognizer(task, self._model, sensitivity=1)
        return [Trial(utterance, recognizer.decode(samples, sample_rate=RATE)) for utterance, samples in heard]


def _convolved(samples: Floats, response: Floats) -> Floats:
    length = len(samples) + len(response) - 1
    size = 1 << length.bit_length()
    sound = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(response, size))[:length]
    return np.asarray(0.5 * sound / np.abs(sound).max(), np.float32)


def _frames(trials: list[Trial]) -> str:
    right = sum(result.slots == utterance.slots for utterance, result in trials)
    return f"{right / len(trials):.1%} of {len(trials)} frames right"


def _words(trials: list[Trial]) -> str:
    figures = word_error_rate(trials)
    return f"{figures['wer']:.1%} of {figures['words']} words wrong"


def _digit_errors(trials: list[Trial]) -> str:
    """The edit distance between the digits that were said and those that were heard."""
    texts = [(str(utterance.text), result.text) for utterance, result in trials]
    pairs = [[[word for word in text.split() if word in _DIGITS] for text in pair] for pair in texts]
    errors = sum(Levenshtein.distance(said, heard) for said, heard in pairs)
    digits = sum(len(said) for said, _ in pairs)
    return f"{errors / digits:.1%} of {digits} digits wrong"


@click.command(help=__doc__)
@click.argument("names", nargs=-1)
@click.option("--model")
@click.option("--rooms", type=click.Path(file_okay=False, path_type=Path), help="Responses that it was not trained on.")
def main(names: tuple[str, ...], model: str | None, rooms: Path | None) -> None:
    sets = Sets(atros.Model.load(model), rooms).all()
    if unknown := [name for name in names if name not in sets]:
        raise click.UsageError(f"there is no set {unknown[0]}; use {', '.join(sets)}, or rooms with --rooms")
    print_head("Set", "Best guess")
    for name in names or sets:
        print_row(name, sets[name]())


if __name__ == "__main__":
    main()
