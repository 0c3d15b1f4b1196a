"""Letter-to-sound (G2P): a transducer from a word's letters, last first, to its phones."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.lazy import cached_property
from atros.base.native import Halves, Ints, Shorts, within
from atros.language.transducer import NONE, Transducer
from atros.language.walker import Walker
from atros.lexicon.lexicon import spelling

_KIND, _VERSION = "letter-to-sound model", 1
_BEAM = 9.0


@dataclass(frozen=True, eq=False, repr=False)
class LetterToSound:
    """An n-gram over pairs of a letter and its phones, in arrays half the size of a `Transducer`'s."""

    letters: tuple[str, ...]  # by label
    sounds: tuple[str, ...]  # by label: its phones, with spaces between
    start: int
    arc_count: Shorts
    label: Shorts
    target: Ints
    weight: Halves
    backoff: Ints
    backoff_weight: Halves

    def __post_init__(self) -> None:
        is_whole = len(self.sounds) == len(self._walker.transducer.words) and within(self.arc_count, 0, 2**15)
        require(is_whole, f"this {_KIND} is damaged; copy or make it again")

    @classmethod
    def from_transducer(cls, pairs: Transducer) -> Self:
        """From one in which all the arcs of a label have the same output."""
        require(len(pairs.words) < 2**15, "there are too many pairs of a letter and a sound; use an alphabetic script")
        arc_of = dict(zip(*np.unique(pairs.label, return_index=True), strict=True))
        return cls(
            letters=pairs.words,
            sounds=tuple(" ".join(pairs.output_of(arc_of[n])) if n in arc_of else "" for n in range(len(pairs.words))),
            start=pairs.start,
            arc_count=np.diff(pairs.first_arc).astype(np.int16),
            label=pairs.label.astype(np.int16),
            target=pairs.target,
            weight=pairs.weight.astype(np.float16),
            backoff=pairs.backoff,
            backoff_weight=pairs.backoff_weight.astype(np.float16),
        )

    @classmethod
    def load(cls, path: StrPath) -> Self:
        return storage.load(cls, path, _KIND, _VERSION)

    def save(self, path: StrPath) -> None:
        storage.save(self, path, _KIND, _VERSION)

    @cached_property
    def phones(self) -> frozenset[str]:
        return frozenset(" ".join(self.sounds).split())

    def say(self, word: str) -> tuple[str, ...]:
        """The likeliest phones; none if the word has a letter that the dictionary never had."""
        walk = self._walker.walk_words(spelling(word)[::-1])
        return tuple(" ".join([self.sounds[self.label[arc]] for _, arc in reversed(walk.moves)]).split())

    @cached_property
    def _walker(self) -> Walker:
        transducer = Transducer(
            words=self.letters,
            outputs=("",),
            start=self.start,
            first_arc=np.append(0, self.arc_count.cumsum()).astype(np.int32),
            label=self.label.astype(np.int32),
            target=self.target,
            weight=self.weight.astype(np.float32),
            output=np.zeros(0, np.int32),
            backoff=self.backoff,
            backoff_weight=self.backoff_weight.astype(np.float32),
            callee=np.full(len(self.letters), NONE, np.int32),
        )
        return Walker(transducer, _BEAM)
