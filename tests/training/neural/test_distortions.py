import numpy as np
import pytest
import soundfile

from atros.base.errors import AtrosError
from atros.training.neural.distortions import CODECS, at_a_distance, over_a_telephone, read_room
from atros.training.neural.examples import RATE

TIME = np.arange(RATE) / RATE


def tone(hz):
    return (5000 * np.sin(2 * np.pi * hz * TIME)).astype(np.float32)


def gain(sound, hz):
    """It is in phase with the tone, so a delay lowers it."""
    return sound @ tone(hz) / (tone(hz) @ tone(hz))


@pytest.mark.parametrize("codec", CODECS)
def test_a_telephone_keeps_only_its_band_and_does_not_delay_it(codec):
    heard = over_a_telephone(tone(60) + tone(1000) + tone(6000), codec, low_hz=300)
    assert heard.shape == TIME.shape and heard.dtype == np.float32
    assert gain(heard, 1000) == pytest.approx(1, abs=0.1)
    assert abs(gain(heard, 60)) < 0.1 and abs(gain(heard, 6000)) < 0.01


def test_a_room_begins_with_its_direct_sound_which_fades_with_distance(tmp_path):
    measured = np.zeros(3 * RATE)
    measured[[900, 2500]] = -0.8, 0.2
    soundfile.write(tmp_path / "room.wav", measured, RATE)
    response = read_room(tmp_path / "room.wav")
    direct, echo = np.flatnonzero(response)
    assert direct < 16 and echo - direct == 1600
    assert np.linalg.norm(response) == pytest.approx(1)
    np.testing.assert_allclose(at_a_distance(response, 2)[[direct, echo]], response[[direct, echo]] / [2, 1])


def test_a_silent_room_is_refused(tmp_path):
    soundfile.write(tmp_path / "room.wav", np.zeros(100), RATE)
    with pytest.raises(AtrosError, match="is silent"):
        read_room(tmp_path / "room.wav")
