"""Trains a conditional random field (CRF) over classes, whose features are the states and arcs of an n-gram."""

import random
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from atros.base.native import Floats, Ints
from atros.language.transducer import END_LABEL
from atros.training.tagger.classes import Classes, Example, classes_of
from atros.training.tagger.contexts import Contexts

_BATCH = 32
_RATE = 0.25  # at first; it falls to zero, which does for the weights what averaging them would
_DAMPING = 0.1  # keeps a feature's first small gradient from making a full step
_WORD_DROPOUT = 1.0  # a word seen n times is taken for unknown with the probability f / (f + n)
_DROPOUT = 0.2  # of single features, so that each of them has to be of use without the others
_TINY = np.float32(1e-12)  # keeps products clear of the subnormal numbers, which are slow


class Crf:
    """A transition has a weight for each trait. A class has one for each of its traits with each feature of a word."""

    def __init__(self, classes: Classes, contexts: Contexts) -> None:
        self.classes = classes
        self.contexts = contexts
        self._blocks = classes.blocks()
        self._weights = _Adagrad((contexts.padding + 1, len(classes.traits)))
        self._transition_weights = _Adagrad((classes.transition_traits.max() + 1,))
        self._random = random.Random(0)
        self._noise = np.random.default_rng(0)

    def train(self, examples: Sequence[Example], epochs: int) -> None:
        left = 1.0
        for _ in range(epochs):
            for states, arcs, right in self.batches(examples):
                self._learn(states, arcs, right, _RATE * left)
                left -= right.shape[1] / (epochs * len(examples))

    def transition_scores(self) -> Floats:
        """[class before, class after]"""
        scores = np.full((len(self.classes.all),) * 2, -np.inf, np.float32)
        scores[self.classes.before, self.classes.after] = self._transition_weights.values[
            self.classes.transition_traits
        ].sum(1)
        return scores

    def scores(self, features: Ints) -> Floats:
        """From [row, feature] to [row, class]."""
        scores: Floats = self._weights.values[features].sum(1) @ self.classes.traits
        return scores

    def batches(self, examples: Sequence[Example]) -> Iterator[tuple[Ints, Ints, Ints]]:
        """States, arcs and right classes, each [place, sentence], in random order and with rare words masked."""
        batches = []
        shuffled = self._random.sample(examples, len(examples))
        for _, group in groupby(sorted(shuffled, key=_length), _length):
            alike = list(group)
            batches += [alike[first : first + _BATCH] for first in range(0, len(alike), _BATCH)]
        for batch in self._random.sample(batches, len(batches)):
            states, arcs = np.array([self.contexts.follow([*map(self._masked, each.words)]) for each in batch]).T
            right = [[self.classes.number[c] for c in classes_of(each, self.classes.cues)] for each in batch]
            yield states, arcs, np.array(right).T

    def _masked(self, word: str) -> str:
        dropped = self._random.random() * (_WORD_DROPOUT + self.contexts.counts[word]) < _WORD_DROPOUT
        return self.contexts.stand_in[word] if dropped else word

    def _learn(self, states: Ints, arcs: Ints, right: Ints, rate: float) -> None:
        """One step up the gradient of the log likelihood: what the right paths use, less what all are expected to."""
        classes, contexts = self.classes, self.contexts
        features = np.hstack([contexts.state_features[states.ravel()], contexts.arc_features[arcs.ravel()]])
        features[self._noise.random(features.shape) < _DROPOUT] = contexts.padding
        scores = self.scores(features) / np.float32(1 - _DROPOUT)
        scores[(contexts.ngram.label[arcs.ravel()] == END_LABEL)[:, None] != classes.is_boundary] = -np.inf
        gradient, transition_gradient = self._forward_backward(scores.reshape(*right.shape, -1))
        gradient[np.arange(right.size), right.ravel()] -= 1
        np.subtract.at(transition_gradient, (np.roll(right, 1, axis=0), right), 1)

        by_transition = np.repeat(
            transition_gradient[classes.before, classes.after], classes.transition_traits.shape[1]
        )
        by_trait = np.bincount(classes.transition_traits.ravel(), by_transition).astype(np.float32)
        self._transition_weights.descend(slice(None), by_trait, rate)
        rows, columns = np.nonzero(features != contexts.padding)
        used, which = np.unique(features[rows, columns], return_inverse=True)
        occurs = np.zeros((len(used), right.size), np.float32)
        occurs[which, rows] = 1
        self._weights.descend(used, occurs @ (gradient @ classes.traits.T), rate)

    def _forward_backward(self, scores: Floats) -> tuple[Floats, Floats]:
        """The posterior of each class at each word, and the expected count of each transition."""
        steps = np.exp(self.transition_scores())
        fit = np.exp(np.maximum(scores - scores.max(2, keepdims=True), -25)) * (scores > -np.inf)
        forward = np.empty((len(fit) + 1, *fit.shape[1:]), np.float32)
        backward = np.ones_like(fit)
        forward[0] = self.classes.is_boundary
        for place in range(len(fit)):
            reached = self._through(forward[place], steps)
            fit[place] /= (reached * fit[place]).sum(1, keepdims=True)
            forward[place + 1] = reached * fit[place] + _TINY
        for place in range(len(fit) - 1, 0, -1):
            backward[place - 1] = self._through(backward[place] * fit[place], steps.T) + _TINY
        before, after = (each.reshape(-1, len(steps)) for each in (forward[:-1], backward * fit))
        for block in self._blocks:
            steps[block, block] *= before[:, block].T @ after[:, block]
        return ((forward[1:] - _TINY) * backward).reshape(-1, len(steps)), steps

    def _through(self, probabilities: Floats, steps: Floats) -> Floats:
        return np.hstack([probabilities[:, block] @ steps[block, block] for block in self._blocks])


class _Adagrad:
    """Weights whose steps shrink as their gradients add up, so that rare features keep learning."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.values = np.zeros(shape, np.float32)
        self._squares = np.full(shape, _DAMPING, np.float32)

    def descend(self, rows: slice | Ints, gradient: Floats, rate: float) -> None:
        self._squares[rows] = squares = self._squares[rows] + gradient * gradient
        self.values[rows] -= rate * gradient / np.sqrt(squares)


def _length(example: Example) -> int:
    return len(example.words)
