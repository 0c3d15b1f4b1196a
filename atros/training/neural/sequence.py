"""Lattice-free MMI: the transcript's outputs must beat every other sequence that a bigram of outputs allows."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from atros.training.neural.targets import Lessons

ACOUSTIC_WEIGHT = 0.5  # against the language's 1, since neighbouring frames say much the same

_CHUNK = 64  # outputs that are followed as one sequence
_LEAK = 0.05  # the chance of a step that the bigram has never seen
_LOWEST_SCORE = -30  # keeps denormal numbers, which are slow, out of the sums


class SequenceLoss:
    def __init__(self, lessons: Sequence[Lessons], outputs: int, device: torch.device) -> None:
        counts = np.zeros((outputs, outputs), np.float32)
        for shard in lessons:
            changes = np.flatnonzero(np.diff(shard.outputs))
            np.add.at(counts, (shard.outputs[changes], shard.outputs[changes + 1]), 1)
        # To stay costs nothing, as in the search.
        steps = torch.tensor(counts / counts.sum(axis=1, keepdims=True).clip(1) + np.eye(outputs, dtype="f")).to(device)
        self._leak = torch.tensor(_LEAK * (counts.sum(axis=0) + 1) / (counts.sum() + outputs)).to(device)
        self._steps = steps + self._leak
        self._onward, self._back = (_sparse(m) if device.type == "cpu" else m for m in (steps.T, steps))

    def __call__(self, scores: Tensor, outputs: Tensor) -> Tensor:
        """From [time, output] and [time]. Only its gradient has a meaning."""
        with torch.no_grad():
            chunks = scores.view(-1, _CHUNK, scores.shape[1])
            likelihoods = (chunks - chunks.amax(2, keepdim=True)).mul_(ACOUSTIC_WEIGHT).clamp_(_LOWEST_SCORE).exp_()
            likelihoods = likelihoods.permute(1, 2, 0).contiguous()
            near, wanted = self._near_the_transcript(likelihoods, outputs.view(-1, _CHUNK).T)
            excess = self._anything(likelihoods).scatter_add_(1, near, -wanted)
            excess = excess.mT.contiguous().transpose(0, 1)  # two steps, each kind to the cache
        return torch.dot(excess.flatten(), scores.flatten()) / len(scores)

    def _anything(self, likelihoods: Tensor) -> Tensor:
        return _occupancy(
            likelihoods,
            lambda _, shares: torch.addmm(self._leak[:, None], self._onward, shares),
            lambda _, shares: torch.addmm(self._leak @ shares, self._back, shares),
        )

    def _near_the_transcript(self, likelihoods: Tensor, outputs: Tensor) -> tuple[Tensor, Tensor]:
        """The teacher's boundaries may be out by a frame, so each frame may also take either neighbour's output."""
        before, after = torch.cat([outputs[:1], outputs[:-1]]), torch.cat([outputs[1:], outputs[-1:]])
        near = torch.stack([outputs, before, after], dim=1)
        is_new = torch.stack([outputs >= 0, before != outputs, (after != outputs) & (after != before)], dim=1)
        steps = self._steps[near[:, :, None], near.roll(-1, 0)[:, None]]  # [time, from, to, chunk]
        return near, _occupancy(
            likelihoods.gather(1, near) * is_new,
            lambda time, shares: (steps[time] * shares[:, None]).sum(0),
            lambda time, shares: (steps[time] * shares).sum(1),
        )


def _sparse(matrix: Tensor) -> Tensor:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # that sparse matrices are in beta
        rows = matrix.to_sparse_csr()
        return torch.sparse_csr_tensor(rows.crow_indices().int(), rows.col_indices().int(), rows.values(), rows.shape)


_Step = Callable[[int, Tensor], Tensor]


def _occupancy(likelihoods: Tensor, onward: _Step, back: _Step) -> Tensor:
    """Forward-backward over [time, state, chunk]. The steps go between a time and the next."""
    occupancy, reach = torch.empty_like(likelihoods), torch.ones_like(likelihoods[0])
    for time, shares in enumerate(occupancy):
        torch.mul(reach, likelihoods[time], out=shares)
        reach = onward(time, shares.div_(shares.sum(0)))
    ahead = torch.ones_like(reach)
    for time in range(len(occupancy) - 1, 0, -1):
        ahead *= likelihoods[time]
        ahead = back(time - 1, ahead.div_(ahead.sum(0)))
        occupancy[time - 1] *= ahead
    return occupancy.div_(occupancy.sum(1, keepdim=True))
