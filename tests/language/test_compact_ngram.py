import sys
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atros
from atros.base import storage
from atros.base.errors import AtrosError
from atros.evaluation.tuning.saving import check_editable
from atros.language.compact_ngram import GENERAL_ENGLISH, CompactNGram, read_compact_ngram, write_compact_ngram
from atros.language.ngram import BEGIN, Grams
from atros.language.transducer import END
from atros.training.ngrams import estimate
from tests.stored import damage

SONGS = estimate([text.split() for text in ("do re mi", "do re do", "mi re", "re")])
STEP = 0.125


def entries(ngram):
    return {
        tuple(ngram.words[word] for word in words): weights
        for grams in ngram.orders
        for words, *weights in zip(*grams, strict=True)
    }


@pytest.fixture
def stored(tmp_path):
    write_compact_ngram(SONGS, tmp_path / "songs.ngram")
    return tmp_path / "songs.ngram"


@settings(max_examples=30)
@given(
    st.lists(st.lists(st.sampled_from("abcde"), max_size=6), min_size=1, max_size=12),
    st.integers(1, 4),
    st.sampled_from([0, 1e-2]),
)
def test_every_entry_comes_back_within_half_a_step(sentences, order, prune):
    ngram = estimate(sentences, order, prune=prune)
    before, after = entries(ngram), entries(CompactNGram.of(ngram, STEP).unpacked())
    assert after.keys() == before.keys()
    for words, weights in before.items():
        assert after[words] == pytest.approx(weights, abs=STEP / 2 + 1e-4)


def test_an_entry_needs_its_prefix_and_suffix():
    unigrams, bigrams, trigrams = SONGS.orders
    holed = replace(SONGS, orders=(unigrams, Grams(*(column[:2] for column in bigrams)), trigrams))
    with pytest.raises(AtrosError, match="lacks its prefix or suffix"):
        CompactNGram.of(holed, STEP)


def test_it_loads_as_a_task(stored):
    task = atros.Task.load(stored)
    assert task.transducer.is_dictation
    assert task.parse("mi do re").text == "mi do re"


def test_tuning_never_overwrites_it(stored):
    with pytest.raises(AtrosError, match="no place for settings"):
        check_editable(atros.Task.load(stored), {"beam": 100})


def test_a_damaged_file_is_refused_or_works(stored):
    whole, rounds, survivors = stored.read_bytes(), 150, 0
    for seed in range(rounds):
        spoilt = stored.with_name(f"{seed}.ngram")
        spoilt.write_bytes(damage.damaged(whole, Random(seed)))
        with damage.only_refusals():
            read_compact_ngram(spoilt).to_transducer()
            survivors += 1
    assert 0 < survivors < rounds


@pytest.mark.parametrize("kept", [20, -1], ids=["in the header", "at the end"])
def test_a_file_that_is_cut_off_is_named(stored, kept):
    stored.write_bytes(stored.read_bytes()[:kept])
    with pytest.raises(AtrosError, match=r"songs\.ngram: .* cut off or damaged"):
        atros.Task.load(stored)


def test_a_changed_byte_is_noticed(stored):
    header, arrays = damage.taken_apart(stored.read_bytes())
    arrays["orders.1.costs"][4] ^= 1
    stored.write_bytes(damage.put_together(header, arrays))
    with pytest.raises(AtrosError, match=r"songs\.ngram: this compact n-gram is damaged"):
        atros.Task.load(stored)


def test_the_general_ngram_is_small_and_can_be_said():
    assert GENERAL_ENGLISH.stat().st_size <= 4_000_000
    words = set(storage.load(CompactNGram, GENERAL_ENGLISH, "compact n-gram", 1).words)
    assert words >= {"yogurt", "email", "tomorrow", "don't"}
    assert words - set(atros.Model.load().lexicon.words) == {BEGIN, END}


def test_dictation_needs_no_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    task = atros.Task.load("dictation")
    assert task.path == GENERAL_ENGLISH
    assert atros.Recognizer(task).decode("tasks/home/synthetic-timer.flac").text == "set a timer for ten minutes"
