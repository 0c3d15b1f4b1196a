import numpy as np
import pytest

from atros.acoustic.statistics import GaussianSums
from atros.training.gmm.accumulators import ContextSums, LdaSums
from atros.training.gmm.acoustics import monophones, single_gaussians
from atros.training.gmm.estimators import estimate_lda, reestimate, reestimate_transitions, split
from atros.training.gmm.tree import tie_triphones
from tests.acoustic.test_statistics import random_alignment


def test_splitting_and_reestimation_find_two_modes_and_spare_an_unheard_senone():
    rng = np.random.default_rng(0)
    frames = (rng.normal(size=(4000, 1)) + np.where(np.arange(4000) % 4, 2, -6)[:, None]).astype(np.float32)
    alignment, mixtures = random_alignment(frames, 4000), single_gaussians(np.zeros((2, 1)), np.ones((2, 1)))
    alignment.senone[:] = 0
    for _ in range(25):
        sums = GaussianSums.of(mixtures, frames, alignment)
        mixtures = split(reestimate(mixtures, sums), sums.counts.sum(axis=(1, 2)), total=3, most=8)
    found = sorted(zip(mixtures.means[0, :, 0], mixtures.variances[0, :, 0], mixtures.weights[0, 0], strict=True))
    np.testing.assert_allclose(found, [(-6, 1, 0.25), (2, 1, 0.75)], atol=0.15)
    assert (mixtures.means[1, 0, 0], mixtures.weights[1, 0].tolist()) == (0, [1, 0])


def test_transitions_follow_their_counts_within_the_topology():
    hmms = monophones(("SIL",), states=3, skips=True)
    counts = np.zeros(hmms.transitions.shape)
    counts[0, 1] = 7000, 3000, 0, 500
    stay, step, skip, leave = np.exp(reestimate_transitions(hmms, counts).transitions[0, 1])
    assert (stay, step, leave) == (pytest.approx(0.7, abs=0.02), pytest.approx(0.3, abs=0.02), 0)
    assert 0 < skip < 0.02


def test_lda_ignores_a_loud_direction_that_tells_nothing():
    rng = np.random.default_rng(0)
    classes = [rng.normal(size=(5000, 2)) * [10, 0.5] + [0, centre] for centre in (-1, 1)]
    sums = LdaSums(np.full(2, 5000.0), np.array([c.sum(axis=0) for c in classes]), sum(c.T @ c for c in classes))
    np.testing.assert_allclose(estimate_lda(sums, 1), [[0, 2]], atol=0.05)


def test_trees_tie_by_what_matters_and_place_unseen_triphones():
    """B and P sound alike, and so do O and U. A sounds different after either of the first two."""
    base, shape = monophones(("A", "B", "O", "P", "SIL", "U"), 1, False), (4, 6, 6, 6, 1)
    a, b, o, p, silence, u = range(6)
    means = {(phone, silence, silence): mean for phone, mean in {b: 9, p: 9.1, o: -9, u: -9.1, silence: 30}.items()}
    means |= {
        (a, left, right): 3 * (left in (b, p)) for left in (b, p, o, u) for right in (b, o) if (left, right) != (p, o)
    }
    parts = [
        ContextSums(np.array([np.ravel_multi_index((0, *key, 0), shape)]), 500 * np.array([[1, m, m * m + 9]]), shape)
        for key, m in means.items()
    ]
    hmms, mixtures = tie_triphones(sum(parts[1:], parts[0]), base, senones=6)

    def senone(left, right):
        return hmms.senones[hmms.hmm_of[0, a, left, right], 0]

    assert senone(b, b) == senone(b, o) == senone(p, o) != senone(o, b) == senone(u, o)
    assert mixtures.means[senone(p, o), 0, 0] == pytest.approx(3, abs=0.01)
    assert (hmms.senones[hmms.hmm_of[:, silence], 0] == silence).all()
