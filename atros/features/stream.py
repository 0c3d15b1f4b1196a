"""The front end at work: its steps in C, and the stream that joins them."""

from collections.abc import Sequence

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, Floats, lib, owned, pointer
from atros.features.htk import LOUD_SPEECH, HtkStyle

_NO_SAMPLES = np.empty(0, np.float32)


class Analyser:
    """Samples to cepstra."""

    def __init__(self, analysis: CData, portable: bool) -> None:
        self._hop, self._width = analysis.hop, analysis.basis.rows
        self._handle = owned(lib.atros_analyser_new(analysis, portable), lib.atros_analyser_free, analysis)

    def feed(self, samples: Floats, last: bool) -> Floats:
        require(samples.ndim == 1, "the front end takes one channel; mix the audio down first")
        samples = np.ascontiguousarray(samples, np.float32)
        cepstra = np.empty((len(samples) // self._hop + 2, self._width), np.float32)
        return cepstra[: lib.atros_analyser_feed(self._handle, pointer(samples), len(samples), last, pointer(cepstra))]


class Stacker:
    """An analyser's cepstra to features."""

    def __init__(self, stacking: CData, mean: Floats, mean_frames: float, portable: bool) -> None:
        self._reach, self._width = stacking.reach, stacking.taps.rows
        handle = lib.atros_stacker_new(stacking, pointer(mean), mean_frames, portable)
        self._handle = owned(handle, lib.atros_stacker_free, stacking)

    def feed(self, cepstra: Floats, last: bool) -> Floats:
        features = np.empty((len(cepstra) + self._reach, self._width), np.float32)
        return features[: lib.atros_stacker_feed(self._handle, pointer(cepstra), len(cepstra), last, pointer(features))]


class EnergyNormaliser:
    """HTK measures energy from a recording's peak. A stream knows only the peak so far."""

    def __init__(self, style: HtkStyle) -> None:
        self._style, self._peak = style, np.float32(LOUD_SPEECH)

    def feed(self, cepstra: Floats, last: bool) -> Floats:
        peaks = np.maximum.accumulate(np.append(self._peak, cepstra[:, -1]))
        self._peak = peaks[-1]
        return self._style.normalised(cepstra, peaks[1:])


class FeatureStream:
    """Features as audio arrives, the same to the bit however it is cut into chunks. For one thread at a time."""

    def __init__(self, steps: Sequence[Analyser | EnergyNormaliser | Stacker]) -> None:
        self._steps, self._finished = steps, False

    def feed(self, samples: Floats) -> Floats:
        """[frames, dimension]: the frames that these samples complete, with the neighbours they need."""
        return self._advance(samples, last=False)

    def finish(self) -> Floats:
        """The frames that were waiting for more audio."""
        return self._advance(_NO_SAMPLES, last=True)

    def _advance(self, values: Floats, last: bool) -> Floats:
        require(not self._finished, "this stream is finished; start a new one")
        self._finished = last
        for step in self._steps:
            values = step.feed(values, last)
        return values
