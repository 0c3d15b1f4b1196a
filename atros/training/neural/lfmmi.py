"""Lattice-free MMI (LF-MMI). The numerator is the alignment, and the denominator is a bigram of the outputs."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from atros.training.neural.examples import Examples

ACOUSTIC_WEIGHT = 0.5  # against the language's 1, since neighbouring frames say much the same

_CHUNK = 64  # outputs that are followed as one sequence
_LEAK = 0.05  # the leaky HMM: the probability of a transition that the bigram has never seen
_LOWEST_SCORE = -30  # keeps denormal numbers, which are slow, out of the sums


class LfmmiLoss:
    def __init__(self, examples: Sequence[Examples], outputs: int, device: torch.device) -> None:
        counts = np.zeros((outputs, outputs), np.float32)
        for shard in examples:
            changes = np.flatnonzero(np.diff(shard.outputs))
            np.add.at(counts, (shard.outputs[changes], shard.outputs[changes + 1]), 1)
        # Self-loops cost nothing, as in the search.
        bigram = counts / counts.sum(axis=1, keepdims=True).clip(1)
        steps = torch.tensor(bigram + np.eye(outputs, dtype="f")).to(device)
        self._leak = torch.tensor(_LEAK * (counts.sum(axis=0) + 1) / (counts.sum() + outputs)).to(device)
        self._transitions = steps + self._leak
        self._forward, self._backward = (_sparse(m) if device.type == "cpu" else m for m in (steps.T, steps))

    def __call__(self, scores: Tensor, outputs: Tensor) -> Tensor:
        """From [time, output] and [time]. Only its gradient has a meaning."""
        with torch.no_grad():
            chunks = scores.view(-1, _CHUNK, scores.shape[1])
            likelihoods = (chunks - chunks.amax(2, keepdim=True)).mul_(ACOUSTIC_WEIGHT).clamp_(_LOWEST_SCORE).exp_()
            likelihoods = likelihoods.permute(1, 2, 0).contiguous()
            near, numerator = self._numerator(likelihoods, outputs.view(-1, _CHUNK).T)
            gradient = self._denominator(likelihoods).scatter_add_(1, near, -numerator)
            gradient = gradient.mT.contiguous().transpose(0, 1)  # two transpositions use the cache better than one
        return torch.dot(gradient.flatten(), scores.flatten()) / len(scores)

    def _denominator(self, likelihoods: Tensor) -> Tensor:
        return _occupancy(
            likelihoods,
            lambda _, shares: torch.addmm(self._leak[:, None], self._forward, shares),
            lambda _, shares: torch.addmm(self._leak @ shares, self._backward, shares),
        )

    def _numerator(self, likelihoods: Tensor, outputs: Tensor) -> tuple[Tensor, Tensor]:
        """The teacher's boundaries may be out by a frame, so each frame may also take either neighbour's output."""
        before = torch.cat([outputs[:1], outputs[:-1]])
        after = torch.cat([outputs[1:], outputs[-1:]])
        near = torch.stack([outputs, before, after], dim=1)
        is_new = torch.stack([outputs >= 0, before != outputs, (after != outputs) & (after != before)], dim=1)
        steps = self._transitions[near[:, :, None], near.roll(-1, 0)[:, None]]  # [time, from, to, chunk]
        return near, _occupancy(
            likelihoods.gather(1, near) * is_new,
            lambda time, shares: (steps[time] * shares[:, None]).sum(0),
            lambda time, shares: (steps[time] * shares).sum(1),
        )


def _sparse(matrix: Tensor) -> Tensor:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # that sparse matrices are in beta
        rows = matrix.to_sparse_csr()
        return torch.sparse_csr_tensor(rows.crow_indices().int(), rows.col_indices().int(), rows.values(), rows.shape)


_Transition = Callable[[int, Tensor], Tensor]


def _occupancy(likelihoods: Tensor, forward: _Transition, backward: _Transition) -> Tensor:
    """Forward-backward over [time, state, chunk]. The transitions go between a time and the next."""
    occupancy = torch.empty_like(likelihoods)
    alpha = torch.ones_like(likelihoods[0])
    for time, shares in enumerate(occupancy):
        torch.mul(alpha, likelihoods[time], out=shares)
        alpha = forward(time, shares.div_(shares.sum(0)))
    beta = torch.ones_like(alpha)
    for time in range(len(occupancy) - 1, 0, -1):
        beta *= likelihoods[time]
        beta = backward(time - 1, beta.div_(beta.sum(0)))
        occupancy[time - 1] *= beta
    return occupancy.div_(occupancy.sum(1, keepdim=True))
