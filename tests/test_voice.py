"""Speaker verification, on synthetic speech. benchmarks/verification.py measures it on real speech."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from click.testing import CliRunner

import atros
from atros.cli import program

SENTENCES = "the old bridge was closed for repairs", "please bring a jacket and some warm shoes", "we leave at eight"
ORDER = "set the thermostat to twenty one degrees"
RNG = np.random.default_rng(0)


@pytest.fixture(scope="module")
def enrolment(say):
    return {name: [say(text, name) for text in SENTENCES] for name in ("rms", "slt")}


@pytest.fixture(scope="module")
def voices(enrolment):
    return {name: atros.Voice.enroll(recordings) for name, recordings in enrolment.items()}


@pytest.fixture(scope="module")
def orders(say):
    return {name: soundfile.read(say(ORDER, name))[0] for name in ("rms", "slt", "awb")}


def run(*arguments):
    return CliRunner().invoke(program, list(map(str, arguments)))


def test_a_voice_accepts_its_own_speaker_alone(voices, orders):
    for name, voice in voices.items():
        assert [one for one in orders if voice.verify(orders[one], sample_rate=16000).accepted] == [name]


def test_a_threshold_changes_only_the_verdict(voices, orders):
    usual = voices["rms"].verify(orders["rms"], sample_rate=16000)
    strict = voices["rms"].verify(orders["rms"], sample_rate=16000, threshold=usual.score + 0.01)
    assert strict == replace(usual, accepted=False, reason="the voice is not similar enough")
    with pytest.raises(atros.AtrosError, match="the threshold is nan"):
        voices["rms"].verify(orders["rms"], sample_rate=16000, threshold=np.nan)


def test_the_form_of_a_recording_hardly_matters(voices, orders):
    voice, order = voices["slt"], orders["slt"]
    forms = [(order / 10, 16000), (np.pad(order, 48000), 16000), (soxr.resample(order, 16000, 44100), 44100)]
    forms += [(np.c_[order, order], 16000), (order / 2 + 0.3, 16000)]
    scores = [voice.verify(samples, sample_rate=rate).score for samples, rate in forms]
    assert scores == pytest.approx([voice.verify(order, sample_rate=16000).score] * len(forms), rel=0.15)


def test_a_long_recording_is_heard_in_parts(voices, orders, monkeypatch):
    samples = np.tile(orders["rms"], 5)
    whole = voices["rms"].verify(samples, sample_rate=16000)
    monkeypatch.setattr("atros.voice._SAMPLES_AT_ONCE", 40000)
    parts = voices["rms"].verify(samples, sample_rate=16000)
    assert (parts.score, parts.seconds) == pytest.approx((whole.score, whole.seconds), rel=0.1)


@pytest.mark.parametrize("length", [0, 1, 10000])
def test_too_little_speech_is_refused_with_the_amount_needed(length, voices, orders):
    found = voices["rms"].verify(orders["rms"][:length], sample_rate=16000, threshold=-np.inf)
    assert not found.accepted and np.isfinite(found.score)
    assert found.reason == f"there is {found.seconds:g} s of speech, and at least 0.8 s is needed"
    with pytest.raises(atros.AtrosError, match="at least 3 s is needed"):
        atros.Voice.enroll([orders["rms"][:length]], sample_rate=16000)


@pytest.mark.parametrize("sound", [np.zeros(80000), RNG.normal(0, 0.1, 80000), np.sin(np.arange(80000) / 9)])
def test_a_steady_sound_is_not_speech(sound, voices):
    assert not voices["rms"].verify(sound, sample_rate=16000, threshold=-np.inf).accepted
    with pytest.raises(atros.AtrosError, match="at least 3 s is needed"):
        atros.Voice.enroll([sound], sample_rate=16000)


def test_wrong_arguments_are_explained(enrolment, voices):
    with pytest.raises(atros.AtrosError, match="must be a list"):
        atros.Voice.enroll(enrolment["rms"][0])
    with pytest.raises(atros.AtrosError, match="must give each voice a name"):
        atros.Recognizer("tasks/home").stream(voices=list(voices.values()))
    with pytest.raises(atros.AtrosError, match="another speaker model"):
        replace(voices["rms"], model=7)


def test_a_stream_names_the_speaker_and_changes_nothing_else(voices, orders):
    recognizer = atros.Recognizer("tasks/home")
    samples = np.concatenate([np.pad(orders[name], 12000) for name in ("slt", "awb", "rms")])
    plain, marked = (list(recognizer.stream(voices=given).events(samples)) for given in (None, voices))
    assert [event.result.speaker for event in marked if event.kind == "final"] == ["slt", None, "rms"]
    assert [replace(event, result=replace(event.result, speaker=None)) for event in marked] == plain


def test_the_speaker_is_named_after_a_switch_and_for_a_rejected_utterance(voices, orders):
    stream = atros.Recognizer("tasks/home").stream(voices=voices, endpoints=False)
    stream.switch(intents=["startTimer"])
    stream.feed(orders["slt"])
    result = stream.finish()
    assert (result.accepted, result.speaker, result.audio[:4]) == (False, "slt", b"RIFF")


def test_the_commands(enrolment, orders, tmp_path):
    for name, samples in orders.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 16000)
    voice = tmp_path / "rms.voice"
    assert run("enroll", *enrolment["rms"], "-o", voice).exit_code == 0
    outcome = run("verify", voice, tmp_path / "rms.wav", tmp_path / "lost.wav", tmp_path / "slt.wav", "--json")
    own, lost, other = map(json.loads, outcome.stdout.splitlines())
    assert (own["id"], own["accepted"], other["id"], other["accepted"]) == ("rms", True, "slt", False)
    assert own["score"] > other["score"] and "lost.wav" in lost["error"] and outcome.exit_code == 1
    outcome = run("verify", voice, tmp_path / "slt.wav", "--threshold", other["score"])
    assert (outcome.exit_code, outcome.stdout) == (0, f"slt\t{other['score']:.2f}\taccepted\n")


def test_the_commands_refuse_wrong_input(enrolment, tmp_path):
    short, voice = enrolment["rms"][2], tmp_path / "a.voice"
    assert "at least 3 s is needed" in run("enroll", short, "-o", voice).stderr
    assert "lost.wav: no such file" in run("enroll", *enrolment["rms"], tmp_path / "lost.wav", "-o", voice).stderr
    assert "speakers; give those of one" in run("enroll", "tasks/home/synthetic.jsonl", "-o", voice).stderr
    assert not voice.exists()
    assert "this is not an atros voice" in run("verify", short, short).stderr


def test_a_verification_is_true_only_if_it_is_accepted(voices, enrolment):
    assert voices["rms"].verify(enrolment["rms"][0])
    assert not voices["rms"].verify(enrolment["slt"][0])


def test_copies_of_a_recording_count_once(enrolment):
    with pytest.raises(atros.AtrosError, match="at least 3 s is needed"):
        atros.Voice.enroll(enrolment["rms"][2:] * 9)


def test_a_recording_is_not_overwritten(enrolment, tmp_path):
    kept = tmp_path / "first.WAV"
    kept.write_bytes(b"RIFF")
    outcome = CliRunner().invoke(program, ["enroll", "-o", str(kept), *map(str, enrolment["rms"])])
    assert (outcome.exit_code, kept.read_bytes()) == (2, b"RIFF") and "would overwrite a recording" in outcome.output
