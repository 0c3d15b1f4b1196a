"""The TDNN in floating point for PyTorch, and its conversion to and from 8 bits."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import torch
from torch import Tensor, nn

from atros.acoustic.tdnn import Layer, NeuralNetwork
from atros.base.native import Floats, Ints


class _Shape(NamedTuple):
    taps: int
    present: int
    dilation: int = 1
    stride: int = 1
    bypass: bool = True


# The look-ahead is 4 frames in the first layer and 3 in each of five more: 190 ms. The others only look back.
_AHEAD = _Shape(2, 0)
_SHAPES = (
    _Shape(7, 2, stride=3, bypass=False),
    *(shape for dilation in (1, 1, 2, 2, 4) for shape in (_Shape(2, 1, dilation), _AHEAD)),
    _Shape(2, 1, dilation=8),
    _Shape(2, 1),
)
_NEW_LAYER_GAIN = 0.02  # at zero, its ReLU would pass no gradient
_PRIOR_FRAMES = 3  # at the overall mean, for an output that is seldom seen
_RIDGE = 0.01  # of the mean variance, since a dead unit has none
_LDA_SCALE = 0.5  # the activations are not Gaussian, so the analysis is too sure


class _Block(nn.Module):
    """Convolution, batch normalisation and ReLU, on [time, channel]."""

    def __init__(self, inputs: int, outputs: int, shape: _Shape) -> None:
        super().__init__()
        self.shape = shape
        self.linear = nn.Linear(shape.taps * inputs, outputs, bias=False)
        self.norm = nn.BatchNorm1d(outputs)
        nn.init.constant_(self.norm.weight, 0.3 if shape.bypass else 1)

    @classmethod
    def of(cls, layer: Layer) -> Self:
        """Its normalisation stays fixed, since a few recordings would mislead it."""
        outputs, taps, inputs = layer.weights.shape
        block = cls(inputs, outputs, _Shape(taps, layer.present, layer.dilation, layer.stride, layer.bypass))
        weights = _floats(layer)
        sizes = weights.norm(dim=1) + 1e-9  # kept apart, so that one learning rate suits every layer
        block.linear.weight.data = weights / sizes[:, None]
        block.norm.weight.data = sizes
        block.norm.bias.data = torch.tensor(layer.biases)
        block.eval()
        return block

    def forward(self, frames: Tensor) -> Tensor:
        taps = self._taps(frames)
        output: Tensor = self.norm(self.linear(torch.cat(taps, dim=1))).relu_()
        return output + taps[self.shape.present] if self.shape.bypass else output

    def unfreeze(self, frames: Tensor) -> None:
        """Its normalisation follows the batches from now on. On these frames, its outputs stay as they were."""
        variance, mean = torch.var_mean(self.linear(torch.cat(self._taps(frames), dim=1)), dim=0, correction=0)
        norm = self.norm
        gain = norm.weight / (norm.running_var + norm.eps).sqrt()
        norm.bias += gain * (mean - norm.running_mean)
        norm.weight.copy_(gain * (variance + norm.eps).sqrt())
        norm.running_mean.copy_(mean)
        norm.running_var.copy_(variance)
        self.train()

    def _taps(self, frames: Tensor) -> list[Tensor]:
        count, _, dilation, stride, _ = self.shape
        usable = len(frames) - (count - 1) * dilation
        return [frames[tap * dilation : tap * dilation + usable : stride] for tap in range(count)]

    def export(self) -> Layer:
        """The normalisation is folded into the weights."""
        state = {name: value.cpu().numpy() for name, value in self.state_dict().items()}
        gain = state["norm.weight"] / (state["norm.running_var"] + self.norm.eps) ** 0.5
        weights = (gain[:, None] * state["linear.weight"]).reshape(len(gain), self.shape.taps, -1)
        _, present, dilation, stride, bypass = self.shape
        biases = state["norm.bias"] - gain * state["norm.running_mean"]
        return Layer.quantised(
            weights, biases, present=present, dilation=dilation, stride=stride, rectify=True, bypass=bypass
        )


class FloatTdnn(nn.Module):
    def __init__(self, blocks: Sequence[_Block], first_output: Ints, log_priors: Floats) -> None:
        super().__init__()
        self.blocks = list(blocks)
        self.first_output = first_output
        self.body = nn.Sequential(*blocks)
        self.head = nn.Linear(blocks[-1].linear.out_features, len(log_priors))
        self.log_priors = nn.Parameter(torch.tensor(log_priors, dtype=torch.float32))  # LF-MMI moves them

    @classmethod
    def new(cls, inputs: int, width: int, first_output: Ints, log_priors: Floats) -> Self:
        blocks = [_Block(width if index else inputs, width, shape) for index, shape in enumerate(_SHAPES)]
        return cls(blocks, first_output, log_priors)

    @classmethod
    def of(cls, trained: NeuralNetwork) -> Self:
        *body, head = trained.layers
        first_output = trained.first_output
        network = cls(list(map(_Block.of, body)), first_output, trained.log_priors[len(first_output) :])
        network.head.weight.data = _floats(head)
        network.head.bias.data = torch.tensor(head.biases)
        return network

    @classmethod
    def transferred(cls, trained: NeuralNetwork, first_output: Ints, log_priors: Floats, frozen: int) -> Self:
        """The hidden layers of `trained` under new outputs. The lowest `frozen` of them will not learn."""
        network = cls(list(map(_Block.of, trained.layers[:-1])), first_output, log_priors)
        network.body[:frozen].requires_grad_(False)
        return network

    def estimate_head(self, batches: Tensor, outputs: Tensor) -> None:
        """Sets the last layer by linear discriminant analysis, from [batch, frame, band] and [batch, time].

        A random one would take many updates to learn, and its gradients would meanwhile damage the layers below.
        """
        with torch.no_grad():
            hidden = torch.cat([self.body(frames) for frames in batches])
            outputs = outputs.flatten()
            centre = hidden.mean(dim=0)
            hidden -= centre
            counts = torch.bincount(outputs, minlength=len(self.log_priors)) + _PRIOR_FRAMES
            means = torch.zeros_like(self.head.weight).index_add_(0, outputs, hidden) / counts[:, None]
            covariance = (hidden - means[outputs]).T.cov()
            covariance.diagonal().add_(_RIDGE * covariance.diagonal().mean())
            weights = torch.linalg.solve(covariance, means.T).T
            biases = -(weights * (centre + means / 2)).sum(dim=1)
            self.head.weight.copy_(_LDA_SCALE * weights)
            self.head.bias.copy_(_LDA_SCALE * biases + (counts / counts.sum()).log())

    def insert(self, place: int, dilation: int) -> None:
        """A new layer that only looks back, and at first adds next to nothing to what passes by it."""
        width = self.blocks[place - 1].linear.out_features
        block = _Block(width, width, _Shape(2, 1, dilation))
        nn.init.constant_(block.norm.weight, _NEW_LAYER_GAIN)
        self.blocks.insert(place, block)
        self.body = nn.Sequential(*self.blocks)

    def unfreeze(self, frames: Tensor) -> None:
        """For a long training of a network that was read back: fixed normalisation bears only small steps."""
        with torch.no_grad():
            for block in self.blocks:
                if not block.training:
                    block.unfreeze(frames)
                frames = block(frames)

    def forward(self, frames: Tensor) -> Tensor:
        logits: Tensor = self.head(self.body(frames))
        return logits

    def export(self) -> NeuralNetwork:
        tensors = self.head.weight, self.head.bias, self.log_priors
        weights, biases, log_priors = (tensor.detach().cpu().numpy() for tensor in tensors)
        layers = *(block.export() for block in self.blocks), Layer.quantised(weights[:, None], biases)
        by_phone = np.logaddexp.reduceat(log_priors, self.first_output)
        return NeuralNetwork(layers, self.first_output, np.append(by_phone, log_priors))


def _floats(layer: Layer) -> Tensor:
    return torch.tensor(layer.weights.reshape(len(layer.scales), -1) * layer.scales[:, None])
