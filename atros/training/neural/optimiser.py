"""Muon for the hidden layers' weights, and Adam for the rest.

PyTorch's own Muon works in 16-bit floats, which many processors only emulate.
"""

import torch
from torch import Tensor

from atros.training.neural.network import FloatNetwork

_MOMENTUM, _WEIGHT_DECAY = 0.9, 0.1
_NEGLIGIBLE = 1e-10  # a dead unit's momentum would fade into denormal numbers, which halve the speed of training
_QUINTIC, _ITERATIONS = (3.4445, -4.775, 2.0315), 4  # Jordan et al. (2024): it lifts small singular values fastest


class Optimiser:
    def __init__(self, network: FloatNetwork) -> None:
        self._weights = [block.linear.weight for block in network.blocks]
        self._momenta = [torch.zeros_like(weights) for weights in self._weights]
        self._others = [other for other in network.parameters() if all(other is not w for w in self._weights)]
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
