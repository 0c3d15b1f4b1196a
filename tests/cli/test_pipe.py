import io
import json
import select
import struct
import subprocess
import sys
from subprocess import PIPE

import numpy as np
import pytest
import soundfile

from atros.audio.pipe import Pipe
from atros.base.bundled import locate
from atros.base.errors import AtrosError, AtrosWarning

LAMP, TIMER = "setLight", "startTimer"
PAUSE = bytes(2 * 2 * 16000)


def speech(*names):
    clips = (soundfile.read(locate(f"tasks/home/synthetic-{name}.flac"), dtype="int16")[0] for name in names)
    return b"".join(clip.tobytes() + PAUSE for clip in clips)


def header(size, channels=1, rate=16000):
    description = struct.pack("<HHIIHH", 1, channels, rate, 2 * channels * rate, 2 * channels, 16)
    return b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0" + description + b"LIST\3\0\0\0odd\0data" + struct.pack("<I", size)


def saved(samples, format, subtype=None):
    soundfile.write(file := io.BytesIO(), samples, 16000, subtype, format=format)
    return file.getvalue()


def without_length(wav):
    place = wav.index(b"data") + 4
    return wav[:place] + b"\xff" * 4 + wav[place + 4 :]


def heard(outcome):
    return [(record["id"], record["intent"]) for record in map(json.loads, outcome.stdout.splitlines())]


class Trickle(io.BytesIO):
    def read1(self, size):
        return super().read1(7)


@pytest.mark.parametrize("size", [0, 0x7FFFEFFF, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF])
def test_a_placeholder_length_means_live(size):
    pipe = Pipe(io.BytesIO(header(size) + b"\1\0\2\0\3"), None)
    assert pipe.is_live and pipe.read(16000).tolist() == [1, 2]


@pytest.mark.parametrize("format", ["WAV", "WAVEX"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"])
def test_live_samples_are_those_of_the_file_however_they_arrive(format, subtype):
    wav = saved(np.random.default_rng(0).uniform(-1, 1, (10, 3)), format, subtype)
    live, file = Pipe(Trickle(without_length(wav)), None), Pipe(io.BytesIO(wav), None)
    assert (live.is_live, file.is_live) == (True, False)
    np.testing.assert_allclose(live.read(16000), file.read(16000), atol=0.01)


@pytest.mark.parametrize("format", ["WAV", "FLAC", "OGG", "AIFF", "AU", "CAF", "NIST", "W64", "RF64", "MP3", "HTK"])
def test_a_container_is_not_taken_for_raw_audio(format):
    data = saved(np.zeros(1600), format)
    for rate in [None] if format in ("MP3", "HTK") else [None, 8000]:
        pipe = Pipe(io.BytesIO(data), rate)
        assert not pipe.is_live and pipe.file().read() == data


def test_another_coding_waits_for_the_end():
    with pytest.warns(AtrosWarning, match="only when it ends"):
        assert len(Pipe(io.BytesIO(without_length(saved(np.zeros(640), "WAV", "GSM610"))), None).read(16000)) >= 640


@pytest.mark.parametrize(
    "data", [b"", header(0)[:30], header(0), header(0, channels=0), header(0, rate=0), b"RIFF\0\0\0\0WAVEdata\0\0\0\0"]
)
def test_a_broken_start_is_an_error(data):
    with pytest.raises(AtrosError):
        Pipe(io.BytesIO(data), None).read(16000)


def test_raw_audio_is_cut_into_utterances(run):
    outcome = run("decode tasks/home - --rate 16000 --json", stdin=speech("lamp", "timer"))
    assert heard(outcome) == [("stdin", LAMP), ("stdin-2", TIMER)]


def test_raw_audio_needs_its_rate(run):
    assert "give --rate" in json.loads(run("decode tasks/home - --json", status=1, stdin=PAUSE).stdout)["error"]


def test_silence_is_one_rejection(run):
    assert run("decode tasks/home -", stdin=header(0) + PAUSE).stdout == "[rejected]\n"


def test_a_true_length_means_one_utterance_unless_there_is_a_wake_phrase(run):
    wav = saved(np.frombuffer(speech("timer", "lamp", "timer"), "<i2"), "WAV")
    assert len(heard(run("decode tasks/home - --json", stdin=wav))) == 1
    assert heard(run("decode tasks/home - --json --wake 'turn on the lamp'", stdin=wav)) == [("stdin", TIMER)]


def test_time_limits_reach_the_stream(run):
    flags = "--rate 16000 --json --timeout complete=inf --timeout incomplete=inf"
    assert len(heard(run(f"decode tasks/home - {flags}", stdin=speech("lamp", "timer")))) == 1


@pytest.mark.parametrize("flags", ["--adapt", "tasks/home/synthetic-timer.flac"])
def test_in_a_batch_it_is_one_recording(run, flags):
    assert heard(run(f"decode tasks/home - {flags} --rate 16000 --json", stdin=speech("lamp")))[0] == ("stdin", LAMP)
    assert "live audio" in run(f"decode tasks/home - {flags} --wake computer", status=2).stderr


@pytest.mark.parametrize("limit", ["complete", "complete=0", "complete=nan", "pause=1"])
def test_a_bad_time_limit_is_wrong_usage(run, limit):
    assert "complete=0.8" in run(f"decode tasks/home - --timeout {limit}", status=2).stderr


def test_a_result_comes_before_the_pipe_closes():
    command = [sys.executable, "-m", "atros", "decode", "tasks/home", "-"]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as atros:
        atros.stdin.write(header(0x80000000) + speech("lamp"))
        atros.stdin.flush()
        assert select.select([atros.stdout], [], [], 60)[0]
        assert LAMP in atros.stdout.readline().decode()
        assert (atros.communicate(timeout=60), atros.returncode) == ((b"", b""), 0)
