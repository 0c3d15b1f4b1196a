import numpy as np
import pytest

import atros
from atros.audio import read_audio


@pytest.fixture(scope="session")
def home():
    return atros.Recognizer("tasks/home")


@pytest.fixture(scope="session")
def scene(say):
    """Joins synthetic sentences, trimmed tight, and pauses given in seconds, over a faint hiss."""
    spoken = {}

    def part(item):
        if not isinstance(item, str):
            return np.zeros(round(16000 * item)) if np.isscalar(item) else item
        if item not in spoken:
            samples = read_audio(say(item), 16000)
            loud = np.flatnonzero(np.abs(samples) > 300)
            spoken[item] = samples[loud[0] : loud[-1]]
        return spoken[item]

    def join(*items):
        samples = np.concatenate(list(map(part, items)))
        return (samples + np.random.default_rng(0).normal(0, 8, len(samples))).astype(np.int16)

    return join
