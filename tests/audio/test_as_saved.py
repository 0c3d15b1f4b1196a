"""Audio as people save it means what the clean recording means, or is refused for its cause."""

import io
import shutil
import subprocess
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import atros
from atros.audio import AUDIO_SUFFIXES, ChunkReader, read_audio
from atros.audio.pipe import Pipe
from atros.base.bundled import locate

CLEAN = locate("tasks/home/synthetic-timer.flac").absolute()
SPEECH, RATE = soundfile.read(CLEAN, dtype="float32")
LAMP = np.resize(soundfile.read(locate("tasks/home/synthetic-lamp.flac"), dtype="float32")[0], len(SPEECH))
PCM, SAID = np.rint(SPEECH * 32768).astype(np.int16), "set a timer for ten minutes"
FAULTS = {
    "dead channel": np.c_[0 * SPEECH, SPEECH],
    "out of phase": np.c_[SPEECH, -SPEECH],
    "faint": SPEECH * 1e-5,
    "16 bits in 32": PCM.astype(np.int32),
    "clipped": (4 * SPEECH).clip(-1, 1),
    "offset": 0.01 * SPEECH + 0.4,
    "digital silence": np.pad(SPEECH, RATE),
}

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


@pytest.fixture(scope="module")
def home():
    return atros.Recognizer("tasks/home")


def saved(container, subtype=None, samples=SPEECH, rate=RATE):
    soundfile.write(file := io.BytesIO(), samples, rate, subtype, format=container)
    return file.getvalue()


def streamed(recognizer, samples, size=999, **options):
    events = recognizer.stream(**options).events(np.split(samples, range(size, len(samples), size)))
    return [event.result for event in events if event.kind == "final"]


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_of_level_and_phase_change_nothing(home, fault):
    assert home.decode(FAULTS[fault], sample_rate=RATE).text == SAID
    [result] = streamed(home, FAULTS[fault])
    assert result.text == SAID
    assert streamed(home, FAULTS[fault], 20_000)[0].words == result.words


@pytest.mark.parametrize(("container", "subtype"), [("MP3", None), ("OGG", "OPUS"), ("NIST", "ULAW"), ("WAV", "ALAW")])
def test_codings_as_bytes_and_on_a_pipe(home, container, subtype):
    data = saved(container, subtype)
    assert home.decode(data).text == SAID
    np.testing.assert_array_equal(Pipe(io.BytesIO(data), None).read(RATE), read_audio(data, RATE))


def test_a_channel_can_be_chosen(home):
    both = np.c_[LAMP, SPEECH]
    assert home.decode(saved("WAV", samples=both), channel=1).text.startswith("turn on the lamp")
    assert home.decode(both.T, sample_rate=RATE, channel=2).text == streamed(home, both, channel=2)[0].text == SAID
    for channel in 0, 3, "left":
        with pytest.raises(atros.AtrosError, match="there is no channel"):
            home.decode(both, sample_rate=RATE, channel=channel)
    with pytest.raises(atros.AtrosError, match="no channel 2, as this audio has 1"):
        home.stream(channel=2).feed(PCM)


def test_a_typed_memory_view_and_many_channels_are_not_misread():
    for samples in memoryview(SPEECH), np.tile(PCM, (16, 1)):
        np.testing.assert_array_equal(read_audio(samples, RATE, RATE), PCM)


@settings(max_examples=30)
@given(st.sampled_from([1, -1, 0]), st.booleans(), st.lists(st.integers(20, 60) | st.integers(20, 4000)))
def test_chunking_does_not_change_the_mix(sign, channels_first, cuts):
    both, reader = np.c_[SPEECH, sign * SPEECH + LAMP / 4][8000:12000], ChunkReader(RATE, RATE)
    chunks = [both[start:end] for start, end in pairwise([0, *sorted(cuts), None])]
    mixed = np.concatenate([reader.feed(chunk.T if channels_first else chunk) for chunk in chunks])
    np.testing.assert_array_equal(mixed, read_audio(both, RATE, RATE))


@pytest.mark.parametrize("length", [0, 2048, 0x7FFFF000, 0xFFFFFFDB])
def test_a_wav_of_the_wrong_length_is_read_whole(length, tmp_path):
    data = bytearray(saved("WAV", samples=PCM))
    data[4:8], data[40:44] = (length + 36).to_bytes(4, "little"), length.to_bytes(4, "little")
    (tmp_path / "a.wav").write_bytes(data)
    np.testing.assert_array_equal(read_audio(tmp_path / "a.wav", RATE), PCM)
    np.testing.assert_array_equal(Pipe(io.BytesIO(data), None).read(RATE), PCM)


