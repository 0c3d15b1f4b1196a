import numpy as np
import pytest

from atros.base.native import lib, pointer


@pytest.mark.parametrize(("burst_seconds", "expected"), [(0, False), (0.02, False), (0.1, True)])
def test_a_syllable_must_stand_out_and_last(burst_seconds, expected):
    samples = np.random.default_rng(0).normal(size=16000).astype(np.float32)
    samples[8000 : 8000 + int(16000 * burst_seconds)] *= 30
    assert lib.atros_has_syllable(pointer(samples + 500), len(samples), 16000) == expected
