import numpy as np
import pytest
from atros.features.vad import SyllableDetector, Vad


@pytest.mark.parametrize(("burst_seconds", "expected"), [(0, False), (0.02, False), (0.1, True)])
@pytest.mark.parametrize("chunks", [1, 97])
def test_a_syllable_must_stand_out_and_last(burst_seconds, expected, chunks):
    samples = np.random.default_rng(0).normal(size=16000).astype(np.float32)
    detector = SyllableDetector(16000)
    samples[8000 : 8000 + int(16000 * burst_seconds)] *= 30
    for chunk in np.array_split(samples + 500, chunks):
        detector.feed(chunk)
    assert detector.found == expected


def test_speech_is_both_near_the_peak_and_above_the_floor():
    vad, levels = Vad(below_peak=20, above_floor=5), [10, 35, 45, 60]
    assert vad.is_speech(levels, peak=60, floor=0).tolist() == [False, False, True, True]
    assert vad.is_speech(levels, peak=60, floor=42).tolist() == [False, False, False, True]
