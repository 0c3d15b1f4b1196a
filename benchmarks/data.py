"""The data folder that every benchmark takes as `--data`, and what is made from its sets."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TypeVar

import click
import numpy as np
import soundfile

import atros
from atros.base.native import Floats
from atros.formats import sphinx_wheel
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.formats.sphinx.lm import read_sphinx_lm
from atros.language.ngram import BEGIN, Grams, NGram
from atros.language.transducer import END
from benchmarks.noise import mixed

T = TypeVar("T")
Recording = tuple[Utterance, Floats]

EXISTING_FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
_DIGIT_WORDS = "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh"
DIGITS = dict(zip(_DIGIT_WORDS, "01234567890", strict=True))


class Data:
    """Each set is a subfolder, as docs/figures.md describes. Only the sets that are asked for need be there."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def path(self, name: str) -> Path:
        path = self._folder / name
        if not path.exists():
            raise click.ClickException(f"there is no {path}; docs/figures.md gives the layout of the data folder")
        return path

    def manifest(self, name: str, part: str = "test") -> Path:
        return self.path("coffee/clean.jsonl" if name == "coffee" else f"{name}/{part}.jsonl")

    def task(self, name: str) -> str:
        if name == "read":
            return "dictation"
        return str(self.path("commands/commands.gram" if name == "commands" else f"{name}/task.yaml"))

    def utterances(self, name: str, part: str = "test") -> list[Utterance]:
        return read_manifest(self.manifest(name, part))

    def recordings(self, name: str, part: str = "test") -> list[Recording]:
        return _recordings(self.manifest(name, part))

    def kitchen_noise(self) -> Floats:
        return _samples(self.path("coffee/kitchen-noise.flac"))

    def orders_in_noise(self) -> Iterator[Recording]:
        """Each coffee order in kitchen noise, at each SNR of 6, 9, ..., 24 dB."""
        noise = self.kitchen_noise()
        rng = np.random.default_rng(0)
        for snr in range(6, 25, 3):
            for order, samples in self.recordings("coffee"):
                yield order, mixed(samples, noise, snr, rng)


data_option = click.option(
    "--data",
    required=True,
    type=EXISTING_FOLDER,
    callback=lambda _context, _option, folder: Data(folder),
    help="The folder of the sets, laid out as docs/figures.md describes.",
)


@cache
def _recordings(manifest: Path) -> list[Recording]:
    return [(utterance, _samples(utterance.audio)) for utterance in read_manifest(manifest)]


def _samples(audio: Path | None) -> Floats:
    return np.asarray(soundfile.read(audio, dtype="float32")[0])


def spread(items: Sequence[T], limit: int | None) -> list[T]:
    """Evenly spaced items. Sets are sorted by speaker or word, so their first few are no fair sample."""
    count = min(limit or len(items), len(items))
    return [items[step * len(items) // count] for step in range(count)]


def write_manifest(path: Path, utterances: Iterable[Utterance]) -> Path:
    lines = []
    for one in utterances:
        audio = str(one.audio.resolve()) if one.audio else None
        row = {"audio": audio, "text": one.text, "translation": one.translation, "speaker": one.speaker}
        lines.append(json.dumps({name: value for name, value in row.items() if value is not None}))
    path.write_text("\n".join(lines))
    return path


def small_trigram(size: int, test: list[Utterance]) -> atros.Task:
    """The `dictation` trigram, cut down to the words of the test and then the commonest others, as room allows."""
    full = _full_trigram()
    needed = {word for utterance in test for word in (utterance.text or "").split()}
    priority = np.array([1000.0 if word in needed else 0.0 for word in full.words])
    priority[[word in (BEGIN, END) for word in full.words]] = np.inf
    priority[full.orders[0].words[:, 0]] += full.orders[0].log_probability
    kept = np.sort(np.argsort(-priority)[:size])
    number = np.full(len(full.words), -1, np.int32)
    number[kept] = np.arange(len(kept))
    orders = []
    for grams in full.orders:
        rows = (number[grams.words] >= 0).all(axis=1)
        orders.append(Grams(number[grams.words[rows]], grams.log_probability[rows], grams.backoff[rows]))
    return atros.Task(NGram(tuple(full.words[word] for word in kept), tuple(orders)).to_transducer())


@cache
def _full_trigram() -> NGram:
    return read_sphinx_lm(sphinx_wheel.language_model_path())
