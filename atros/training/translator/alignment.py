"""Word alignment: IBM model 1 and then an HMM, in both directions, trained to agree with each other."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.training.translator.pairs import Pair

Alignment = tuple[tuple[int, ...], ...]  # for each target token, the places of its source words
_Array = NDArray[np.float32]
_Ids = NDArray[np.integer]

_IBM_PASSES, _HMM_PASSES = 4, 4
_UNALIGNED = 0.2  # the prior probability that a token translates nothing
_FARTHEST = 7  # longer jumps share one probability
_LIKELY = 0.4  # the two directions' mean posterior, above which a link is kept
_TINY = 1e-12


class _Batch(NamedTuple):
    """The pairs of one shape, which need no padding."""

    rows: list[int]
    source: _Ids  # [pair, place]
    target: _Ids
    cells: _Ids  # [pair, target place, source place]: the number of that word pair


class _DirectionalModel:
    """Explains each token of one side by a word of the other, or by none."""

    def __init__(self, given: _Ids, vocabulary: int) -> None:
        self._given = given  # by word pair, the word that explains
        self._lexicon = np.full(len(given), 1 / vocabulary, np.float32)
        self._unaligned = np.full(vocabulary, 1 / vocabulary, np.float32)
        self._jumps = np.ones(2 * _FARTHEST + 1)
        self._jumped = np.ones(2 * _FARTHEST + 1)

    def posteriors(self, cells: _Ids, tokens: _Ids, ordered: bool) -> _Array:
        """[pair, token, word]: the probability that the word explains the token."""
        linked = self._lexicon[cells] * (1 - _UNALIGNED)
        free = self._unaligned[tokens][..., None] * _UNALIGNED
        if ordered:
            return self._forward_backward(linked, free)
        return np.asarray(linked / (linked.sum(2, keepdims=True) + free * cells.shape[2]))

    def update(self, word_pairs: _Array, unaligned: _Array) -> None:
        self._lexicon = (word_pairs / (np.bincount(self._given, word_pairs)[self._given] + _TINY) + _TINY).astype(
            np.float32
        )
        self._unaligned = (unaligned / (unaligned.sum() + _TINY) + _TINY).astype(np.float32)
        self._jumps = self._jumped
        self._jumped = np.ones_like(self._jumped)

    def _forward_backward(self, linked: _Array, free: _Array) -> _Array:
        """The state is the latest word used, which an unaligned token leaves as it is. State 0 is before any."""
        linked = np.pad(linked, ((0, 0), (0, 0), (1, 0))).swapaxes(0, 1)
        free = free.swapaxes(0, 1)
        steps, pairs, states = linked.shape
        jump = np.clip(np.arange(states) - np.arange(states)[:, None], -_FARTHEST, _FARTHEST) + _FARTHEST
        move = self._jumps[jump] * (np.arange(states) > 0)
        move = (move / move.sum(1, keepdims=True)).astype(np.float32)
        forward = np.zeros((steps + 1, pairs, states), np.float32)
        scale = np.empty_like(free)
        forward[0, :, 0] = 1
        for step in range(steps):
            reached = forward[step] @ move * linked[step] + forward[step] * free[step]
            scale[step] = reached.sum(1, keepdims=True)
            forward[step + 1] = reached / scale[step]
        backward = np.ones((pairs, states), np.float32)
        onward = linked / scale
        for step in reversed(range(steps)):
            onward[step] *= backward
            backward = onward[step] @ move.T + backward * free[step] / scale[step]
        moved = forward[:-1].reshape(-1, states).T @ onward.reshape(-1, states) * move
        self._jumped += np.bincount(jump.ravel(), moved.ravel(), len(self._jumped))
        return np.asarray((forward[:-1] @ move * onward).swapaxes(0, 1)[..., 1:])


def align_pairs(pairs: Sequence[Pair]) -> list[Alignment]:
    batches, source_of, target_of = _batches(pairs)
    sources, targets = int(source_of.max()) + 1, int(target_of.max()) + 1
    to_target = _DirectionalModel(source_of, targets)
    to_source = _DirectionalModel(target_of, sources)

    def both_ways(batch: _Batch, ordered: bool) -> tuple[_Array, _Array]:
        reverse = to_source.posteriors(batch.cells.swapaxes(1, 2), batch.source, ordered)
        return to_target.posteriors(batch.cells, batch.target, ordered), reverse.swapaxes(1, 2)

    for ordered in [False] * _IBM_PASSES + [True] * _HMM_PASSES:
        word_pairs, unaligned_sources, unaligned_targets = (
            np.zeros(n, np.float32) for n in (len(source_of), sources, targets)
        )
        for batch in batches:
            one, other = both_ways(batch, ordered)
            agreed = one * other  # counting only these keeps a rare word from collecting its neighbours' tokens
            np.add.at(word_pairs, batch.cells.ravel(), agreed.ravel())
            np.add.at(unaligned_sources, batch.source.ravel(), np.maximum(1 - agreed.sum(1), 0).ravel())
            np.add.at(unaligned_targets, batch.target.ravel(), np.maximum(1 - agreed.sum(2), 0).ravel())
        to_target.update(word_pairs, unaligned_targets)
        to_source.update(word_pairs, unaligned_sources)

    links: list[list[list[int]]] = [[[] for _ in pair.target] for pair in pairs]
    for batch in batches:
        one, other = both_ways(batch, ordered=True)
        linked = (one + other) / 2 > _LIKELY
        # The HMM will not jump across a sentence and back for one word, so what it leaves is paired by meaning alone.
        one, other = both_ways(batch, ordered=False)
        is_free = ~linked.any(1, keepdims=True) & ~linked.any(2, keepdims=True)
        linked |= is_free & ((one + other) / 2 > _LIKELY)
        for row, token, word in np.argwhere(linked).tolist():
            links[batch.rows[row]][token].append(word)
    return [tuple(map(tuple, tokens)) for tokens in links]


def _batches(pairs: Sequence[Pair]) -> tuple[list[_Batch], _Ids, _Ids]:
    """Also the source word and the target token of each word pair that occurs in some sentence pair."""
    shapes = defaultdict(list)
    for row, (source, target) in enumerate(pairs):
        shapes[len(source), len(target)].append(row)
    ids: tuple[dict[str, int], ...] = {}, {}

    def numbered(rows: list[int], side: int) -> _Ids:
        return np.array([[ids[side].setdefault(word, len(ids[side])) for word in pairs[row][side]] for row in rows])

    def keys(source: _Ids, target: _Ids) -> _Ids:
        return source[:, None, :] << 32 | target[:, :, None]

    sides = [(rows, numbered(rows, 0), numbered(rows, 1)) for rows in shapes.values()]
    word_pairs = np.unique(np.concatenate([np.unique(keys(source, target)) for _, source, target in sides]))
    batches = [
        _Batch(rows, source, target, np.searchsorted(word_pairs, keys(source, target)).astype(np.int32))
        for rows, source, target in sides
    ]
    return batches, word_pairs >> 32, word_pairs & 0xFFFFFFFF
