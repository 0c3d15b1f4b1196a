import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atros.base.errors import AtrosError
from atros.training.ngrams import SMOOTHINGS, estimate, katz, kneser_ney
from tests.language.walking import word_scores

CORPUS = [["a", "b"], ["a", "b"], ["b"]]


@pytest.mark.parametrize(
    ("smoothing", "sentence", "expected"),
    [
        # Predecessors: a 1, b 2, </s> 1, which give the unigrams 7/24, 10/24 and 7/24. Every context spares a half.
        ("kneser-ney", "a b", [1 / 3 + 7 / 48, 1 / 2 + 10 / 48, 1 / 2 + 7 / 48]),
        ("kneser-ney", "b a", [1 / 6 + 10 / 48, 7 / 48, 7 / 48]),
        # The unigrams are 3/11, 4/11 and 4/11. <s> spares 2/5, a 1/3 and b 1/4.
        ("witten-bell", "b a", [1 / 5 + 2 / 5 * 4 / 11, 1 / 4 * 3 / 11, 1 / 3 * 4 / 11]),
        # Each count loses a half, so the unigrams are 3/13, 5/13 and 5/13. b spares 1/6 and a 1/4.
        ("katz", "b a", [1 / 6, 1 / 6 * 3 / 8, 1 / 4 * 5 / 8]),
    ],
)
def test_worked_bigrams(smoothing, sentence, expected):
    assert np.exp(word_scores(estimate(CORPUS, 2, smoothing).to_transducer(), sentence)) == pytest.approx(expected)


def test_kneser_ney_discounts_come_from_the_counts_of_counts():
    counts = np.repeat([1, 2, 3, 4], [4, 2, 1, 1])
    discounts = counts - kneser_ney(counts, np.zeros_like(counts)) * counts.sum()
    assert discounts[[0, 4, 6, 7]] == pytest.approx([0.5, 1.25, 1, 1])


def test_katz_spares_the_share_of_the_singletons():
    counts = np.repeat([1, 2, 3], [12, 3, 1])
    kept = katz(counts, np.zeros_like(counts)) * 21
    assert (*kept[[0, 12, 15]], 21 - kept.sum()) == pytest.approx((1 / 3, 2 / 3, 3, 12))


@given(
    st.lists(st.lists(st.sampled_from("abcd"), max_size=7), min_size=1, max_size=25),
    st.integers(1, 5),
    st.sampled_from(list(SMOOTHINGS)),
    st.sampled_from([0, 1e-3, 1e-2, 10]),
    st.booleans(),
)
def test_every_context_offers_every_word_and_sums_to_one(sentences, order, smoothing, prune, unknown):
    model = estimate(sentences, order, smoothing, prune, unknown=unknown).to_transducer()
    assert ("<unk>" in model.words) == unknown
    for state in range(model.state_count):
        shares = [math.exp(arc.weight) for arc in model.arcs(state)]
        assert len(shares) == len(model.words) - 1 and min(shares) > 1e-12
        assert sum(shares) == pytest.approx(1, abs=1e-5)


def test_weights_scale_the_discounted_counts():
    model = estimate([["a", "b"], ["a", "c"]], 2, "witten-bell", weights=[3, 1]).to_transducer()
    # Half of each context's probability is spare. The unigrams a, b, c and </s> weigh 4, 3, 1 and 4.
    unigram = {word: 0.6 * mass / 12 + 0.4 / 4 for word, mass in (("b", 3), ("c", 1))}
    assert math.exp(word_scores(model, "a b")[1]) == pytest.approx(0.5 * 3 / 4 + 0.5 * unigram["b"])
    assert math.exp(word_scores(model, "a c")[1]) == pytest.approx(0.5 * 1 / 4 + 0.5 * unigram["c"])


def test_pruning_spares_the_heavier_sentence():
    model = estimate([["a", "b"], ["c", "d"]] * 5, 2, prune=0.02, weights=[1, 50] * 5)
    assert {" ".join(model.words[w] for w in gram) for gram in model.orders[1].words} == {"<s> c", "c d", "d </s>"}


def test_pruning_keeps_what_tells_most():
    model = estimate([["a", "b"]] * 50 + [["b", "a"]], 2, prune=0.02)
    assert {" ".join(model.words[w] for w in gram) for gram in model.orders[1].words} == {"<s> a", "a b", "b </s>"}


@pytest.mark.parametrize(("sentences", "cause"), [([], "no sentences"), ([["a", "</s>"]], "cannot be words")])
def test_unusable_text_is_refused(sentences, cause):
    with pytest.raises(AtrosError, match=cause):
        estimate(sentences)
