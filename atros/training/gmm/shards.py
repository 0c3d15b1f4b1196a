"""The corpus as files of cepstra, each small enough to work on in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from atros.audio import read_audio
from atros.audio.samples import levelled
from atros.base import storage
from atros.base.errors import AtrosError, require
from atros.base.native import Floats, Ints
from atros.features.frontend import FrontEnd
from atros.formats.corpora.corpus import Utterance

_SHARDS = 32
_FEWEST_WORDS, _MOST_WORDS = 1000, 5000  # in a shard: from about six minutes to half an hour
_LONGEST_SECONDS = 300


class Problem(NamedTuple):
    """Why an utterance was left out, or looks wrong."""

    id: str
    cause: str
    text: str


@dataclass(frozen=True, eq=False)
class Shard:
    ids: tuple[str, ...]
    texts: tuple[str, ...]
    speakers: Ints  # by utterance, counted from zero
    first_frame: Ints
    cepstra: Floats

    def utterances(self) -> list[Floats]:
        return np.split(self.cepstra, self.first_frame[1:-1]) if self.ids else []

    @classmethod
    def load(cls, folder: Path, index: int) -> Self:
        return storage.load(cls, folder / f"shard-{index}", "shard", 1)


def divide(utterances: Sequence[Utterance]) -> list[list[Utterance]]:
    """Each speaker stays together, and speakers are shuffled, so that the first few shards are a fair sample.

    The division depends on the corpus alone, which makes the model the same on any number of workers.
    """
    total = sum(map(_length, utterances))
    limit = min(max(total / _SHARDS, _FEWEST_WORDS), _MOST_WORDS)
    pieces = [piece for _, own in groupby(sorted(utterances, key=_speaker), _speaker) for piece in _runs(own, limit)]
    shards: list[list[Utterance]] = [[]]
    for index in np.random.default_rng(0).permutation(len(pieces)):
        if shards[-1] and sum(map(_length, shards[-1] + pieces[index])) > 1.25 * limit:
            shards.append([])
        shards[-1] += pieces[index]
    return shards


def extract(
    folder: Path, front_end: FrontEnd, index: int, utterances: Sequence[Utterance]
) -> tuple[int, list[Problem]]:
    """Write a shard, and return its frames and the utterances that could not be read."""
    read = []
    cepstra = [np.zeros((0, front_end.coefficients), np.float32)]
    problems = []
    for utterance in utterances:
        try:
            cepstra.append(cepstra_of(utterance, front_end))
            read.append(utterance)
        except AtrosError as error:
            problems.append(Problem(utterance.id, str(error), utterance.text or ""))
    shard = Shard(
        ids=tuple(utterance.id for utterance in read),
        texts=tuple(utterance.text or "" for utterance in read),
        speakers=np.unique([_speaker(utterance) for utterance in read], return_inverse=True)[1].astype(np.int32),
        first_frame=np.cumsum(list(map(len, cepstra)), dtype=np.int32),
        cepstra=np.concatenate(cepstra),
    )
    storage.save(shard, folder / f"shard-{index}", "shard", 1)
    return len(shard.cepstra), problems


def cepstra_of(utterance: Utterance, front_end: FrontEnd) -> Floats:
    if utterance.audio is None:
        raise AtrosError("it has no 'audio'; add the path of its recording")
    samples = read_audio(utterance.audio, front_end.sample_rate, span=utterance.span, channel=utterance.channel)
    seconds = len(samples) / front_end.sample_rate
    require(seconds <= _LONGEST_SECONDS, f"it lasts {seconds:.0f} s; cut it into pieces of at most {_LONGEST_SECONDS}")
    require(seconds >= 0.1, "it lasts under a tenth of a second; record it again")
    return front_end.raw_cepstra(levelled(samples))


def _length(utterance: Utterance) -> int:
    return (utterance.text or "").count(" ") + 3  # the pauses around it count for two words


def _speaker(utterance: Utterance) -> str:
    return utterance.speaker or f"\t{utterance.id}"


def _runs(utterances: Iterator[Utterance], limit: float) -> Iterator[list[Utterance]]:
    run = list[Utterance]()
    words = 0
    for utterance in utterances:
        if words >= limit:
            yield run
            run = []
            words = 0
        run.append(utterance)
        words += _length(utterance)
    yield run