@pytest.mark.parametrize("tag", [b"LIST\xc8\0\0\0", b"id3 \xc8\0\0\0", b"TAG"])
def test_tags_after_the_samples_are_not_sound(tag):
    np.testing.assert_array_equal(read_audio(saved("WAV", samples=PCM) + tag + b"x" * 200, RATE), PCM)


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_an_mp3_that_understates_its_length_is_read_whole(rate):
    data = saved("MP3", rate=rate)
    for longer, copies in (data.replace(b"Xing", bytes(4)), 1), (data + data, 2):
        assert 0 <= len(read_audio(longer, rate)) - copies * len(SPEECH) < 8000


@pytest.mark.parametrize("container", ["MP3", "NIST"])
def test_cut_off_files_are_named(container):
    with pytest.raises(atros.AtrosError, match="cut off"):
        read_audio(saved(container)[:-500], RATE)


def test_compressed_sphere_is_named():
    with pytest.raises(atros.AtrosError, match="sph2pipe"):
        read_audio(saved("NIST").replace(b"-s3 pcm", b"-s26 pcm,embedded-shorten-v2.00"), RATE)


@needs_ffmpeg
@pytest.mark.parametrize("picture", [[], ["-f", "lavfi", "-i", "color=s=16x16", "-shortest"]])
def test_an_mpeg_programme_stream(home, picture, tmp_path):
    subprocess.run(["ffmpeg", "-v", "error", "-i", CLEAN, *picture, tmp_path / "a.mpeg"], check=True)
    assert home.decode(tmp_path / "a.mpeg").text == home.decode((tmp_path / "a.mpeg").read_bytes()).text == SAID


@needs_ffmpeg
@pytest.mark.parametrize("name", ["-a.m4a", "concat:a.webm", "a.wma", "a.oga"])
def test_ffmpeg_reads_what_libsndfile_cannot(home, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run(["ffmpeg", "-v", "error", "-i", CLEAN, tmp_path / name], check=True)
    data = Path(name).read_bytes()
    assert home.decode(name).text == home.decode(data).text == SAID
    assert len(read_audio(name, RATE, span=(0.5, 1))) == RATE // 2
    with pytest.raises(atros.AtrosError, match="cut off"):
        home.decode(data[: len(data) // 2])


@needs_ffmpeg
@pytest.mark.parametrize(
    ("suffix", "options"),
    [(".wma", "-f asf -c wmav2"), (".oga", "-f oga -c flac"), (".caf", "-f caf"), (".wv", "-f wv")],
)
def test_rarer_formats_are_read_even_if_written_to_a_pipe(home, suffix, options):
    data = subprocess.check_output(["ffmpeg", "-v", "error", "-i", CLEAN, *options.split(), "-"])
    assert (home.decode(data).text, suffix in AUDIO_SUFFIXES) == (SAID, True)


def test_utf16_text_is_refused_without_noise(capfd):
    with pytest.raises(atros.AtrosError, match="UTF-16 text"):
        read_audio(io.BytesIO(SAID.encode("utf-16") * 9), RATE)
    assert not capfd.readouterr().err


def test_a_stream_takes_a_whole_recording(home):
    for audio in SPEECH, np.c_[PCM, PCM], PCM.tobytes():
        assert [event.result.text for event in home.stream(RATE).events(audio) if event.kind == "final"] == [SAID]


def test_a_playlist_is_not_followed(tmp_path):
    shutil.copy(CLEAN, tmp_path / "a.flac")
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile a.flac\n")
    with pytest.raises(atros.AtrosError, match="not audio"):
        read_audio(tmp_path / "list.m4a", RATE)


def test_without_ffmpeg_the_message_says_so(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(atros.AtrosError, match="need ffmpeg"):
        read_audio(b"\0\0\0\x18ftypM4A " + bytes(99), RATE)


SHORT = [saved(container, samples=PCM[8000:11000]) for container in ("WAV", "FLAC", "NIST", "MP3", "OGG", "AIFF", "AU")]


@pytest.mark.filterwarnings("ignore::atros.AtrosWarning")
@settings(max_examples=200)
@given(st.sampled_from(SHORT), st.dictionaries(st.integers(0, 160), st.integers(0, 255), max_size=4), st.integers(0))
def test_a_damaged_file_is_read_or_refused(original, changes, length):
    data = bytes(changes.get(place, byte) for place, byte in enumerate(original))[: length or None]
    with suppress(atros.AtrosError):
        assert np.isfinite(read_audio(io.BytesIO(data), RATE)).all()
    with suppress(atros.AtrosError):
        assert np.isfinite(Pipe(io.BytesIO(data), None).read(RATE)).all()
