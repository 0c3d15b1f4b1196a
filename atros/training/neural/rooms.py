"""Measured room responses."""

from pathlib import Path

import numpy as np

from atros.audio import read_audio
from atros.base.errors import require
from atros.base.native import Floats
from atros.training.neural.targets import RATE

_LEAD = 8  # samples kept before the peak, over which resampling has spread it
_DIRECT = RATE // 400  # the first 2.5 ms count as the direct sound


def read_room(path: Path) -> Floats:
    """It begins with the direct sound, so that speech stays in time with its alignment. Its energy is one."""
    response = read_audio(path, RATE)
    require(response.any(), f"{path} is silent; give a room's impulse response")
    response = response[max(np.abs(response).argmax() - _LEAD, 0) :][:RATE]
    return np.asarray(response / np.linalg.norm(response), np.float32)


def at_a_distance(response: Floats, times: float) -> Floats:
    """The direct sound falls with distance, and the reverberation does not."""
    moved = response.copy()
    moved[:_DIRECT] /= times
    return moved
