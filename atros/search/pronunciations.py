"""Spells a transducer's labels in a model's phones, in the form that the search reads."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.base.errors import require
from atros.base.native import Fields
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.search.settings import Settings

_Variant = tuple[int, list[int], float]  # label, phones, weight
_MAX_TEES = 12


class Pronunciations:
    """The variants of every label. After the transducer's own labels come silence and the fillers, whose weights
    are taken as they are."""

    def __init__(
        self,
        transducer: Transducer,
        lexicon: Lexicon,
        fillers: Lexicon,
        hmms: Hmms,
        settings: Settings,
        further: Iterable[tuple[int, Pronunciation]] = (),
    ) -> None:
        """`further` has more ways to say some labels, with their weights as they are. One with no phones is a skip."""
        self._hmms = hmms
        phone_ids = {name: phone for phone, name in enumerate(hmms.phones)}
        spoken = transducer.spoken_labels()
        first_variant, first_phone, phones, weights = lexicon.variants_of([transducer.words[i] for i in spoken])
        phones = np.array([phone_ids[name] for name in lexicon.phone_names], np.int32)[phones]

        self._label = np.repeat(spoken, np.diff(first_variant))
        self._phones = np.insert(phones, first_phone[1:], NONE)
        self._first_phone = first_phone[:-1] + np.arange(len(weights))
        self._weight = settings.language_weight * weights - settings.word_penalty
        labels = len(transducer.words)
        extra: list[_Variant] = [(label, [], 0.0) for label in np.delete(np.arange(labels), spoken).tolist()]
        if ANY_PHONE in transducer.words:
            extra += [
                (transducer.words.index(ANY_PHONE), [len(hmms.phones) + p], -settings.phone_penalty)
                for p in hmms.speech_phones()
            ]
        self.noises = sorted({variant for _, variant in fillers.entries()})  # in the order of their labels
        extra.append((labels, [hmms.silence], -settings.silence_penalty))
        for label, (names, weight) in enumerate(self.noises, labels + 1):
            extra.append((label, [phone_ids[name] for name in names], weight))
        self._add(extra)
        self._add(list(self._tee_skips()))
        self._add([(label, [phone_ids[name] for name in names], weight) for label, (names, weight) in further])

        order = np.argsort(self._label, kind="stable")
        self.native_fields: Fields = {
            "labels": labels,
            "fillers": 1 + len(self.noises),
            "first_variant": np.searchsorted(self._label[order], np.arange(labels + len(self.noises) + 2)).astype(
                np.int32
            ),
            "first_phone": self._first_phone[order].astype(np.int32),
            "weight": self._weight[order].astype(np.float32),
            "phones": self._phones.astype(np.int16),
        }

    @property
    def filler_labels(self) -> range:
        first = self.native_fields["labels"]
        return range(first, first + self.native_fields["fillers"])

    def variants(self) -> Iterator[tuple[int, tuple[int, ...], float]]:
        """The label, phones and weight of each that has any phones."""
        text = self._phones.tolist()
        columns = self._label.tolist(), self._first_phone.tolist(), self._weight.tolist()
        for label, first, weight in zip(*columns, strict=True):
            if phones := tuple(text[first : text.index(NONE, first)]):
                yield label, phones, weight

    def phone_counts(self) -> np.ndarray:
        """By label, over all its variants."""
        ends = np.flatnonzero(self._phones == NONE)
        lengths = ends[np.searchsorted(ends, self._first_phone)] - self._first_phone
        return np.bincount(self._label, lengths)

    def _add(self, variants: list[_Variant]) -> None:
        if variants:
            labels, spellings, weights = zip(*variants, strict=True)
            starts = len(self._phones) + np.cumsum([0, *(len(phones) + 1 for phones in spellings[:-1])])
            self._label = np.append(self._label, labels)
            self._weight = np.append(self._weight, weights)
            self._first_phone = np.append(self._first_phone, starts)
            self._phones = np.append(self._phones, [phone for phones in spellings for phone in (*phones, NONE)])

    def _tee_skips(self) -> Iterator[_Variant]:
        """A tee model can be passed in no time. Spelling words without it spares the search that case."""
        hmms = self._hmms
        skips = hmms.transitions[hmms.topology_of[hmms.base_hmm], 0, -1].tolist()
        tees = {phone: skip for phone, skip in enumerate(skips) if skip > -np.inf}
        if not tees:
            return
        text = self._phones.tolist()
        for label, first, weight in zip(self._label, self._first_phone, self._weight, strict=True):
            phones = text[first : text.index(NONE, first)]
            require(sum(p in tees for p in phones) <= _MAX_TEES, f"a word has over {_MAX_TEES} tee phones; shorten it")
            for choice in product(*([(p, 0.0), (NONE, tees[p])] if p in tees else [(p, 0.0)] for p in phones)):
                kept = [phone for phone, _ in choice if phone != NONE]
                if 0 < len(kept) < len(phones):
                    yield int(label), kept, weight + sum(skip for _, skip in choice)
