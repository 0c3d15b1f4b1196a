import json
import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr
from click.testing import CliRunner

import atros
from atros.adaptation.long_recordings import _runs
from atros.adaptation.segmentation import pieces
from atros.audio import read_audio
from atros.audio.spool import Spool
from atros.cli import program

TEXTS = "set a timer for ten minutes", "turn on the lamp", "set the thermostat to twenty one degrees"
RNG = np.random.default_rng(0)


def test_pieces_are_bounded_and_add_up_whatever_the_blocks():
    samples = RNG.normal(0, 1000, 16000 * 100).astype("f")
    found, again = (list(pieces(np.array_split(samples, count), 16000, 60)) for count in (1, 37))
    assert [piece.first for piece in found] == [piece.first for piece in again]
    assert (np.concatenate([piece.samples for piece in found]) == samples).all()
    assert max(len(piece.samples) for piece in found) <= 30 * 16000


def test_speakers_and_telephones_are_told_apart(say, tmp_path):
    def turn(voice, narrow=False):
        samples = np.concatenate([np.pad(read_audio(say(text, voice), 16000), 4000) for text in TEXTS])
        return soxr.resample(soxr.resample(samples, 16000, 8000), 8000, 16000) if narrow else samples

    turns = [turn("rms"), turn("slt"), turn("rms", narrow=True), turn("rms")]
    soundfile.write(tmp_path / "talk.wav", np.concatenate(turns) / 32768, 16000)
    outcome = CliRunner().invoke(program, ["decode", "tasks/home", str(tmp_path / "talk.wav"), "--segment", "--json"])
    found = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert [result["intent"] for result in found] == ["startTimer", "setLight", "setTemperature"] * 4
    assert [result["speaker"][-1] for result in found] == list("111222333111")
    assert [result["telephone"] for result in found] == [False] * 6 + [True] * 3 + [False] * 3
    assert found[3]["words"][0]["start"] == pytest.approx(len(turns[0]) / 16000 + 0.4, abs=0.3)


@pytest.mark.parametrize("rate", [8000, 16000])
def test_a_short_pause_is_cut_only_where_the_voice_changes(rate, say):
    def trimmed(voice):
        samples = read_audio(say(TEXTS[2], voice), rate)
        loud = np.flatnonzero(np.abs(samples) > 1000)
        return np.pad(samples[loud[0] : loud[-1]], rate // 7)

    man, woman = trimmed("rms"), trimmed("slt")
    found = pieces([np.concatenate([man, man, woman, woman])], rate, 60)
    assert [piece.first / rate for piece in found] == pytest.approx([0, 2 * len(man) / rate], abs=0.15)


@pytest.mark.parametrize("wait", [15, 28.5, 59, 70])
def test_a_long_silence_is_no_part_of_a_piece(wait):
    timer = read_audio("tasks/home/synthetic-timer.flac", 16000)
    samples = np.pad(timer, round(16000 * wait))
    samples = (samples + np.random.default_rng(0).normal(0, 10, len(samples))) / 32768
    (result,) = atros.Recognizer("tasks/home").decode_long(samples, sample_rate=16000)
    assert (result.intent, result.start) == ("startTimer", pytest.approx(wait, abs=0.6))
    assert result.duration < len(timer) / 16000 + 1


@pytest.mark.parametrize(("gain", "offset"), [(1e-4, 0), (0.3, 0.5)])
def test_a_long_file_may_be_faint_or_off_centre(gain, offset, monkeypatch):
    monkeypatch.setattr("atros.decoding.recordings._SECONDS_AT_ONCE", 4)
    timer, recognizer = read_audio("tasks/home/synthetic-timer.flac", 16000), atros.Recognizer("tasks/home")
    samples = np.pad(timer, 32000) / 32768 * gain + offset
    results = [recognizer.decode(samples, sample_rate=16000), *recognizer.decode_long(samples, sample_rate=16000)]
    assert [(result.accepted, result.slots) for result in results] == [(True, {"minutes": 10})] * 2


def test_the_pieces_of_a_recording_make_one_subtitle_file(tmp_path):
    lamp = np.pad(read_audio("tasks/home/synthetic-lamp.flac", 16000), 16000)
    soundfile.write(path := tmp_path / "talk.wav", np.tile(lamp, 3) / 32768, 16000)
    outcome = CliRunner().invoke(program, ["decode", "tasks/home", str(path), "--segment", "--format", "vtt"])
    assert (outcome.stdout.count("WEBVTT"), outcome.stdout.count("lamp")) == (1, 3)


def test_silence_gives_one_rejection():
    (result,) = atros.Recognizer("tasks/home").decode_long(np.zeros(16000 * 70, np.int16), sample_rate=16000)
    assert result.reason == "no speech was heard"


@pytest.mark.parametrize("name", ["timer", "lamp"])
def test_a_long_file_is_one_utterance_in_bounded_memory(name, tmp_path, monkeypatch):
    monkeypatch.setattr("atros.decoding.recordings._SECONDS_AT_ONCE", 5)
    monkeypatch.setattr("atros.audio.files._BLOCK_SAMPLES", 16000)
    recording, recognizer = f"tasks/home/synthetic-{name}.flac", atros.Recognizer("tasks/home")
    soundfile.write(tmp_path / "long.wav", np.pad(read_audio(recording, 16000), 16000 * 60) / 32768, 16000)
    short = recognizer.decode(recording)
    tracemalloc.start()
    result = recognizer.decode(tmp_path / "long.wav")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.text == short.text
    assert (result.accepted, result.intent, result.slots) == (True, short.intent, short.slots)
    assert result.words[0].start == pytest.approx(60 + short.words[0].start, abs=0.1)
    assert peak < 4 * 16000 * 60


def test_a_short_piece_of_dictation_joins_a_neighbour_that_it_touches():
    spans = [range(0, 9), range(9, 11), range(11, 20), range(25, 27), range(27, 46), range(46, 48), range(48, 50)]
    assert _runs([0, 1, 2, 3, 4, 6], spans, rate=1) == [range(2), range(2, 3), range(3, 4), range(4, 5), range(6, 7)]
    with Spool() as spool:
        for span in spans:
            spool.append(np.float32(span))
        assert spool.only([range(1, 3)])[0].tolist() == list(range(9, 20))
