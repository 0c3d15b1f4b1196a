from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atros.audio import ChunkReader, read_audio
from atros.base.errors import AtrosError

PCM = np.random.default_rng(0).integers(-9000, 9000, 6000).astype(np.int16)


@settings(max_examples=40)
@given(st.sampled_from([8000, 16000, 44100, 48000]), st.booleans(), st.lists(st.integers(0, 2 * len(PCM))))
def test_chunking_changes_nothing(rate, as_bytes, cuts):
    source, reader = PCM.tobytes() if as_bytes else PCM, ChunkReader(rate, 16000)
    parts = [reader.feed(source[start:end]) for start, end in pairwise([0, *sorted(cuts), None])]
    samples = np.concatenate([*parts, reader.finish()])
    assert len(samples) == round(len(PCM) * 16000 / rate)
    np.testing.assert_array_equal(samples, read_audio(PCM, 16000, rate))


@pytest.mark.parametrize("rate", [8000, 16000])
def test_a_finished_reader_takes_no_more(rate):
    reader = ChunkReader(rate, 16000)
    assert len(reader.finish()) == 0
    with pytest.raises(AtrosError, match="finished"):
        reader.feed(PCM)


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 44101, 48000, 192000])
@pytest.mark.parametrize("share", [0.05, 0.9])
def test_a_tone_in_the_band_keeps_its_level_and_its_time(rate, share):
    hertz = share * min(rate, 16000) / 2
    expected = 32768 * tone(hertz, 16000)
    np.testing.assert_allclose(read_audio(tone(hertz, rate), 16000, rate)[200:-200], expected[200:-200], atol=8)


@pytest.mark.parametrize(("rate", "hertz"), [(22050, 8050), (44100, 9000), (48000, 8020), (48000, 23000)])
def test_a_tone_above_the_band_is_damped_by_80_db(rate, hertz):
    assert np.abs(read_audio(tone(hertz, rate), 16000, rate)[200:-200]).max() < 32768e-4


def tone(hertz, rate):
    return np.sin(2 * np.pi * hertz * np.arange(rate // 5) / rate)
