from types import SimpleNamespace

import numpy as np
import pytest

from atros.training.gmm.accumulators import LdaSums
from atros.training.gmm.estimators import estimate_lda
from atros.training.gmm.hda import HdaSums, estimate_hda

MIXING = np.array([[3, 1, 0.5], [-1, 2, 1], [0.5, -1, 4]])


def sums_of(classes):
    return HdaSums(*map(np.array, zip(*((float(len(c)), c.sum(axis=0), c.T @ c) for c in classes), strict=True)))


def lda_of(sums, dimension):
    return estimate_lda(LdaSums(sums.counts, sums.sums, sums.scatters.sum(axis=0)), dimension)


def log_likelihood(classes, transform, dimension):
    """Of a frame, less a constant, if the classes differ only in the first rows."""
    own = sum(len(c) * np.log((c @ transform[:dimension].T).var(axis=0)).sum() for c in classes)
    frames = np.vstack(classes)
    shared = np.log((frames @ transform[dimension:].T).var(axis=0)).sum()
    return np.linalg.slogdet(transform).logabsdet - (own / len(frames) + shared) / 2


def test_hda_finds_the_direction_that_a_search_of_all_directions_finds():
    rng = np.random.default_rng(0)
    shapes = [([0, 0], [[1, 0], [0, 1]]), ([2, 0], [[0.3, 0], [0.5, 2]]), ([1, 1], [[2, 1], [0, 0.5]])]
    classes = [rng.normal(size=(5000, 2)) @ shape + centre for centre, shape in shapes]
    overall = np.cov(np.vstack(classes).T)

    def likelihood(row):
        """The best second row is uncorrelated with the first."""
        x, y = overall @ row
        return log_likelihood(classes, np.array([row, [-y, x]]), 1)

    best = max(likelihood(np.array([np.cos(angle), np.sin(angle)])) for angle in np.linspace(0, np.pi, 90))
    sums = sums_of(classes)
    assert likelihood(estimate_hda(sums, 1)[0]) == pytest.approx(best, abs=2e-3)
    assert likelihood(lda_of(sums, 1)[0]) < best - 0.05


def test_hda_keeps_a_direction_in_which_only_the_variances_differ():
    rng = np.random.default_rng(0)
    shapes = [([-2, 0, -0.1], [1, 0.2, 1]), ([0, 0, 0.2], [1, 1, 1]), ([2, 0, -0.1], [1, 3, 1])]
    sums = sums_of([(rng.normal(size=(20_000, 3)) * deviations + centre) @ MIXING.T for centre, deviations in shapes])
    pooled = np.sqrt((0.2**2 + 1 + 3**2) / 3)
    np.testing.assert_allclose(abs(estimate_hda(sums, 2) @ MIXING), [[0, 1 / pooled, 0], [1, 0, 0]], atol=0.04)
    assert abs(lda_of(sums, 2) @ MIXING)[:, 1].max() < 0.1


def test_unheard_and_rare_senones_and_a_constant_feature_leave_hda_finite():
    rng = np.random.default_rng(0)
    classes = [(rng.normal(size=(count, 3)) + count % 7) * [1, 1, 0] for count in (0, 1, 500, 600)]
    assert np.isfinite(estimate_hda(sums_of(classes), 2)).all()


def test_the_statistics_are_weighted_by_senone_and_leave_out_silence():
    features = np.float32([[1, 2], [3, 4], [5, 6], [7, 8]])
    alignment = SimpleNamespace(senone=np.int32([2, 0, 2, 1]), phone=np.int32([1, 0, 1, 1]))
    alignment.weight = np.float32([1, 1, 0.5, 1])
    acoustics = SimpleNamespace(hmms=SimpleNamespace(silence=0, senone_count=4))
    data = SimpleNamespace(alignment=alignment, acoustics=acoustics, features=lambda _: features)
    sums = HdaSums.of(SimpleNamespace(dimension=2), data)
    assert sums.counts.tolist() == [0, 1, 1.5, 0]
    assert sums.sums.tolist() == [[0, 0], [7, 8], [3.5, 5], [0, 0]]
    assert sums.scatters[2].tolist() == [[13.5, 17], [17, 22]] and not sums.scatters[0].any()
