"""Samples of any type, brought to the one that the front end takes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, require
from atros.base.native import Floats

Samples: TypeAlias = bytes | bytearray | memoryview | NDArray[Any]  # bytes are mono, little-endian int16
Span: TypeAlias = tuple[float, float]  # start and end in seconds; an open end is inf
SAMPLE_TYPES = (bytes, bytearray, memoryview, np.ndarray)

_FULL_SCALE = 32768
_MAX_FLOAT = 16  # mixing may overshoot 1, but not this far


def check_rate(rate: int) -> None:
    require(1000 <= rate <= 768000, f"the sample rate is {rate}; it must be in hertz, from 1000 to 768000")


def sample_range(span: Span, rate: int, length: int) -> slice:
    """The samples that a span covers. It may end late, as times are often rounded up."""
    start, end = span
    require(0 <= start < end, f"there is no stretch from {start:g} to {end:g} s; correct the times")
    first, last = (round(min(time * rate, length)) for time in span)
    require(
        first < last, f"there is no audio from {start:g} to {end:g} s in these {length / rate:g} s; correct the times"
    )
    return slice(first, last)


def scaled(array: NDArray[Any]) -> Floats:
    """At the scale of 16 bits."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if not (kind == "f" or (kind in "iu" and size <= 4)):  # naming a type takes longer than converting a chunk
        raise AtrosError(f"audio cannot be {array.dtype}; give int16 or float32")
    if kind == "f":
        peak = float(np.abs(array).max())
        require(np.isfinite(peak), "the audio holds NaN or infinite samples; mend the step that made it")
        require(peak <= _MAX_FLOAT, f"float audio must lie in [-1, 1] and this reaches {peak:g}; scale it down")
    samples = array.astype(np.float32)
    samples *= _FULL_SCALE if kind == "f" else 256.0 ** (2 - size)
    if kind == "u":
        samples -= _FULL_SCALE
    return samples
