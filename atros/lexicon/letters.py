"""Letter-to-sound (G2P): a transducer from a word's letters, last first, to its phones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Self

import numpy as np

from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.lazy import cached_property
from atros.base.native import Halves, Ints, Shorts, lib, pointer, record, within
from atros.language.transducer import EPSILON_LABEL, NONE, Transducer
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
        is_whole = len(self.sounds) == len(self._ngram.words) and within(self.arc_count, 0, 2**15)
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
        return self.say_all([word])[0]

    def say_all(self, words: Sequence[str]) -> list[tuple[str, ...]]:
        """As `say` for each, but far quicker, since words with the same ending share its search."""
        if not words:
            return []
        keys = [spelling(word)[::-1] for word in words]
        in_order = sorted(set(keys))
        bounds = np.cumsum([0, *map(len, in_order)], dtype=np.int32)
        labels = self._best_labels("".join(in_order), bounds)
        sounds = [sound.split() for sound in self.sounds]
        sounds[EPSILON_LABEL] = []
        by_letter = [sounds[label] for label in labels.tolist()]
        said = (tuple(chain(*by_letter[first:last][::-1])) for first, last in pairwise(bounds.tolist()))
        phones_of = dict(zip(in_order, said, strict=True))
        return [phones_of[key] for key in keys]

    def _best_labels(self, letters: str, bounds: Ints) -> Ints:
        """By letter. Those of a word that cannot be said are epsilons."""
        codes = np.frombuffer(letters.encode("utf-32-le", "surrogatepass"), np.int32)
        alphabet, places = np.unique(codes, return_inverse=True)
        choices = [self._ngram.word_labels.get(chr(code), range(0)) for code in alphabet.tolist()]
        words = record(
            "atros_letters",
            count=len(bounds) - 1,
            first_letter=bounds,
            first_label=np.array([labels.start for labels in choices], np.int32)[places],
            last_label=np.array([labels.stop for labels in choices], np.int32)[places],
        )
        best = np.full(len(codes), EPSILON_LABEL, np.int32)
        if not lib.atros_sound_out(self._ngram.native, words, _BEAM, pointer(best)):
            raise MemoryError
        return best

    @cached_property
    def _ngram(self) -> Transducer:
        return Transducer(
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
