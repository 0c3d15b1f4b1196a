"""Speaker clustering, by the average similarity of the embeddings of the pieces."""

from dataclasses import dataclass, field

import numpy as np

from atros.acoustic.speaker_model import SpeakerModel, SpeakerStatistics
from atros.base.native import Floats
from atros.result import Seconds

_SAME_SPEAKER = 0.25  # the average cosine from which two clusters are joined
_LEAST_SPEECH: Seconds = 3  # of a speaker who can stand alone
_ROUNDS = 3
_MOST_SPEAKERS = 60  # past which the nearest two are joined however far they are, so that time stays linear


@dataclass(eq=False)
class _Cluster:
    mean: Floats  # of the embeddings, each weighted by its speech
    seconds: Seconds
    telephone: bool
    members: list[int]

    @staticmethod
    def of(parts: "list[_Cluster]") -> "_Cluster":
        seconds = [part.seconds for part in parts]
        mean = np.average([part.mean for part in parts], axis=0, weights=seconds)
        return _Cluster(mean, sum(seconds), parts[0].telephone, [index for part in parts for index in part.members])


def _similarities(rows: list[_Cluster], columns: list[_Cluster]) -> np.ndarray:
    cosines = np.array([row.mean for row in rows]) @ np.array([column.mean for column in columns]).T
    same_band = np.equal.outer([row.telephone for row in rows], [column.telephone for column in columns])
    return np.where(same_band, cosines, -np.inf)


@dataclass
class Clusters:
    """Agglomerative clustering, after which each piece may move to a cluster that suits it better."""

    _all: list[_Cluster] = field(default_factory=list)
    _pieces: list[_Cluster] = field(default_factory=list)

    def add(self, index: int, speech: SpeakerStatistics, telephone: bool) -> None:
        piece = _Cluster(SpeakerModel.bundled().embedding(speech), speech.seconds + 0.01, telephone, [index])
        self._pieces.append(piece)
        self._all.append(piece)
        if len(self._all) > _MOST_SPEAKERS:
            self._join_nearest(-np.inf)

    def members(self) -> list[list[int]]:
        """In the order in which they first speak."""
        for _ in range(_ROUNDS if self._all else 0):
            while self._join_nearest(_SAME_SPEAKER):
                pass
            self._reassign()
        return sorted(sorted(cluster.members) for cluster in self._all)

    def _join_nearest(self, least: float) -> bool:
        similarities = _similarities(self._all, self._all)
        np.fill_diagonal(similarities, -np.inf)
        if similarities.max() <= least:
            return False
        pair = [self._all[index] for index in divmod(int(similarities.argmax()), len(self._all))]
        self._all = [cluster for cluster in self._all if cluster not in pair] + [_Cluster.of(pair)]
        return True

    def _reassign(self) -> None:
        """A cluster with little speech is given up, unless its bandwidth has no larger one."""
        well_known = {cluster.telephone for cluster in self._all if cluster.seconds >= _LEAST_SPEECH}
        kept = [one for one in self._all if one.seconds >= _LEAST_SPEECH or one.telephone not in well_known]
        chosen: list[list[_Cluster]] = [[] for _ in kept]
        for piece, nearest in zip(self._pieces, _similarities(self._pieces, kept).argmax(axis=1), strict=True):
            chosen[nearest].append(piece)
        self._all = [_Cluster.of(pieces) for pieces in chosen if pieces]
