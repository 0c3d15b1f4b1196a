import numpy as np
import pytest

from atros.acoustic.alignment import Occupancy
from atros.acoustic.scorer import gaussian_scorer
from atros.acoustic.statistics import GaussianSums
from atros.training.gmm.acoustics import single_gaussians
from atros.training.gmm.mmi import DenominatorLattices, DiscriminativeSums, extended_baum_welch

MIXTURES = single_gaussians(np.array([[0.0], [1.0]]), np.ones((2, 1)))


def sums_of(frames):
    """All for the first senone."""
    count = len(frames)
    everything = Occupancy(np.arange(count, dtype=np.int32), np.ones(count, "f"), np.zeros(count, np.int32))
    return GaussianSums.of(MIXTURES, np.float32(frames)[:, None], everything)


def test_a_gaussian_moves_toward_its_numerator_frames_and_an_unused_one_stays():
    moved = extended_baum_welch(MIXTURES, DiscriminativeSums(sums_of([-1] * 50), sums_of([1] * 50), 0, 100))
    assert -1 < moved.means[0, 0, 0] < -0.2
    assert (moved.means[1, 0, 0], moved.variances[1, 0, 0]) == (1, 1)


def test_variances_stay_positive_however_far_out_the_denominator_frames_lie():
    sums = DiscriminativeSums(sums_of([0]), sums_of([9] * 300), 0, 301)
    assert 0.1 < extended_baum_welch(MIXTURES, sums).variances[0, 0, 0] < 1


@pytest.mark.parametrize("boost", [0, 0.5])
def test_the_posteriors_of_two_competing_links_follow_their_scores_and_errors(boost):
    frames, scorer = np.float32([[0.2], [0.1]]), gaussian_scorer(MIXTURES)
    indices = [0, 1], [0, 1], [2, 2], [0, 1, 2, 3], [0, 1], [0, 0, 1, 1], [0, 1, 0, 1]
    lattices = DenominatorLattices(
        *np.int32([[0, 0], [1, 1]]), *np.float32([[0, -1], [0, 0], [0, 2]]), *map(np.int32, indices)
    )
    first, second = scorer.score(frames).sum(axis=1)
    share = 1 / (1 + np.exp((second - first) / 5 - 1 + 2 * boost))
    assert lattices.posteriors(scorer, frames, boost) == pytest.approx([share, share, 1 - share, 1 - share], abs=1e-5)


def test_a_frame_counts_for_its_best_gaussian_however_far_out_it_lies():
    assert sums_of([3e4]).counts.sum() == 1
