"""Linear transforms that make features fit diagonal Gaussians better: fMLLR for a speaker, MLLT for everyone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from atros.acoustic.alignment import END, PHONE, align_states
from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.scorer import gaussian_scorer
from atros.acoustic.statistics import Accumulator, Sums, nearest_gaussians
from atros.base.native import Floats, Ints

# With fewer frames than this for each number in a row, a transform fits its own data and harms the rest.
_FRAMES_A_COLUMN = 12
_SWEEPS = 12


@dataclass(frozen=True, eq=False)
class TransformSums(Accumulator):
    """A transform W gains count log |W| + sum over rows i of (w_i . linear_i - w_i quadratic_i w_i / 2)."""

    count: float
    linear: Sums  # [row, column]
    quadratic: Sums  # [row, column, column]

    @classmethod
    def of(cls, inputs: Floats, targets: Floats, variances: Floats, weights: Floats) -> Self:
        """For a transform that brings each input near its target."""
        precisions = weights[:, None] / variances
        quadratic = [(inputs.T * column) @ inputs for column in precisions.T]
        return cls(
            float(weights.sum()), np.asarray((precisions * targets).T @ inputs, float), np.array(quadratic, float)
        )

    def best_transform(self) -> Floats:
        """Improves one row at a time, from the identity, which stays if there is too little data (Gales, 1998)."""
        rows, columns = self.linear.shape
        transform = np.eye(rows, columns)
        if self.count < _FRAMES_A_COLUMN * columns or np.linalg.cond(self.quadratic.sum(axis=0)) > 1e9:
            return transform.astype(np.float32)
        inverses = np.linalg.inv(self.quadratic)
        inverse = np.eye(rows)  # of the transform's square part
        for row in [*range(rows)] * _SWEEPS:
            cofactors = inverse[:, row].copy()
            direction = inverses[row, :, :rows] @ cofactors
            a = direction[:rows] @ cofactors
            b = direction @ self.linear[row]
            step = (math.copysign(math.sqrt(b * b + 4 * a * self.count), b) - b) / (2 * a)
            change = step * direction + inverses[row] @ self.linear[row] - transform[row]
            transform[row] += change
            inverse -= cofactors[:, None] * (change[:rows] @ inverse / (1 + change[:rows] @ cofactors))
        return transform.astype(np.float32)


def speech_frames(hmms: Hmms, segmentations: Sequence[Ints]) -> int:
    return sum(int(np.diff(found[:, END], prepend=0)[found[:, PHONE] != hmms.silence].sum()) for found in segmentations)


def fit_speaker(
    hmms: Hmms, mixtures: Mixtures, features: Sequence[Floats], segmentations: Sequence[Ints], start: Floats | None
) -> Floats:
    """One round of fMLLR: a matrix, with an offset as its last column, that moves a speaker's frames toward the model.

    `start` is the round before. With too little speech the answer is the identity.
    """
    if speech_frames(hmms, segmentations) < _FRAMES_A_COLUMN * (mixtures.dimension + 1):
        return np.eye(mixtures.dimension, mixtures.dimension + 1, dtype=np.float32)
    frames = np.concatenate(features)
    moved = frames if start is None else transformed(frames, start)
    alignment = align_states(hmms, gaussian_scorer(mixtures), moved, segmentations)
    speech = alignment[alignment.phone != hmms.silence]
    with_ones = np.column_stack([frames[speech.frame], np.ones_like(speech.weight)])
    return TransformSums.of(with_ones, *nearest_gaussians(mixtures, moved, speech), speech.weight).best_transform()


def transformed(frames: Floats, transform: Floats) -> Floats:
    return frames @ transform[:, :-1].T + transform[:, -1]
