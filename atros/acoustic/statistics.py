"""What aligned frames say about the Gaussians that they belong to."""

from dataclasses import dataclass, fields, replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from atros.acoustic.alignment import Occupancy
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.scorer import GROUP, gaussian_scorer
from atros.base.native import CData, Floats, Ints, ffi, lib, pointer, record

Sums: TypeAlias = NDArray[np.float64]

_DENSITY_BEAM = 10.0


@dataclass(frozen=True, eq=False)
class Accumulator:
    """Sufficient statistics. Those of two parts of the data add up to those of the whole."""

    def __add__(self, other: Self) -> Self:
        return replace(self, **{f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)})


@dataclass(frozen=True, eq=False)
class GaussianSums(Accumulator):
    counts: Sums  # shaped as `Mixtures.weights`
    sums: Sums  # shaped as `Mixtures.means`
    squares: Sums

    @classmethod
    def of(cls, mixtures: Mixtures, frames: Floats, alignment: Occupancy) -> Self:
        senones, streams, densities = mixtures.weights.shape
        room = -(-densities // GROUP) * GROUP
        counts = np.zeros((senones, streams, room))
        sums, squares = np.zeros((2, len(mixtures.means), room, mixtures.dimension))
        _share_out(mixtures, frames, alignment, record("atros_statistics", counts=counts, sums=sums, squares=squares))
        return cls(counts[..., :densities], sums[:, :densities], squares[:, :densities])


def nearest_gaussians(mixtures: Mixtures, frames: Floats, alignment: Occupancy) -> tuple[Floats, Floats]:
    """The means and variances of the Gaussian that best explains each entry, as [entry, dimension]."""
    density = _share_out(mixtures, frames, alignment, ffi.NULL).repeat(mixtures.stream_widths, axis=1)
    index = mixtures.codebook_of[alignment.senone, None], density, np.arange(mixtures.dimension)
    return mixtures.means[index], mixtures.variances[index]


def _share_out(mixtures: Mixtures, frames: Floats, alignment: Occupancy, sums: CData) -> Ints:
    scorer = gaussian_scorer(mixtures, density_beam=_DENSITY_BEAM)
    order = np.argsort(alignment.senone, kind="stable")
    entries = *scorer.checked_pairs(frames, alignment.frame[order], alignment.senone[order]), alignment.weight[order]
    best = np.zeros((len(order), len(mixtures.stream_widths)), np.int32)
    lib.atros_accumulate(scorer.new(), *map(pointer, entries), len(order), sums, pointer(best))
    best[order] = best.copy()
    return best
