from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atros.base import storage
from atros.base.errors import AtrosError
from atros.lexicon.lexicon import Lexicon, Pronunciation

words = st.text("abc", min_size=1, max_size=3)
any_words = st.text("aA \u0301\xe9\u2019\u03a3\uff5a\U00020000", max_size=3)
phones = st.lists(st.sampled_from("PQRST"), min_size=1, max_size=4).map(tuple)
variants = st.lists(st.builds(Pronunciation, phones, st.sampled_from([0.0, -0.5])), min_size=1, max_size=3)
tables = st.dictionaries(words, variants, max_size=30)


def lexicon_of(table):
    return Lexicon.from_entries((word, variant) for word in table for variant in table[word])


def test_look_up_ignores_case_apostrophe_style_and_accent_encoding():
    lexicon = lexicon_of({"L'ÉTÉ": [Pronunciation(("l", "e"))]})
    assert lexicon["l\N{RIGHT SINGLE QUOTATION MARK}e\u0301te\u0301"] == [Pronunciation(("l", "e"))]
    assert "ete" not in lexicon
    assert lexicon["ete"] == []


@given(tables, st.lists(words | words.map(str.upper), max_size=6))
def test_bulk_look_up_agrees_with_single_ones(table, asked):
    lexicon = lexicon_of(table)
    found = lexicon.variants_of(asked)
    spoken = [tuple(lexicon.phone_names[p] for p in found.phones[a:b]) for a, b in pairwise(found.first_phone)]
    flat = list(zip(spoken, found.weights, strict=True))
    assert [flat[a:b] for a, b in pairwise(found.first_variant)] == [lexicon[word] for word in asked]
    assert [array.dtype for array in found] == [np.int32, np.int32, np.int32, np.float32]


@given(st.dictionaries(any_words, variants, min_size=1, max_size=30), st.lists(any_words, max_size=8), st.booleans())
def test_bulk_look_up_takes_any_alphabet_and_a_stored_lexicon(table, others, is_stored):
    lexicon = lexicon_of(table)
    if is_stored:
        joined = np.frombuffer("\0".join(lexicon.words).encode(), np.uint8)
        lexicon = replace(lexicon, words=storage.PackedStrings(joined))
    asked = [*others, *list(table)[::2], *others]
    assert lexicon.lacks(asked) == [word for word in asked if word not in lexicon]
    expected = lexicon_of({word: lexicon[word] for word in asked})
    assert list(lexicon.only(asked).entries()) == list(expected.entries())


@given(tables, tables)
def test_updating_replaces_and_adds_words(old, new):
    assert list(lexicon_of(old).updated(lexicon_of(new)).entries()) == list(lexicon_of(old | new).entries())


@pytest.mark.parametrize("field", ["first_variant", "first_phone", "phones"])
def test_indices_out_of_range_are_refused(field):
    lexicon = lexicon_of({"a": [Pronunciation(("P",))]})
    with pytest.raises(AtrosError, match="do not fit"):
        replace(lexicon, **{field: getattr(lexicon, field) + 1})
