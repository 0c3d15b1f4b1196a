"""Moves Gaussians' means toward a speaker: by MLLR in classes, and then each by itself with MAP."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from atros.acoustic.mixtures import Mixtures
from atros.acoustic.statistics import GaussianSums, Sums
from atros.base.errors import require
from atros.base.native import Floats, Halves, Ints, within

_FRAMES_A_COLUMN = 60  # that a class needs, for each number in a row of its transform
_PARENT_FRAMES = 100  # what the transform of a class's parent counts for in its own
_MAP_FRAMES, _FEWEST_FRAMES_FOR_MAP = 15, 2  # the first is what a Gaussian's old mean counts for
_MISFIT = "this profile does not fit the model's Gaussians; make it again"


@dataclass(frozen=True, eq=False)
class Regression:
    class_of: Ints  # by codebook
    transforms: Floats  # [class, dimension, dimension + 1], with the offset last

    @classmethod
    def fit(cls, mixtures: Mixtures, stats: GaussianSums) -> Self:
        """Classes of like codebooks are split in two for as long as each half has speech enough."""
        counts = _counts(mixtures, stats)
        frames = counts[..., 0].sum(axis=1)
        centres = _centres(mixtures)
        class_of = np.zeros(len(mixtures.means), np.int32)
        transforms: list[Sums] = []
        needed = _FRAMES_A_COLUMN * (mixtures.stream_widths.max() + 1)
        waiting = [(np.arange(len(frames)), np.eye(mixtures.dimension, mixtures.dimension + 1))]
        for members, parent in waiting:
            transform = _transform(mixtures, counts, stats.sums, members, parent)
            halves = _halves(centres[members], frames[members])
            if min(frames[members[half]].sum() for half in halves) >= needed:
                waiting += [(members[half], transform) for half in halves]
            else:
                class_of[members] = len(transforms)
                transforms.append(transform)
        return cls(class_of, np.array(transforms, np.float32))

    def applied_to(self, mixtures: Mixtures) -> Mixtures:
        require(
            self.class_of.shape == mixtures.means.shape[:1]
            and self.transforms.shape[1:] == (mixtures.dimension, mixtures.dimension + 1)
            and within(self.class_of, 0, len(self.transforms)),
            _MISFIT,
        )
        means = np.empty_like(mixtures.means)
        for index, transform in enumerate(self.transforms):
            members = self.class_of == index
            means[members] = mixtures.means[members] @ transform[:, :-1].T + transform[:, -1]
        return replace(mixtures, means=means)


@dataclass(frozen=True, eq=False)
class Shifts:
    """Only for the Gaussians that the speaker used."""

    gaussians: Ints  # codebook * densities + density
    shifts: Halves

    @classmethod
    def fit(cls, mixtures: Mixtures, stats: GaussianSums) -> Self:
        counts = _counts(mixtures, stats)
        shifts = ((stats.sums - counts * mixtures.means) / (counts + _MAP_FRAMES)).reshape(-1, mixtures.dimension)
        used = np.flatnonzero(counts.max(axis=2) >= _FEWEST_FRAMES_FOR_MAP).astype(np.int32)
        return cls(used, shifts[used].astype(np.float16))

    def applied_to(self, mixtures: Mixtures) -> Mixtures:
        means = mixtures.means.reshape(-1, mixtures.dimension).copy()
        fits = self.shifts.shape == (*self.gaussians.shape, mixtures.dimension)
        require(fits and within(self.gaussians, 0, len(means)), _MISFIT)
        means[self.gaussians] += self.shifts
        return replace(mixtures, means=means.reshape(mixtures.means.shape))


def _counts(mixtures: Mixtures, stats: GaussianSums) -> Sums:
    """The frames of each Gaussian, shaped as the means are."""
    counts = np.zeros((len(mixtures.means), *stats.counts.shape[1:]))
    np.add.at(counts, mixtures.codebook_of, stats.counts)
    return counts.swapaxes(1, 2).repeat(mixtures.stream_widths, axis=2)


def _centres(mixtures: Mixtures) -> Sums:
    weights = np.zeros((len(mixtures.means), mixtures.means.shape[1])) + 1e-9
    np.add.at(weights, mixtures.codebook_of, mixtures.weights[:, 0])
    centres = np.einsum("cg,cgd->cd", weights / weights.sum(axis=1, keepdims=True), mixtures.means)
    return np.asarray(centres / np.sqrt(np.median(mixtures.variances[:, 0], axis=0)))


def _halves(centres: Sums, frames: Sums) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Across the axis along which the speech spreads most."""
    spread = centres - np.average(centres, axis=0, weights=frames + 1e-9)
    side = spread @ np.linalg.eigh((spread.T * frames) @ spread).eigenvectors[:, -1] > 0
    return side, ~side


def _transform(mixtures: Mixtures, counts: Sums, sums: Sums, members: np.ndarray, parent: Sums) -> Sums:
    """Each row is a weighted least-squares fit, from the means of its own stream (Leggetter and Woodland, 1995)."""
    used = counts[members].max(axis=2) > 0
    arrays = mixtures.means, mixtures.variances, counts, sums
    means, variances, counts, sums = (array[members][used] for array in arrays)
    transform = parent.copy()
    inputs = np.column_stack([means, np.ones(len(means))])
    for rows in np.split(np.arange(mixtures.dimension), mixtures.stream_widths.cumsum()[:-1]):
        columns = np.append(rows, -1)
        own = inputs[:, columns]
        for row in rows:
            quadratic = (own.T * (counts[:, row] / variances[:, row])) @ own
            pull = np.diag(np.diag(quadratic) * _PARENT_FRAMES / counts[:, row].sum() + 1e-9)
            linear = (sums[:, row] / variances[:, row]) @ own + pull @ parent[row, columns]
            transform[row, columns] = np.linalg.solve(quadratic + pull, linear)
    return transform
