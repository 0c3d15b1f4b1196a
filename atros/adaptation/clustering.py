"""Speaker clustering, with a full-covariance Gaussian for each voice and the Bayesian information criterion (BIC)."""

from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from atros.base.native import Floats

_PENALTY = 2.0  # times the criterion's own, since frames are not independent and sentences differ
_FEWEST_FRAMES = 300  # of a voice that can stand alone
_MOST_FRAMES = 3000  # that either side counts for: with more, every difference would seem to matter
_ROUNDS = 3
_MOST_VOICES = 60  # past which a piece joins the nearest however far it is, so that time stays linear


class Voice(NamedTuple):
    frames: float
    sums: np.ndarray
    products: np.ndarray

    @classmethod
    def of(cls, cepstra: Floats) -> Self:
        values = cepstra.astype(float)
        return cls(len(values), values.sum(axis=0), values.T @ values)

    def joined(self, other: "Voice") -> "Voice":
        return Voice(self.frames + other.frames, self.sums + other.sums, self.products + other.products)

    def distance(self, other: "Voice") -> float:
        """Above zero if two Gaussians explain the frames better than one, by more than the second is worth."""
        one, two = self.capped(), other.capped()
        size = len(self.sums)
        both = one.joined(two)
        parameters = size + size * (size + 1) / 2
        return both.cost() - one.cost() - two.cost() - _PENALTY * parameters / 2 * float(np.log(both.frames + 2))

    def misfit(self, piece: "Voice") -> float:
        """How unlikely the piece's frames are in this voice."""
        mean, covariance = self._gaussian()
        scatter = piece.products - 2 * np.outer(mean, piece.sums) + piece.frames * np.outer(mean, mean)
        return float(piece.frames * np.linalg.slogdet(covariance)[1] + np.linalg.solve(covariance, scatter).trace())

    def capped(self) -> "Voice":
        share = min(_MOST_FRAMES / max(self.frames, 1), 1)
        return Voice(share * self.frames, share * self.sums, share * self.products)

    def cost(self) -> float:
        return self.frames / 2 * float(np.linalg.slogdet(self._gaussian()[1])[1])

    def _gaussian(self) -> tuple[np.ndarray, np.ndarray]:
        mean = self.sums / max(self.frames, 1)
        return mean, self.products / max(self.frames, 1) - np.outer(mean, mean) + 0.1 * np.eye(len(mean))


@dataclass
class _Cluster:
    voice: Voice
    telephone: bool
    members: list[int]

    def distance(self, other: "_Cluster") -> float:
        return self.voice.distance(other.voice) if self.telephone == other.telephone else np.inf


@dataclass
class Clusters:
    """Each piece joins the nearest voice if that is near enough. In the end, so do the voices themselves."""

    _all: list[_Cluster] = field(default_factory=list)
    _pieces: list[_Cluster] = field(default_factory=list)

    def add(self, index: int, voice: Voice, telephone: bool) -> None:
        self._pieces.append(_Cluster(voice, telephone, [index]))
        new = _Cluster(voice, telephone, [index])
        self._all.append(new)
        self._join_nearest([(old, new) for old in self._all[:-1]], np.inf if len(self._all) > _MOST_VOICES else 0)

    def members(self) -> list[list[int]]:
        """In the order in which they first speak."""
        for _ in range(_ROUNDS):
            self._settle()
            self._reassign()
        self._settle()
        return sorted(sorted(cluster.members) for cluster in self._all)

    def _settle(self) -> None:
        while self._join_nearest(list(combinations(self._all, 2)), 0):
            pass
        for small in [cluster for cluster in self._all if cluster.voice.frames < _FEWEST_FRAMES]:
            others = [other for other in self._all if other.voice.frames >= _FEWEST_FRAMES]
            self._join_nearest([(other, small) for other in others], np.inf)

    def _reassign(self) -> None:
        """The first pieces had to choose among voices that were hardly known."""
        chosen: list[list[_Cluster]] = [[] for _ in self._all]
        for piece in self._pieces:
            misfits = [c.voice.misfit(piece.voice) if c.telephone == piece.telephone else np.inf for c in self._all]
            chosen[int(np.argmin(misfits))].append(piece)
        self._all = [
            _Cluster(reduce(Voice.joined, (p.voice for p in own)), own[0].telephone, [p.members[0] for p in own])
            for own in chosen
            if own
        ]

    def _join_nearest(self, pairs: list[tuple[_Cluster, _Cluster]], limit: float) -> bool:
        distances = [one.distance(other) for one, other in pairs]
        if not distances or min(distances) >= limit:
            return False
        kept, gone = pairs[int(np.argmin(distances))]
        kept.voice = kept.voice.joined(gone.voice)
        kept.members += gone.members
        self._all = [cluster for cluster in self._all if cluster is not gone]
        return True
