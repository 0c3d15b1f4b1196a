"""A small time-delay neural network (TDNN) with 8-bit weights, which turns features into the scores of senones."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from atros.base.errors import require
from atros.base.lazy import cached_property
from atros.base.native import Fields, Floats, Ints, SignedBytes, array_of, ffi, is_bounded, lib, owned, pointer, record

_DAMAGED = "the model's network does not fit together; make the model again"
_PANEL: int = lib.ATROS_PANEL
_RUN: int = lib.ATROS_RUN
_MOST_IN_A_RUN = 32767 // 127  # of weights of one sign, whose products with any inputs then fit in 16 bits
_FRAMES_A_CALL = 384  # few enough for a layer's inputs to stay in the cache beside its weights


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
        """Each unit's weights are as fine as small runs allow, since those make AVX2 half as fast again."""
        rows = weights.reshape(len(weights), -1)
        # Rounding may add a half to each weight of a run.
        scales = np.maximum(np.abs(rows).max(axis=1) / 127, _largest_runs(rows) / (_MOST_IN_A_RUN - _RUN)).clip(1e-14)
        codes = np.round(weights / scales[:, None, None]).astype(np.int8)
        return cls(codes, scales.astype(np.float32), biases.astype(np.float32), **shape)  # type: ignore[arg-type]

    @property
    def span(self) -> int:
        """The input frames that one output needs."""
        return (int(self.weights.shape[1]) - 1) * self.dilation + 1

    @cached_property
    def native_fields(self) -> Fields:
        outputs, taps, inputs = self.weights.shape
        spare = 0, -outputs % _PANEL
        rows = np.pad(self.weights.reshape(outputs, -1), (spare, (0, -taps * inputs % 4)))
        return {
            "inputs": inputs,
            "outputs": outputs,
            "taps": taps,
            "quads": rows.shape[1] // 4,
            "dilation": self.dilation,
            "stride": self.stride,
            "bypass": self.present if self.bypass else -1,
            "rectify": self.rectify,
            "has_small_runs": bool(_largest_runs(rows).max() <= _MOST_IN_A_RUN),
            "weights": rows.view(np.int32).reshape(len(rows) // _PANEL, _PANEL, -1).swapaxes(1, 2).copy().view(np.int8),
            "weight_sums": rows.sum(axis=1, dtype=np.int32).astype(np.float32),
            "scales": np.pad(self.scales, spare),
            "biases": np.pad(self.biases, spare),
        }


def _largest_runs(rows: Floats | SignedBytes) -> Floats:
    """For each unit, the most that the weights of one sign add up to in either half of a run of quads."""
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % (4 * _RUN))))
    runs = np.ascontiguousarray(padded.T, np.result_type(rows, np.int16)).reshape(-1, _RUN, 2, 2, len(rows))
    positive, both = (part.sum(axis=1, dtype=runs.dtype).sum(axis=2) for part in (np.maximum(runs, 0), runs))
    return np.asarray(np.maximum(positive, positive - both).max(axis=(0, 1)))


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

    def native_fields(self, scale: float) -> Fields:
        return {
            "depth": len(self.layers),
            "phones": len(self.first_output),
            "past": self.reach[0],
            "future": self.reach[1],
            "layers": [layer.native_fields for layer in self.layers],
            "first_output": np.append(self.first_output, np.int32(len(self.layers[-1].weights))),
            "log_priors": self.log_priors,
            "scale": scale,
        }


class NeuralStream:
    """Scores as features arrive: log posteriors less log priors, times `scale`. Chunk sizes change nothing."""

    def __init__(
        self,
        network: NeuralNetwork,
        scale: float,
        portable: bool = False,
        skipping: Fields | None = None,
        silence: int = 0,
    ) -> None:
        """`skipping` has the fields of an `atros_silence_skipping`, and `silence` is the phone for what it skips."""
        self._network = network
        parts = record("atros_tdnn", **network.native_fields(scale)), record("atros_silence_skipping", **skipping or {})
        self._handle = owned(lib.atros_tdnn_stream_new(*parts, silence, portable), lib.atros_tdnn_stream_free, parts)

    def feed(self, frames: Floats, last: bool = False) -> Floats:
        frames = np.ascontiguousarray(frames, np.float32).reshape(-1, self._network.dimension)
        *pieces, rest = np.split(frames, range(_FRAMES_A_CALL, len(frames), _FRAMES_A_CALL))
        return np.concatenate([*(self._scores(piece, last=False) for piece in pieces), self._scores(rest, last)])

    def _scores(self, frames: Floats, last: bool) -> Floats:
        scores = ffi.new("float **")
        count = lib.atros_tdnn_stream_feed(self._handle, pointer(frames), len(frames), last, scores)
        if count < 0:
            raise MemoryError
        senones = len(self._network.log_priors)
        return array_of(scores[0], count * senones).reshape(count, senones)
