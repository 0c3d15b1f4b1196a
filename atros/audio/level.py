"""Two faults of level that the front end cannot hear through: a large offset, and sound below its floors."""

from collections.abc import Iterable, Iterator

import numpy as np

from atros.base.native import Floats

_HARMLESS_OFFSET = 300  # a hundredth of full scale
_FAINT, _STEP, _MOST_GAIN = 64, 64, 2**24  # a swing of under 64 is 60 dB below full scale


class Level:
    """Learns from audio as it comes. Audio that has neither fault passes untouched."""

    def __init__(self) -> None:
        self._offset, self._gain, self._swing = 0.0, 1, 0.0

    def learn(self, samples: Floats) -> bool:
        """Whether the correction has changed. The first sound fixes the offset, and the loudest the gain."""
        if self._swing >= _FAINT or not len(samples) or (swing := float(np.ptp(samples))) <= self._swing:
            return False
        before = self._offset, self._gain
        if not self._swing and abs(mean := float(samples.mean())) > min(_HARMLESS_OFFSET, _STEP * swing):
            self._offset = mean
        self._swing, self._gain = swing, 1
        while swing * self._gain < _FAINT and self._gain < _MOST_GAIN:
            self._gain *= _STEP
        return before != (self._offset, self._gain)

    def corrected(self, samples: Floats) -> Floats:
        is_needed = self._offset or self._gain > 1
        return (samples - np.float32(self._offset)) * np.float32(self._gain) if is_needed else samples


def levelled(samples: Floats) -> Floats:
    """A whole recording, corrected."""
    return next(levelled_blocks([samples]))


def levelled_blocks(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """Each block is corrected by what has been heard up to its end."""
    level = Level()
    for block in blocks:
        level.learn(block)
        yield level.corrected(block)
