import io
import os

import numpy as np
import pytest
import soundfile

from atros.audio import read_audio
from atros.base.errors import AtrosError


def tone(rate=16000):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate)


PCM = np.round(tone() * 32768).astype(np.int16)


def encoded(container, samples=PCM, rate=16000, subtype=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=container)
    return file.getvalue()


@pytest.mark.parametrize("container", ["WAV", "FLAC", "AIFF", "AU", "NIST", "W64", "RF64", "CAF"])
def test_paths_and_open_files_give_the_stored_samples(container, tmp_path):
    path = tmp_path / "señal"
    path.write_bytes(encoded(container))
    with path.open("rb") as file:
        for source in (path, str(path), file):
            samples = read_audio(source, 16000)
            assert samples.dtype == np.float32
            np.testing.assert_array_equal(samples, PCM)


@pytest.mark.parametrize(
    ("container", "subtype", "error"),
    [("WAV", "FLOAT", 1), ("FLAC", "PCM_24", 1), ("WAV", "ULAW", 300), ("OGG", "VORBIS", 500), ("MP3", None, 500)],
)
def test_every_encoding_comes_out_at_int16_scale(container, subtype, error):
    samples = read_audio(io.BytesIO(encoded(container, tone(), subtype=subtype)), 16000)
    assert np.abs(samples - PCM).mean() < error


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_stereo_at_another_rate_is_mixed_and_resampled(rate):
    stereo = np.c_[1.5 * tone(rate), 0.5 * tone(rate)]
    samples = read_audio(io.BytesIO(encoded("WAV", stereo, rate)), 16000)
    np.testing.assert_allclose(samples[300:-300], PCM[300:-300], atol=20)


@pytest.mark.parametrize(
    ("source", "error"),
    [
        (PCM.tobytes(), 0),
        (PCM.astype(">i2"), 0),
        (PCM.astype(np.int32) << 16, 0),
        (((PCM >> 8) + 128).astype(np.uint8), 255),
        (tone(), 0.51),
        (np.c_[PCM + 9, PCM - 9], 0),
        (np.array([PCM + 9, PCM - 9]), 0),
    ],
    ids=["bytes", "big-endian", "int32", "uint8", "float", "channels last", "channels first"],
)
def test_samples_are_scaled_by_their_type(source, error):
    np.testing.assert_allclose(read_audio(source, 16000, 16000), PCM, atol=error, rtol=0)


def test_a_raw_file_needs_its_rate(tmp_path):
    PCM.tofile(tmp_path / "a.raw")
    np.testing.assert_array_equal(read_audio(tmp_path / "a.raw", 16000, 16000), PCM)
    with pytest.raises(AtrosError, match=r"a\.raw: .*give sample_rate"):
        read_audio(tmp_path / "a.raw", 16000)


def test_what_is_written_to_a_pipe_has_no_length_and_is_read_whole():
    wav, flac = bytearray(encoded("WAV")), bytearray(encoded("FLAC"))
    wav[4:8] = wav[40:44] = b"\xff" * 4
    flac[22:26] = bytes(4)
    for data in (wav, flac):
        outlet, inlet = os.pipe()
        os.write(inlet, data)
        os.close(inlet)
        with os.fdopen(outlet, "rb") as pipe:
            np.testing.assert_array_equal(read_audio(pipe, 16000), PCM)


def test_a_long_file_is_joined_from_its_blocks(monkeypatch):
    monkeypatch.setattr("atros.audio.files._BLOCK_SAMPLES", 3000)
    np.testing.assert_array_equal(read_audio(io.BytesIO(encoded("FLAC", np.c_[PCM, PCM])), 16000), PCM)


@pytest.mark.parametrize("container", ["WAV", "FLAC", "AIFF", "AU", "W64", "RF64", "OGG"])
@pytest.mark.parametrize("share", [0.001, 0.5, 0.99])
def test_a_cut_off_file_is_named(container, share, tmp_path):
    data = encoded(container, np.random.default_rng(0).uniform(-0.5, 0.5, 50000))
    (tmp_path / "cut").write_bytes(data[: int(share * len(data))])
    with pytest.raises(AtrosError, match=r"cut: .*cut off"):
        read_audio(tmp_path / "cut", 16000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"", "is empty"),
        (b"a shopping list\n" * 20, "not audio"),
        (encoded("WAV", PCM[:0]), "no samples"),
        (encoded("WAV", np.array([0, np.nan]), subtype="FLOAT"), "NaN"),
    ],
    ids=["missing", "empty", "text", "header only", "NaN"],
)
def test_a_bad_file_is_named(content, message, tmp_path):
    if content is not None:
        (tmp_path / "bad.wav").write_bytes(content)
    with pytest.raises(AtrosError, match=rf"bad\.wav: .*{message}"):
        read_audio(tmp_path / "bad.wav", 16000)


@pytest.mark.parametrize(
    ("source", "rate", "message"),
    [
        (PCM, None, "give sample_rate"),
        (PCM, 16, "in hertz"),
        (np.array([0, np.inf]), 16000, "NaN or infinite"),
        (PCM.astype(float), 16000, r"\[-1, 1\]"),
        (PCM.astype(np.int64), 16000, "cannot be int64"),
        (np.zeros((2, 2, 2)), 16000, "shape"),
        ([0, 1], 16000, "cannot be list"),
        (io.StringIO("text"), None, "mode 'rb'"),
    ],
)
def test_bad_samples_are_explained(source, rate, message):
    with pytest.raises(AtrosError, match=message):
        read_audio(source, 16000, rate)
