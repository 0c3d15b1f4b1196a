"""A stored n-gram of about two bytes an entry, and the general English one that ships with atros."""

import zlib
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from atros.base import storage
from atros.base.bundled import bundled
from atros.base.cache import cached
from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.native import Bytes, within
from atros.language.ngram import Grams, NGram
from atros.language.transducer import Transducer

GENERAL_ENGLISH = bundled("models/en/general.ngram")

_KIND, _VERSION = "compact n-gram", 1
_DAMAGED = "this compact n-gram is damaged; copy or make it again"

_Numbers = NDArray[np.int64]


@cache
def general_english() -> Transducer:
    """A trigram of prose and everyday speech, over words that the model `en` can say."""
    path = GENERAL_ENGLISH
    return cached(Transducer, _KIND, _VERSION, path, lambda: (read_compact_ngram(path).to_transducer(), []))


def is_compact_ngram(path: StrPath) -> bool:
    return storage.holds(path, _KIND)


def read_compact_ngram(path: StrPath) -> NGram:
    with blame(path):
        return storage.load(CompactNGram, path, _KIND, _VERSION).unpacked()


def write_compact_ngram(ngram: NGram, path: StrPath, step: float = 0.125) -> None:
    """Weights are rounded to multiples of `step` nats. The file is smallest if the commonest words come first."""
    storage.save(CompactNGram.of(ngram, step), path, _KIND, _VERSION)


@dataclass(frozen=True, eq=False)
class _Order:
    """The entries of one order, sorted by their words. Each array holds a number for each entry, deflated."""

    gaps: Bytes  # from the place of the entry before, among the candidates of `_Level`
    costs: Bytes  # negative log probabilities, in steps
    backoff_costs: Bytes


@dataclass(frozen=True, eq=False)
class CompactNGram:
    words: tuple[str, ...]
    step: float
    orders: tuple[_Order, ...]  # unigrams first

    @classmethod
    def of(cls, ngram: NGram, step: float) -> Self:
        level = _Level.empty(len(ngram.words))
        orders = []
        for grams in ngram.orders:
            rows = np.lexsort(grams.words.T[::-1])
            places = level.places_of(grams.words[rows])
            costs = (np.rint(-logs[rows] / step) for logs in (grams.log_probability, grams.backoff))
            orders.append(_Order(*map(_deflate, (np.diff(places, prepend=-1), *costs))))
            level = level.extended(places)
        return cls(ngram.words, step, tuple(orders))

    def unpacked(self) -> NGram:
        require(0 < self.step <= 1, _DAMAGED)
        level = _Level.empty(len(self.words))
        orders = []
        for order in self.orders:
            gaps, costs, backoff_costs = map(_inflate, (order.gaps, order.costs, order.backoff_costs))
            places = gaps.cumsum() - 1
            require(gaps.size and gaps.min() > 0 and within(places, 0, level.first_place[-1]), _DAMAGED)
            level = level.extended(places)
            logs = ((-self.step * steps).astype(np.float32) for steps in (costs, backoff_costs))
            orders.append(Grams(level.words, *logs))
        return NGram(self.words, tuple(orders))


@dataclass(frozen=True, eq=False)
class _Level:
    """The sorted entries of one order, and the candidates for the next.

    "a b c" is a candidate only if "a b" and "b c" are entries. Numbering the candidates takes far fewer bits than
    naming the words. Entry e has the places from `first_place[e]`, and they continue it with the last words of the
    rows from `first_suffix[e]`.
    """

    words: NDArray[np.int32]  # [entry, position]
    last_word: NDArray[np.int32]  # by row
    first_suffix: _Numbers
    first_place: _Numbers

    @classmethod
    def empty(cls, size: int) -> Self:
        """The empty context, which any word may follow."""
        return cls(np.zeros((1, 0), np.int32), np.arange(size, dtype=np.int32), np.array([0]), np.array([0, size]))

    def extended(self, places: _Numbers) -> "_Level":
        """The next level, whose entries are these candidates."""
        context = np.searchsorted(self.first_place, places, "right") - 1
        row = self.first_suffix[context] + places - self.first_place[context]
        words = np.column_stack([self.words[context], self.last_word[row]])
        suffix = row if self.words.size else np.zeros_like(row)  # that of a unigram is the empty context
        first_child = np.searchsorted(places, self.first_place)
        first_place = np.append(0, np.diff(first_child)[suffix].cumsum())
        return _Level(words, words[:, -1], first_child[suffix], first_place)

    def places_of(self, words: NDArray[np.int32]) -> _Numbers:
        if not self.words.size:
            return words[:, 0].astype(np.int64)
        context, suffix = self._find(words[:, :-1]), self._find(words[:, 1:])
        return self.first_place[context] + suffix - self.first_suffix[context]

    def _find(self, words: NDArray[np.int32]) -> _Numbers:
        # As big-endian bytes, rows compare as their words do.
        table, keys = (rows.astype(">i4", "C").view(f"S{4 * rows.shape[1]}").ravel() for rows in (self.words, words))
        found = np.searchsorted(table[:-1], keys)
        require((table[found] == keys).all(), "an n-gram lacks its prefix or suffix; estimate the model with atros")
        return found


def _deflate(numbers: NDArray[np.number]) -> Bytes:
    """The lowest bytes of all the numbers come first, and so on, since each such plane has its own statistics."""
    planes = numbers.astype("<i8").view(np.uint8).reshape(-1, 8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return np.frombuffer(packer.compress(planes.tobytes()) + packer.flush(), np.uint8)


def _inflate(packed: Bytes) -> _Numbers:
    try:
        planes = np.frombuffer(zlib.decompress(packed.data), np.uint8).reshape(8, -1)
    except (zlib.error, ValueError):
        raise AtrosError(_DAMAGED) from None
    return np.ascontiguousarray(planes.T).view("<i8").ravel()
