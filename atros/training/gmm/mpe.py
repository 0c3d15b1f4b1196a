"""Minimum phone error (Povey and Woodland 2002): raises the expected phone accuracy of the denominator lattices."""

from pathlib import Path

import numpy as np

from atros.acoustic.alignment import END, PHONE
from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import Scorer
from atros.base.native import Floats, Ints
from atros.training.gmm.accumulators import Aligned
from atros.training.gmm.mmi import DenominatorLattices, DiscriminativeSums, lattice_scorer, lattices_for, phones_of

_STEP = 0.01  # of a central difference, whose error is of the order of its square


def mpe_sums(folder: Path, data: Aligned) -> DiscriminativeSums:
    """The objective is the expected accuracy, for each phone of the transcripts."""
    lattices = lattices_for(folder, data)
    hmms = data.acoustics.hmms
    said = np.concatenate([segments[:, PHONE] for segments in data.segmentations])
    lengths = np.concatenate([np.diff(segments[:, END], prepend=0) for segments in data.segmentations])
    accuracies = lattices.by_link(phone_accuracies(lattices, hmms, said, lengths))
    expected, gradient = expected_accuracy(lattices, lattice_scorer(data), data.frames, accuracies)
    return DiscriminativeSums.of(lattices, data, gradient, expected, int((said != hmms.silence).sum()))


def phone_accuracies(lattices: DenominatorLattices, hmms: Hmms, said: Ints, lengths: Ints) -> Floats:
    """Of each phone of the lattices, against the phones that were said, which lie end to end. Silence scores nothing.

    A phone that covers the share e of a said one scores 2e - 1 if they are the same, or else e - 1, and takes its best.
    """
    phone_of = np.zeros(hmms.senone_count, np.int32)
    phone_of[hmms.senones] = phones_of(hmms)[:, None]
    firsts = lattices.length.cumsum() - lattices.length
    heard = phone_of[lattices.senone[lattices.turn[firsts]]]
    start = lattices.frame[lattices.turn[firsts]]
    end = start + lattices.length
    said_end = lengths.cumsum()
    first_said = said_end.searchsorted(start, "right")
    last_said = said_end.searchsorted(end)

    best = np.full(len(heard), -1.0)
    for offset in range((last_said - first_said).max() + 1):
        other = np.minimum(first_said + offset, last_said)
        overlap = np.minimum(end, said_end[other]) - np.maximum(start, said_end[other] - lengths[other])
        share = overlap / lengths[other] * (said[other] != hmms.silence)
        best = np.maximum(best, np.where(heard == said[other], 2 * share, share) - 1)
    return np.where(heard == hmms.silence, 0, best).astype(np.float32)


def expected_accuracy(
    lattices: DenominatorLattices, scorer: Scorer, frames: Floats, accuracies: Floats
) -> tuple[float, Floats]:
    """From the accuracy of each link. With it comes its gradient by the scaled score of each turn.

    That gradient is the covariance of a path's accuracy with its use of the turn. So is the rate at which the turn's
    posterior grows as paths are rewarded for accuracy, which MMI's forward-backward algorithm can measure.
    """
    above, below = lattices.link_posteriors(scorer, frames, _STEP * accuracies, -_STEP * accuracies)
    return float((above + below) @ accuracies / 2), lattices.by_turn((above - below) / (2 * _STEP))
