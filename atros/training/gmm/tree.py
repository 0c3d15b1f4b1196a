"""Ties the states of triphones with decision trees, whose questions are found by clustering the phones."""

import heapq
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.statistics import Sums
from atros.training.gmm.accumulators import ContextSums
from atros.training.gmm.acoustics import single_gaussians

_FEWEST_FRAMES = 60  # in a leaf
_POSITION_QUESTIONS = np.array([[0, 1, 0, 1], [0, 0, 1, 1], [1, 0, 0, 0], [0, 0, 0, 1]], bool)


class _Leaf(NamedTuple):
    phone: int
    state: int
    rows: np.ndarray  # of the statistics
    allowed: tuple[np.ndarray, ...]  # the positions, left phones and right phones that lead here


def tie_triphones(stats: ContextSums, base: Hmms, senones: int) -> tuple[Hmms, Mixtures]:
    """At most that many tied states besides the base phones', each with one Gaussian."""
    position, phone, left, right, state = np.unravel_index(stats.keys, stats.shape)
    phones = len(base.phones)
    states = base.senones.shape[1]
    by_state = np.zeros((phones, states, stats.moments.shape[1]))
    np.add.at(by_state, (phone, state), stats.moments)
    score = _LogLikelihood(_moments(by_state.sum(axis=(0, 1)))[1])

    # A left neighbour matters by its end and a right one by its beginning, so each state gets its own clustering.
    clusters = np.unique([cluster for s in range(states) for cluster in _clusters(by_state[:, s], score)], axis=0)
    builder = _TreeBuilder(stats.moments, (position, left, right), (_POSITION_QUESTIONS, clusters, clusters), score)
    anything = tuple(np.ones(size, bool) for size in (len(Position), phones, phones))
    roots = [
        _Leaf(p, s, np.flatnonzero((phone == p) & (state == s)), anything)
        for p in base.speech_phones()
        for s in range(states)
    ]
    leaves = builder.grow(roots, senones)

    base_senones = np.arange(phones * states, dtype=np.int32).reshape(phones, states)
    table = np.tile(base_senones[:, None, None, None], (1, len(Position), phones, phones, 1))
    for senone, leaf in enumerate(leaves, base_senones.size):
        table[leaf.phone, ..., leaf.state][np.ix_(*leaf.allowed)] = senone
    hmm_of = []
    distinct = [base_senones]
    for tuples in table.reshape(phones, -1, states):
        found, index = np.unique(tuples, axis=0, return_inverse=True)
        hmm_of.append(index.reshape(table.shape[1:-1]) + sum(map(len, distinct)))
        distinct.append(found)
    hmms = replace(
        base,
        context_of=np.arange(phones, dtype=np.int32),
        hmm_of=np.stack(hmm_of, axis=1).astype(np.int32),
        senones=np.concatenate(distinct),
        topology_of=np.r_[:phones, np.repeat(np.arange(phones), [len(d) for d in distinct[1:]])].astype(np.int32),
    )
    moments = np.vstack([*by_state, *(stats.moments[leaf.rows].sum(axis=0) for leaf in leaves)])
    overall = by_state.sum(axis=(0, 1))
    return hmms, single_gaussians(*_moments(moments + overall / overall[0]))  # one typical frame serves empty states


def _moments(sums: Sums) -> tuple[Sums, Sums]:
    means, squares = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1e-10), 2, axis=-1)
    return means, np.maximum(squares - means**2, 1e-6)


@dataclass(frozen=True)
class _LogLikelihood:
    """The log likelihood of frames under their own Gaussian, less a constant for each frame."""

    overall_variance: Sums

    def __call__(self, sums: Sums) -> Sums:
        variances = np.maximum(_moments(sums)[1], 0.01 * self.overall_variance)
        return np.asarray(-0.5 * sums[..., 0] * np.log(variances).sum(axis=-1))


def _clusters(sums: Sums, score: _LogLikelihood) -> list[np.ndarray]:
    """Every set of phones that arises while the two most alike are merged, again and again."""
    sums = 100 * sums / np.maximum(sums[:, :1], 100)  # or rare phones would seem alike for being rare
    members = np.eye(len(sums), dtype=bool)
    found = list(members)
    while len(sums) > 2:
        losses = score(sums)[:, None] + score(sums) - score(sums[:, None] + sums)
        np.fill_diagonal(losses, np.inf)
        pair = list(np.unravel_index(losses.argmin(), losses.shape))
        found.append(members[pair].max(axis=0))
        members = np.vstack([np.delete(members, pair, axis=0), found[-1]])
        sums = np.vstack([np.delete(sums, pair, axis=0), sums[pair].sum(axis=0)])
    return found


@dataclass(frozen=True)
class _TreeBuilder:
    moments: Sums
    answers: tuple[np.ndarray, ...]  # for each subject of questions, its value in each row
    questions: tuple[np.ndarray, ...]  # for each subject, [question, value]
    score: _LogLikelihood

    def grow(self, roots: list[_Leaf], size: int) -> list[_Leaf]:
        """Always splits the leaf that gains most."""
        numbers = count()
        queue = sorted((*self._best_split(leaf), next(numbers), leaf) for leaf in roots)
        while len(queue) < size and queue[0][0] < 0:
            _, subject, question, _, leaf = heapq.heappop(queue)
            for side in self.questions[subject][question], ~self.questions[subject][question]:
                allowed = tuple(mask & side if i == subject else mask for i, mask in enumerate(leaf.allowed))
                child = leaf._replace(rows=leaf.rows[side[self.answers[subject][leaf.rows]]], allowed=allowed)
                heapq.heappush(queue, (*self._best_split(child), next(numbers), child))
        return [leaf for *_, leaf in sorted(queue, key=lambda entry: (entry[-1][:2], entry[-2]))]

    def _best_split(self, leaf: _Leaf) -> tuple[float, int, int]:
        """The loss, which is below zero if the split is worth making, and its subject and question."""
        moments = self.moments[leaf.rows]
        choices = []
        whole = moments.sum(axis=0)
        for subject, questions in enumerate(self.questions):
            by_value = (self.answers[subject][leaf.rows] == np.arange(questions.shape[1])[:, None]) @ moments
            yes = questions @ by_value
            gains = self.score(yes) + self.score(whole - yes) - self.score(whole)
            gains[np.minimum(yes[:, 0], whole[0] - yes[:, 0]) < _FEWEST_FRAMES] = 0
            gains = gains.round(2)  # so that rounding errors cannot choose among questions that split alike
            choices.append((-float(gains.max()), subject, int(gains.argmax())))
        return min(choices)
