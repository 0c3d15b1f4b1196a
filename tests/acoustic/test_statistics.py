import numpy as np
import pytest

from atros.acoustic.alignment import Alignment
from atros.acoustic.fmllr import TransformSums, transformed
from atros.acoustic.statistics import GaussianSums, nearest_gaussians
from tests.acoustic.test_scorer import SENONES, TYING, random_case


def random_alignment(frames, entries=90):
    rng = np.random.default_rng(0)
    frame, senone = (rng.integers(size, size=entries, dtype=np.int32) for size in (len(frames), SENONES))
    return Alignment(frame, rng.random(entries, np.float32), senone, 0 * frame, np.zeros((entries, 4), np.int32), 0, 0)


@pytest.mark.parametrize("tying", TYING)
@pytest.mark.parametrize("seed", range(4))
def test_sums_are_the_textbook_ones_and_add_up(tying, seed):
    mixtures, frames = random_case(seed, tying)
    alignment = random_alignment(frames)
    counts, (sums, squares) = np.zeros(mixtures.weights.shape), np.zeros((2, *mixtures.means.shape))
    nearest = np.zeros((90, mixtures.dimension))
    streams = np.split(np.arange(mixtures.dimension), mixtures.stream_widths.cumsum()[:-1])
    for entry, (x, senone, weight) in enumerate(
        zip(frames[alignment.frame], alignment.senone, alignment.weight, strict=True)
    ):
        codebook = mixtures.codebook_of[senone]
        means, variances = mixtures.means[codebook], mixtures.variances[codebook]
        terms = -0.5 * ((x - means) ** 2 / variances + np.log(variances))
        for stream, columns in enumerate(streams):
            shares = mixtures.weights[senone, stream] * np.exp(terms[:, columns].sum(axis=1, dtype=float))
            shares *= weight / shares.sum()
            counts[senone, stream] += shares
            sums[codebook][:, columns] += np.outer(shares, x[columns])
            squares[codebook][:, columns] += np.outer(shares, x[columns] ** 2)
            nearest[entry, columns] = means[shares.argmax(), columns]

    whole = GaussianSums.of(mixtures, frames, alignment)
    parts = GaussianSums.of(mixtures, frames, alignment[:31]) + GaussianSums.of(mixtures, frames, alignment[31:])
    for name, expected in {"counts": counts, "sums": sums, "squares": squares}.items():
        np.testing.assert_allclose(getattr(whole, name), expected, atol=0.05)
        np.testing.assert_allclose(getattr(parts, name), getattr(whole, name), atol=1e-10)
    assert (nearest_gaussians(mixtures, frames, alignment)[0] == nearest).all()


@pytest.mark.parametrize(("count", "undone"), [(20_000, True), (30, False)])
def test_fmllr_undoes_a_distortion_unless_there_is_too_little_speech(count, undone):
    rng = np.random.default_rng(0)
    means, variances = rng.normal(0, 3, (count, 4)), rng.uniform(0.3, 2, (count, 4))
    clean = means + np.sqrt(variances) * rng.normal(size=(count, 4))
    heard = clean @ (np.eye(4) + rng.normal(0, 0.2, (4, 4))) + 1.5
    sums = TransformSums.of(np.column_stack([heard, np.ones(count)]), means, variances, np.ones(count))
    np.testing.assert_allclose(transformed(heard, sums.best_transform()), clean if undone else heard, atol=0.15)


def test_mllt_removes_correlation():
    rng = np.random.default_rng(0)
    variances = rng.uniform(0.1, 5, (20_000, 3))
    mixed = np.sqrt(variances) * rng.normal(size=variances.shape) @ (np.eye(3) + 0.3)
    rotated = mixed @ TransformSums.of(mixed, 0 * mixed, variances, np.ones(len(mixed))).best_transform().T
    assert np.corrcoef(mixed.T)[0, 1] > 0.4
    np.testing.assert_allclose(np.corrcoef(rotated.T), np.eye(3), atol=0.03)
