"""Boosted MMI (Povey et al. 2008): moves Gaussians toward the transcript's frames, and away from its rivals'."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from atros.acoustic.alignment import Occupancy
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.scorer import gaussian_scorer
from atros.acoustic.statistics import Accumulator, GaussianSums
from atros.base import storage
from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.settings import Settings
from atros.training.gmm.accumulators import Aligned
from atros.training.gmm.acoustics import ACOUSTIC_SCALE, continuous
from atros.training.gmm.denominator_lattices import Rivals

_BOOST = 0.1
_LEAST_WEIGHT = 0.005
_CAUTION = 2  # a Gaussian's old self counts for this many times the frames that it wrongly claims,
_PRIOR_FRAMES = 100  # and this many more


@dataclass(frozen=True, eq=False)
class MmiSums(Accumulator):
    """Frames on which the transcript and its rivals agree are in neither."""

    missed: GaussianSums
    claimed: GaussianSums
    agreement: float  # the sum over frames of the posterior of the transcript's senones
    frames: int

    @classmethod
    def of(cls, folder: Path, data: Aligned) -> Self:
        """Makes the shard's lattices if they are not yet in the folder."""
        if not (path := folder / f"pass-rivals-{data.shard}").exists():
            language = storage.load(Transducer, folder / "stage-unigram", "unigram", 1)
            lexicon = storage.load(Lexicon, folder / "lexicon", "lexicon", 1)
            storage.save(Rivals.of(data, language, lexicon), path, "rivals", 1)
        rivals, mixtures = storage.load(Rivals, path, "rivals", 1), data.acoustics.mixtures
        scorer = gaussian_scorer(mixtures, density_beam=Settings.density_beam, scale=ACOUSTIC_SCALE)
        excess = rivals.posteriors(scorer, data.frames, _BOOST)
        agreement = float(excess[rivals.said].sum())
        excess[rivals.said] -= 1

        def sums(weight: np.ndarray) -> GaussianSums:
            kept = weight > _LEAST_WEIGHT
            occupancy = Occupancy(rivals.frame[kept], weight[kept], rivals.senone[kept])
            return GaussianSums.of(mixtures, data.frames, occupancy)

        return cls(sums(-excess), sums(excess), agreement, len(data.frames))


def discriminate(old: Mixtures, stats: MmiSums) -> Mixtures:
    """The extended Baum-Welch update of a continuous model's means and variances."""
    missed, claimed = stats.missed, stats.claimed
    count = (missed.counts - claimed.counts)[:, 0, :, None]
    # Measured from the old mean, in old standard deviations.
    sums, squares = missed.sums - claimed.sums, missed.squares - claimed.squares
    shift = (sums - count * old.means) / np.sqrt(old.variances)
    spread = (squares - 2 * sums * old.means + count * old.means**2) / old.variances
    # With fewer frames of the old Gaussian than this, a variance would be negative.
    fewest = (np.sqrt((spread - count) ** 2 / 4 + shift**2) - (spread + count) / 2).max(axis=2, keepdims=True)
    inertia = np.maximum(_CAUTION * claimed.counts[:, 0, :, None], 2 * fewest) + _PRIOR_FRAMES
    shift /= count + inertia
    variances = old.variances * ((spread + inertia) / (count + inertia) - shift**2)
    return continuous(old.means + shift * np.sqrt(old.variances), variances, old.weights[:, 0])
