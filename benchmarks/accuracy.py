"""How often a model's best guess is right on the shared sets, whether or not it would be accepted."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

import atros
from atros.base.native import Floats
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.training.neural.distortions import read_room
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
        heard = ((utterance, over_a_telephone(samples)) for utterance, samples in recordings("an4/test.jsonl"))
        trials = self._trials(_an4_word_loop(), heard)
        return f"{_digit_errors(trials)}; in all, {_words(trials)}"

    def read(self) -> str:
        return _words(self._trials("dictation", recordings("read/test.jsonl")))

    def _trials(self, task: atros.Task | Path | str, heard: Recordings) -> list[Trial]:
        recognizer = atros.Recognizer(task, self._model, sensitivity=1)
        return [Trial(utterance, recognizer.decode(samples, sample_rate=RATE)) for utterance, samples in heard]


def _an4_word_loop() -> atros.Task:
    words = {word for utterance in read_manifest(DATA / "an4/train.jsonl") for word in str(utterance.text).split()}
    with TemporaryDirectory() as folder:
        grammar = Path(folder) / "an4.gram"
        grammar.write_text(f"#JSGF V1.0;\ngrammar an4;\npublic <any> = ({' | '.join(sorted(words))})+;")
        return atros.Task.load(grammar)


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


def _digits(text: str) -> list[str]:
    """The letter "o" counts as one, since nothing tells it from "oh"."""
    words = ("oh" if word == "o" else word for word in text.split())
    return [word for word in words if word in _DIGITS]


def _digit_errors(trials: list[Trial]) -> str:
    """The edit distance between the digits that were said and those that were heard."""
    pairs = [(_digits(str(utterance.text)), _digits(result.text)) for utterance, result in trials]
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
