"""The probability of the best meaning among those that the task allows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

COMPARED = 12  # the meanings that share the probability; more may be listed
_MOST_UNSEEN = 0.15  # the odds of all others where there is no lattice: the best is accepted, but is never sure
_EXTRA_WORD = 1.2  # a short word can be squeezed in anywhere, and is really there less often than its scores say


class Scores(NamedTuple):
    """A path's log scores, less those of the best path."""

    acoustic: float
    language: float
    extra_words: int = 0

    def odds(self, acoustic_scale: float) -> float:
        """Against the best. The search chose that on another scale, and it stays the first."""
        return math.exp(min(acoustic_scale * self.acoustic + self.language - _EXTRA_WORD * self.extra_words, 0))


def posterior(meanings: Sequence[Scores], acoustic_scale: float, horizon: float) -> float:
    """Of the first. One more meaning is taken to lie at the `horizon`, beyond which pruning has hidden all."""
    unseen = min(math.exp(-acoustic_scale * horizon), _MOST_UNSEEN)
    return 1 / (unseen + sum(scores.odds(acoustic_scale) for scores in meanings[:COMPARED]))
