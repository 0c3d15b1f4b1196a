"""Converts between HTK's triphone names, such as k-ae+t, and our table of tied HMMs."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import MAX_PHONES, Hmms, Position
from atros.base.errors import AtrosError, require
from atros.base.native import Ints

SHORT_PAUSE = "sp"
_SILENCES = ("sil", "silence", "si", "pau", "sile", "silb", SHORT_PAUSE)  # the likeliest first
_NAME = re.compile(r"(?:([^-+]+)-)?(.+?)(?:\+([^-+]+))?", re.DOTALL)
_MAX_TABLE_CELLS = 2**26


class Tying(NamedTuple):
    """The first fields of `Hmms`."""

    phones: tuple[str, ...]
    silence: int
    context_of: Ints
    hmm_of: Ints
    base_hmm: Ints


def tying_of(named: Mapping[str, int], cross_word: bool) -> Tying:
    """A set with silence as a context is always cross-word. A missing triphone backs off to a biphone, then to the
    monophone, then to the phone's HMM with the most names."""
    by_phone: defaultdict[str, dict[tuple[str, str], int]] = defaultdict(dict)
    for name, hmm in named.items():
        parts = _NAME.fullmatch(name)
        left, phone, right = parts.groups("") if parts else ("", name, "")
        by_phone[phone][left, right] = hmm
    phones = tuple(sorted(by_phone))
    silence = next((phone for name in _SILENCES for phone in phones if phone.lower() == name), None)
    if silence is None:
        raise AtrosError("the model has no HMM for silence; name one sil")
    neighbours = {side for known in by_phone.values() for sides in known for side in sides} & {*phones}
    cross_word |= silence in neighbours
    classes = [silence, *sorted(neighbours - {silence})]
    require(
        len(phones) <= MAX_PHONES and len(Position) * len(phones) * len(classes) ** 2 <= _MAX_TABLE_CELLS,
        f"the model has {len(phones)} phones; use one with at most {MAX_PHONES}, or 250 with triphones",
    )

    hmm_of = np.empty((len(Position), len(phones), len(classes), len(classes)), np.int32)
    base_hmm = np.empty(len(phones), np.int32)
    for index, phone in enumerate(phones):
        known = by_phone[phone]
        base = known.get(("", ""), Counter(known.values()).most_common(1)[0][0])
        base_hmm[index] = base
        hmm_of[:, index] = [
            [known.get((left, right), known.get(("", right), known.get((left, ""), base))) for right in classes]
            for left in classes
        ]
        if not cross_word:
            hmm_of[Position.BEGIN, index] = [known.get(("", right), base) for right in classes]
            hmm_of[Position.END, index] = [[known.get((left, ""), base)] for left in classes]
            hmm_of[Position.SINGLE, index] = base
    context_of = np.array([classes.index(phone) if phone in classes else 0 for phone in phones], np.int32)
    return Tying(phones, phones.index(silence), context_of, hmm_of, base_hmm)


def is_cross_word(hmms: Hmms) -> bool:
    _, begin, end, single = hmms.hmm_of
    return not ((begin == begin[:, :1]).all() and (end == end[..., :1]).all() and (single == single[:, :1, :1]).all())


def names_of(hmms: Hmms) -> dict[str, int]:
    """Every name that HTK may ask for, with its HMM."""
    internal, begin, end, single = hmms.hmm_of
    cross_word = is_cross_word(hmms)
    require(
        not cross_word or (hmms.hmm_of == internal).all(),
        "this model's triphones depend on their place in the word, which HTK cannot express; keep it in atros's format",
    )
    for phone in hmms.phones:
        require(not {*phone} & {*"-+"}, f"HTK would take the phone {phone} for one in context; rename it")
    sides = [
        (phone, context)
        for phone, context in zip(hmms.phones, hmms.context_of.tolist(), strict=True)
        if phone != SHORT_PAUSE and (cross_word or context != hmms.context_of[hmms.silence])
    ]
    named = {}
    for index, phone in enumerate(hmms.phones):
        is_fixed = (hmms.hmm_of[:, index] == single[index, 0, 0]).all()
        named[phone] = hmms.base_hmm[index] if cross_word and not is_fixed else single[index, 0, 0]
        if not is_fixed:
            named |= {f"{a}-{phone}+{b}": internal[index, i, j] for (a, i), (b, j) in product(sides, repeat=2)}
            if not cross_word:
                named |= {f"{phone}+{right}": begin[index, 0, context] for right, context in sides}
                named |= {f"{left}-{phone}": end[index, context, 0] for left, context in sides}
    return {name: int(hmm) for name, hmm in named.items()}
