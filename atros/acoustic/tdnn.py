"""A small time-delay neural network (TDNN) with 8-bit weights, which turns features into the scores of senones."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from atros.base.errors import require
from atros.base.lazy import cached_property
from atros.base.native import CData, Floats, Ints, SignedBytes, ffi, is_bounded, lib, pointer, record
from atros.features.vad import QuietTimer

_DAMAGED = "the model's network does not fit together; make the model again"
_PANEL: int = lib.ATROS_PANEL
_FRAMES_A_CALL = 384  # few enough for a layer's inputs to stay in the cache beside its weights
_QUIET_FRAMES_SCORED = 24  # before any are skipped, so that the scores that get repeated are those of a pause


@dataclass(frozen=True, eq=False)
class Layer:
    """A convolution over time. The tap numbered `present` is at the output's own time; later ones look ahead."""

    weights: SignedBytes  # [output, tap, input]
    scales: Floats  # by output
    biases: Floats
    present: int = 0
    dilation: int = 1
    stride: int = 1
    rectify: bool = False
    bypass: bool = False  # add the input to the output

    def __post_init__(self) -> None:
        require(self.weights.ndim == 3 and 0 < self.weights[:1].size <= 2**16, _DAMAGED)
        outputs, taps, inputs = self.weights.shape
        require(
            self.scales.shape == self.biases.shape == (outputs,)
            and is_bounded([self.scales, self.biases])
            and 0 <= self.present < taps
            and 1 <= self.dilation <= 64
            and 1 <= self.stride <= min(8, self.span)
            and (not self.bypass or inputs == outputs),
            _DAMAGED,
        )

    @classmethod
    def quantised(cls, weights: Floats, biases: Floats, **shape: int | bool) -> Self:
        scales = np.maximum(np.abs(weights).max(axis=(1, 2)), 1e-12) / 127
        codes = np.round(weights / scales[:, None, None]).astype(np.int8)
        return cls(codes, scales.astype(np.float32), biases.astype(np.float32), **shape)  # type: ignore[arg-type]

    @property
    def span(self) -> int:
        """The input frames that one output needs."""
        return (int(self.weights.shape[1]) - 1) * self.dilation + 1

    @cached_property
    def native(self) -> CData:
        outputs, taps, inputs = self.weights.shape
        spare = 0, -outputs % _PANEL
        rows = np.pad(self.weights.reshape(outputs, -1), (spare, (0, -taps * inputs % 4)))
        return record(
            "atros_layer",
            inputs=inputs,
            outputs=outputs,
            taps=taps,
            quads=rows.shape[1] // 4,
            dilation=self.dilation,
            stride=self.stride,
            bypass=self.present if self.bypass else -1,
            rectify=self.rectify,
            weights=rows.view(np.int32).reshape(len(rows) // _PANEL, _PANEL, -1).swapaxes(1, 2).copy().view(np.int8),
            weight_sums=rows.sum(axis=1, dtype=np.int32).astype(np.float32),
            scales=np.pad(self.scales, spare),
            biases=np.pad(self.biases, spare),
        )


@dataclass(frozen=True, eq=False)
class NeuralNetwork:
    """Its outputs are tied states, sorted by phone. The senones are first each phone as a whole, and then those."""

    layers: tuple[Layer, ...]
    first_output: Ints  # by phone
    log_priors: Floats  # by senone

    def __post_init__(self) -> None:
        require(0 < len(self.layers) <= 100 and self.stride <= 8 and sum(self.reach) <= 1000, _DAMAGED)
        outputs = len(self.layers[-1].weights)
        require(
            all(len(one.weights) == other.weights.shape[2] for one, other in pairwise(self.layers))
            and self.first_output.ndim == 1
            and self.first_output[:1].tolist() == [0]
            and (np.diff(self.first_output, append=outputs) > 0).all()
            and self.log_priors.shape == (len(self.first_output) + outputs,)
            and is_bounded(self.log_priors),
            _DAMAGED,
        )

    @property
    def dimension(self) -> int:
        return int(self.layers[0].weights.shape[2])

    @cached_property
    def stride(self) -> int:
        return math.prod(layer.stride for layer in self.layers)

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The feature frames that an output sees before and after its own."""
        past, future, step = 0, 0, 1
        for layer in self.layers:
            past += step * layer.present * layer.dilation
            future += step * (layer.span - 1 - layer.present * layer.dilation)
            step *= layer.stride
        return past, future

    @cached_property
    def native_fields(self) -> dict[str, Any]:
        return {
            "depth": len(self.layers),
            "phones": len(self.first_output),
            "layers": ffi.new("atros_layer[]", [layer.native[0] for layer in self.layers]),
            "first_output": np.append(self.first_output, np.int32(len(self.layers[-1].weights))),
            "log_priors": self.log_priors,
        }


class NeuralStream:
    """Scores as features arrive: log posteriors less log priors, times `scale`. Chunk sizes change nothing."""

    def __init__(self, network: NeuralNetwork, scale: float, portable: bool = False) -> None:
        self.network = network
        self._portable = portable
        self._native = record("atros_tdnn", scale=scale, **network.native_fields)
        held = np.empty(sum(layer.span * layer.weights.shape[2] for layer in network.layers), np.float32)
        self._held = pointer(np.zeros(len(network.layers), np.int32)), pointer(held)
        self._newest: Floats | None = None

    def feed(self, frames: Floats, last: bool = False) -> Floats:
        frames = self._padded(frames, last)
        scores = np.empty((len(frames) // self.network.stride + 1, len(self.network.log_priors)), np.float32)
        done = 0
        for first in range(0, len(frames), _FRAMES_A_CALL):
            piece = frames[first : first + _FRAMES_A_CALL]
            arrays = pointer(piece), len(piece), pointer(scores[done:])
            count = lib.atros_tdnn_feed(self._native, *self._held, *arrays, self._portable)
            if count < 0:
                raise MemoryError
            done += count
        return scores[:done]

    def _padded(self, frames: Floats, last: bool) -> Floats:
        """The first and the last frame stand in for those beyond the ends."""
        past, future = self.network.reach
        parts = [np.repeat(frames[:1], past, axis=0), frames] if self._newest is None else [frames]
        if len(frames):
            self._newest = frames[-1:]
        if last and self._newest is not None:
            parts.append(np.repeat(self._newest, future, axis=0))
        return np.concatenate(parts, dtype=np.float32).reshape(-1, self.network.dimension)


class SilenceSkippingStream:
    """Does not run the network in a long silence, and repeats its last scores instead.

    The scores lag behind the input. So when a sound comes, there is still time to run the frames that led up to it.
    """

    def __init__(self, stream: NeuralStream, quiet: QuietTimer) -> None:
        self._stream = stream
        self._quiet = quiet
        self._stride = stream.network.stride
        self._lag = math.ceil(stream.network.reach[1] / self._stride) * self._stride
        self._held = self._skipped = self._newest = np.zeros((0, stream.network.dimension), np.float32)

    def feed(self, frames: Floats, last: bool = False) -> Floats:
        frames = np.concatenate([self._held, frames])
        frames, self._held = np.split(frames, [len(frames) // self._stride * self._stride])
        quiet_for = self._quiet.feed(frames).reshape(-1, self._stride).min(axis=1)
        skips = quiet_for > self._lag + _QUIET_FRAMES_SCORED
        scores = []
        for first, end in pairwise(np.flatnonzero(np.diff(skips, prepend=-1, append=-1)).tolist()):
            run = frames[first * self._stride : end * self._stride]
            scores.append(self._skip(run) if skips[first] else self._score(run))
        if last:
            scores.append(self._score(self._held, last))
        return np.concatenate(scores) if scores else self._stream.feed(frames)

    def _skip(self, frames: Floats) -> Floats:
        skipped = np.concatenate([self._skipped, frames])
        self._skipped = skipped[max(len(skipped) - self._lag, 0) :]
        return np.broadcast_to(self._newest, (len(frames) // self._stride, self._newest.shape[1]))

    def _score(self, frames: Floats, last: bool = False) -> Floats:
        scores = self._stream.feed(np.concatenate([self._skipped, frames]), last)
        scores = scores[len(self._skipped) // self._stride :]
        self._skipped = self._skipped[:0]
        self._newest = scores[-1:]
        return scores
