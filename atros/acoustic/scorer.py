"""Scorers: what the search asks how well a senone fits a frame."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from atros.acoustic.mixtures import Mixtures
from atros.base.errors import require
from atros.base.native import CData, Fields, Floats, Ints, lib, owned, pointer, record, within

GROUP: int = lib.ATROS_GROUP
_UNUSED = -1e30

# Worked out once, however many scorers share the mixtures.
_prepared: WeakKeyDictionary[Mixtures, Fields] = WeakKeyDictionary()


@dataclass(frozen=True)
class Scorer:
    """A model's scorer, prepared once. `new` makes the working copy that one thread needs."""

    dimension: int
    senones: int
    new: Callable[[], CData]
    mixtures: Fields | None = None  # those of its `atros_mixtures`

    def score(self, frames: Floats, handle: CData = None, padding: int = 0) -> Floats:
        """Every senone's scores, as [senone, frame], with zeros for `padding` further frames."""
        frames = self.checked(frames)
        scores = np.zeros((self.senones, len(frames) + padding), np.float32)
        lib.atros_score_all(handle or self.new(), pointer(frames), len(frames), pointer(scores), scores.shape[1])
        return scores

    def score_each(self, frames: Floats, rows: Ints, senones: Ints) -> Floats:
        """Of each senone for the frame in its row. It is quickest if they are sorted by senone."""
        scores = np.empty(len(rows), np.float32)
        lib.atros_score_each(
            self.new(), *map(pointer, self.checked_pairs(frames, rows, senones)), len(rows), pointer(scores)
        )
        return scores

    def checked_pairs(self, frames: Floats, rows: Ints, senones: Ints) -> tuple[Floats, Ints, Ints]:
        fit = rows.shape == senones.shape and within(rows, 0, len(frames)) and within(senones, 0, self.senones)
        require(fit, "the alignment is for another model or recording; align again")
        return self.checked(frames), rows, senones

    def checked(self, frames: Floats) -> Floats:
        return np.ascontiguousarray(frames, np.float32).reshape(len(frames), self.dimension)


def matrix_scorer(senones: int) -> Scorer:
    """For frames that are scores already, one for each senone."""
    return Scorer(senones, senones, lambda: owned(lib.atros_matrix_scorer_new(senones), lib.atros_scorer_free))


def gaussian_scorer(
    mixtures: Mixtures,
    *,
    best_only: bool = False,
    density_beam: float = np.inf,
    scale: float = 1.0,
    portable: bool = False,
) -> Scorer:
    if mixtures not in _prepared:
        _prepared[mixtures] = _tables(mixtures)
    fields = {"density_beam": density_beam, "best_only": best_only, "scale": scale} | _prepared[mixtures]
    tables = record("atros_mixtures", **fields)

    def new() -> CData:
        return owned(lib.atros_gaussian_scorer_new(tables, portable), lib.atros_scorer_free, tables)

    return Scorer(mixtures.dimension, len(mixtures.weights), new, fields)


def _tables(mixtures: Mixtures) -> Fields:
    codebooks, densities, dimension = mixtures.means.shape
    senones, streams, _ = mixtures.weights.shape
    groups = -(-densities // GROUP)

    def padded(array: np.ndarray, axis: int, value: float = 0) -> Floats:
        spare = [(0, groups * GROUP - densities if index == axis else 0) for index in range(3)]
        return np.ascontiguousarray(np.pad(array, spare, constant_values=value) if any(spare[axis]) else array, "f")

    # A Gaussian that no senone uses must not be the best that the others are measured against.
    used = np.zeros((codebooks, streams, densities), bool)
    for codebook, senone_uses in zip(mixtures.codebook_of, mixtures.weights > 0, strict=True):
        used[codebook] |= senone_uses
    last_used = densities - used.max(axis=1)[:, ::-1].argmax(axis=1)

    stream_starts = mixtures.stream_widths.cumsum() - mixtures.stream_widths
    peaks = -0.5 * np.add.reduceat(np.log(2 * np.pi * mixtures.variances), stream_starts, axis=2)
    scale = np.sqrt(0.5 / mixtures.variances)
    shapes = np.stack([padded(scale, 1), padded(-mixtures.means * scale, 1)], axis=-1)
    return {
        "dimension": dimension,
        "streams": streams,
        "codebooks": codebooks,
        "senones": senones,
        "densities": groups * GROUP,
        "stream_widths": mixtures.stream_widths,
        "groups_used": (-(-last_used // GROUP)).astype(np.int32),
        "codebook_of": mixtures.codebook_of,
        "shapes": shapes.reshape(codebooks, groups, GROUP, dimension, 2).transpose(0, 1, 3, 4, 2).copy(),
        "peaks": padded(np.where(used, peaks.transpose(0, 2, 1), _UNUSED), 2, _UNUSED),
        "weights": padded(mixtures.weights, 2),
    }
