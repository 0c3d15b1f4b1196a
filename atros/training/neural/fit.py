"""The training loop: cross-entropy and then LF-MMI, with a checkpoint every few minutes."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import torch
from safetensors.torch import load_file, save
from torch import Tensor
from torch.nn import functional

from atros.base import storage
from atros.training.neural.batches import BATCHES_PER_ROUND, Rounds
from atros.training.neural.lfmmi import LfmmiLoss
from atros.training.neural.network import FloatTdnn

_SECONDS_BETWEEN_CHECKPOINTS = 120
_CROSS_ENTROPY_WEIGHT = 0.2  # beside LF-MMI, which alone would overfit
# In a long run, LF-MMI raises the log prior of silence to suit its own graph. In a task, noise then turns into words.
_HIGHEST_SILENCE_PRIOR = -4.5

_MOMENTUM, _WEIGHT_DECAY = 0.9, 0.1
_NEGLIGIBLE = 1e-10  # a dead unit's momentum would fade into denormal numbers, which halve the speed of training
_QUINTIC = 3.4445, -4.775, 2.0315  # Jordan et al. (2024): it lifts small singular values fastest
_ITERATIONS = 4  # of Newton-Schulz


class Schedule(NamedTuple):
    rounds: int
    peak_rate: float
    cross_entropy_only: float  # the share of the rounds before LF-MMI begins

    def rate(self, step: int) -> float:
        """The learning rate: a short warm-up, a plateau, and a long linear decay to zero."""
        steps = self.rounds * BATCHES_PER_ROUND
        return self.peak_rate * min((step + 1) / min(60, steps / 4), 1, (1 - step / steps) / 0.7)


def fit(
    network: FloatTdnn,
    rounds: Rounds,
    schedule: Schedule,
    checkpoint: Path,
    progress: Callable[[int], object],
    compact: bool = False,
) -> list[float]:
    """Returns each round's log likelihood of a frame.

    A `compact` checkpoint is a fifth of the size: it has no optimiser, and its matrices are in half precision. A run
    that resumes from one is as good as an unbroken run, but not the same bit for bit.
    """
    device = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    optimiser = _Optimiser(network.to(device))
    likelihoods = list[float]()
    state = network.state_dict() | ({} if compact else optimiser.state())
    if checkpoint.exists():
        saved = load_file(checkpoint)
        likelihoods = saved.pop("likelihoods").tolist()
        for name, tensor in state.items():
            tensor.copy_(saved[name])
    progress(len(likelihoods))

    lfmmi_loss = LfmmiLoss(rounds.examples, len(network.log_priors), device)
    numbers = range(len(likelihoods), schedule.rounds)
    saved_at = time.monotonic()
    loaders = 1 if device.type == "cpu" else torch.get_num_threads()
    loader = torch.utils.data.DataLoader(rounds, None, sampler=numbers, num_workers=loaders)
    for number, data in zip(numbers, loader, strict=True):
        total = torch.zeros((), device=device)
        batches = zip(*(part.to(device) for part in data), strict=True)
        for step, (features, outputs) in enumerate(batches, number * BATCHES_PER_ROUND):
            logits = network(features)
            loss = functional.cross_entropy(logits, outputs)
            total += loss.detach()
            if number >= schedule.cross_entropy_only * schedule.rounds:
                loss = _CROSS_ENTROPY_WEIGHT * loss + lfmmi_loss(logits - network.log_priors, outputs)
            loss.backward()
            optimiser.step(schedule.rate(step))
        likelihoods.append(-float(total) / BATCHES_PER_ROUND)
        progress(1)
        if number + 1 == schedule.rounds or time.monotonic() > saved_at + _SECONDS_BETWEEN_CHECKPOINTS:
            tensors = {name: tensor.cpu() for name, tensor in state.items()}
            if compact:
                tensors |= {name: tensor.half() for name, tensor in tensors.items() if tensor.ndim == 2}
            with storage.replacing(checkpoint) as draft:
                draft.write_bytes(save(tensors | {"likelihoods": torch.tensor(likelihoods)}))
            saved_at = time.monotonic()
    network.log_priors.data[rounds.silence].clamp_(max=_HIGHEST_SILENCE_PRIOR)
    return likelihoods


class _Optimiser:
    """Muon for the hidden layers' weights, and Adam for the rest.

    PyTorch's own Muon works in 16-bit floats, which many processors only emulate.
    """

    def __init__(self, network: FloatTdnn) -> None:
        self._weights = [block.linear.weight for block in network.blocks if block.linear.weight.requires_grad]
        self._momenta = [torch.zeros_like(weights) for weights in self._weights]
        learning = [tensor for tensor in network.parameters() if tensor.requires_grad]
        self._others = [other for other in learning if all(other is not w for w in self._weights)]
        self._adam = torch.optim.Adam(self._others, lr=0, betas=(0.9, 0.98), fused=True)
        for other in self._others:  # an empty step, so that all its state exists to be saved or restored
            other.grad = torch.zeros_like(other)
        self._adam.step()

    def state(self) -> dict[str, Tensor]:
        """The tensors themselves: to copy into them is to restore it."""
        adam = [value for other in self._others for value in self._adam.state[other].values()]
        return {f"optimiser.{index}": tensor for index, tensor in enumerate([*self._momenta, *adam])}

    def step(self, rate: float) -> None:
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        self._adam.zero_grad()
        for weights, momentum in zip(self._weights, self._momenta, strict=True):
            momentum.copy_(momentum.lerp(weights.grad, 1 - _MOMENTUM).hardshrink(_NEGLIGIBLE))
            direction = _orthogonal(weights.grad.lerp_(momentum, _MOMENTUM))
            # Scaled to the size of Adam's steps, so that one rate serves both.
            weights.data.mul_(1 - rate * _WEIGHT_DECAY).add_(direction, alpha=-rate * 0.2 * max(weights.shape) ** 0.5)
            weights.grad = None


def _orthogonal(matrix: Tensor) -> Tensor:
    """The same singular vectors, with all singular values near one."""
    linear, cubic, quintic = _QUINTIC
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic), matrix, beta=linear)
    return matrix
