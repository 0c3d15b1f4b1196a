"""A pronouncing dictionary as flat arrays, so that a large one opens at once."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from atros.base.errors import require
from atros.base.lazy import cached_property
from atros.base.native import Fields, Floats, Ints, is_bounded, lib, pointer, record, strings, within
from atros.base.storage import PackedStrings
from atros.language.tokens import folded


class Pronunciation(NamedTuple):
    phones: tuple[str, ...]
    weight: float = 0.0  # the log probability of this variant


class Variants(NamedTuple):
    """The pronunciations of a list of words, laid out as in a `Lexicon`."""

    first_variant: Ints
    first_phone: Ints
    phones: Ints
    weights: Floats


def spelling(word: str) -> str:
    """The form under which a word is looked up: case, apostrophe style and accent encoding do not matter."""
    return word.lower() if word.isascii() else unicodedata.normalize("NFC", folded(word))


def _spellings(words: Sequence[str]) -> Sequence[str]:
    """Most vocabularies are spelt so already, which one test of the whole can tell."""
    joined = " ".join(words)
    return words if spelling(joined) == joined else list(map(spelling, words))


@dataclass(frozen=True, eq=False)
class Lexicon:
    words: Sequence[str]  # sorted spellings
    phone_names: tuple[str, ...]
    first_variant: Ints  # word w owns the variants first_variant[w] to first_variant[w + 1]
    first_phone: Ints  # variant v owns the phones first_phone[v] to first_phone[v + 1]
    phones: Ints
    weights: Floats  # by variant

    def __post_init__(self) -> None:
        require(
            _partitions(self.first_variant, len(self.words), self.weights)
            and _partitions(self.first_phone, self.weights.size, self.phones)
            and within(self.phones, 0, len(self.phone_names))
            and is_bounded(self.weights),
            "the lexicon's arrays do not fit together; make it again",
        )

    @classmethod
    def from_entries(cls, entries: Iterable[tuple[str, Pronunciation]]) -> Self:
        by_word: dict[str, dict[tuple[str, ...], float]] = {}
        for word, (phones, weight) in entries:
            by_word.setdefault(spelling(word), {}).setdefault(phones, weight)
        words = sorted(by_word)
        variants = [phones for word in words for phones in by_word[word]]
        ids: dict[str, int] = {}
        phone_ids = [ids.setdefault(phone, len(ids)) for phones in variants for phone in phones]
        return cls(
            words=tuple(words),
            phone_names=tuple(ids),
            first_variant=np.array([0, *accumulate(len(by_word[word]) for word in words)], np.int32),
            first_phone=np.array([0, *accumulate(map(len, variants))], np.int32),
            phones=np.array(phone_ids, np.int32),
            weights=np.array([weight for word in words for weight in by_word[word].values()], np.float32),
        )

    def _find(self, key: str) -> int:
        """The index of a spelling, or the number of words if it is unknown."""
        index = bisect_left(self.words, key)
        return index if index < len(self.words) and self.words[index] == key else len(self.words)

    def _find_all(self, keys: Sequence[str]) -> Ints:
        tables = [record("atros_strings", **fields) for fields in (self._native_words, strings(keys))]
        indices = np.empty(len(keys), np.int32)
        lib.atros_find_strings(*tables, pointer(indices))
        return indices

    @cached_property
    def _native_words(self) -> Fields:
        return self.words.native_fields if isinstance(self.words, PackedStrings) else strings(self.words)

    def __contains__(self, word: str) -> bool:
        return self._find(spelling(word)) < len(self.words)

    def __getitem__(self, word: str) -> list[Pronunciation]:
        """The ways to say a word; none if it is unknown."""
        index = self._find(spelling(word))
        return self._variants(index) if index < len(self.words) else []

    def entries(self) -> Iterator[tuple[str, Pronunciation]]:
        return ((word, variant) for index, word in enumerate(self.words) for variant in self._variants(index))

    def variants_of(self, words: Sequence[str]) -> Variants:
        """Look many words up at once. An unknown word has no variants; phones index `phone_names`."""
        return self._variants_at(self._find_all(_spellings(words)))

    def _variants_at(self, indices: Ints) -> Variants:
        with_empty_word = np.append(self.first_variant, self.first_variant[-1])
        return _select(Variants(with_empty_word, self.first_phone, self.phones, self.weights), indices)

    def only(self, words: Iterable[str]) -> "Lexicon":
        """Those of these words that it has."""
        keys = _spellings(list(words))
        indices, places = np.unique(self._find_all(keys), return_index=True)
        is_known = indices < len(self.words)
        known = tuple([keys[place] for place in places[is_known].tolist()])
        return Lexicon(known, self.phone_names, *self._variants_at(indices[is_known]))

    def lacks(self, words: Sequence[str]) -> list[str]:
        is_unknown = self._find_all(_spellings(words)) == len(self.words)
        return [words[place] for place in np.flatnonzero(is_unknown).tolist()]

    def updated(self, other: "Lexicon") -> "Lexicon":
        """This lexicon with the words of `other`, which replace any of the same spelling."""
        if not other.words:
            return self
        phone_names = tuple(dict.fromkeys(self.phone_names + other.phone_names))
        phone_ids = np.array([phone_names.index(name) for name in other.phone_names], np.int32)
        both = Variants(
            np.append(self.first_variant, other.first_variant[1:] + len(self.weights)),
            np.append(self.first_phone, other.first_phone[1:] + len(self.phones)),
            np.append(self.phones, phone_ids[other.phones]),
            np.append(self.weights, other.weights),
        )
        own = tuple(self.words)
        words = list[str]()
        order = []
        done = 0
        for index, word in enumerate(other.words, len(own)):
            place = bisect_left(own, word, done)
            words += *own[done:place], word
            order += [np.arange(done, place), np.array([index])]
            done = place + 1 if own[place : place + 1] == (word,) else place
        order.append(np.arange(done, len(own)))
        return Lexicon((*words, *own[done:]), phone_names, *_select(both, np.concatenate(order)))

    def _variants(self, index: int) -> list[Pronunciation]:
        variants = []
        for variant in range(self.first_variant[index], self.first_variant[index + 1]):
            phones = self.phones[self.first_phone[variant] : self.first_phone[variant + 1]].tolist()
            variants.append(Pronunciation(tuple(self.phone_names[p] for p in phones), float(self.weights[variant])))
        return variants


def _select(table: Variants, words: np.ndarray) -> Variants:
    first_variant, variants = gather(table.first_variant, words)
    first_phone, places = gather(table.first_phone, variants)
    return Variants(first_variant, first_phone, table.phones[places], table.weights[variants])


def gather(bounds: Ints, parts: np.ndarray) -> tuple[Ints, Ints]:
    """Lay the chosen parts end to end: their new bounds, and where each of their items came from."""
    starts = bounds[parts]
    sizes = bounds[parts + 1] - starts
    new_bounds = np.append(0, sizes.cumsum()).astype(np.int32)
    return new_bounds, np.repeat(starts - new_bounds[:-1], sizes) + np.arange(new_bounds[-1], dtype=np.int32)


def _partitions(bounds: Ints, parts: int, items: np.ndarray) -> bool:
    """Whether `bounds` cuts `items` into that many parts, none empty."""
    return (
        bounds.shape == (parts + 1,)
        and (bounds[0], items.shape) == (0, (bounds[-1],))
        and bool((bounds[:-1] < bounds[1:]).all())
    )
