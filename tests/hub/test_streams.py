import subprocess
import sys

import numpy as np
import pytest
import soundfile

import atros
from atros.base.bundled import locate
from atros.decoding.free_text import free_slots
from tests.hub.fakes import RECORDING, Scribe, ctc_model, spelling

TIMER = "set a timer for ten minutes"
PAUSE = np.zeros(24000, np.int16)
NOTE = "language: en\nintents: {note: 'set a {what:thing} for {1..20:minutes} minutes'}\nslots: {what: {type: text}}"


@pytest.fixture(scope="module")
def speech():
    return soundfile.read(locate(RECORDING), dtype="int16")[0]


@pytest.mark.parametrize("model", [ctc_model(spelling(TIMER)), Scribe(TIMER).model])
def test_a_stream_gives_a_result_at_each_endpoint(model, speech):
    audio = np.concatenate([PAUSE, speech, PAUSE, speech, PAUSE])
    events = list(atros.Recognizer("tasks/home", model).stream().events(np.array_split(audio, 50)))
    assert [event.kind for event in events] == ["speech_start", "barge_in", "final"] * 2
    assert [event.result.slots for event in events[2::3]] == [{"minutes": 10}] * 2
    assert events[2].result.start == pytest.approx(1.5, abs=0.5)
    assert events[5].result.start == pytest.approx(3 + len(speech) / 16000, abs=0.5)
    assert events[5].result.audio is None


def test_a_refused_utterance_keeps_its_audio(speech):
    *_, last = atros.Recognizer("tasks/home", Scribe("good morning").model).stream().events([speech, PAUSE])
    assert (last.kind, last.result.audio[:4]) == ("no_match", b"RIFF")


def test_push_to_talk_hears_the_audio_once(speech):
    scribe = Scribe(TIMER)
    stream = atros.Recognizer("tasks/home", scribe.model).stream(endpoints=False)
    stream.feed(speech)
    assert stream.finish().slots == {"minutes": 10}
    assert scribe.seconds == [pytest.approx(len(speech) / 16000, abs=0.02)]


def test_silence_never_reaches_the_model():
    scribe = Scribe(TIMER)
    recognizer = atros.Recognizer("tasks/home", scribe.model)
    stream = recognizer.stream(endpoints=False)
    stream.feed(PAUSE)
    assert [stream.finish().reason, recognizer.decode(PAUSE, sample_rate=16000).reason] == ["no speech was heard"] * 2
    assert not scribe.seconds


def test_the_bundled_model_listens_for_the_wake_phrase(speech, say):
    scribe = Scribe(TIMER)
    wake = soundfile.read(say("hey computer"), dtype="int16")[0]
    stream = atros.Recognizer("tasks/home", scribe.model).stream(wake="hey computer")
    kinds = [event.kind for event in stream.events([speech, PAUSE, wake, speech, PAUSE])]
    assert (kinds[0], kinds[-1], len(scribe.seconds)) == ("wake", "final", 1)


def test_a_stream_switches_between_kinds_of_model(speech):
    stream = atros.Recognizer("tasks/home").stream()
    stream.switch(atros.Recognizer("tasks/home", Scribe("set a timer for two minutes").model))
    first = stream.feed(np.concatenate([speech, PAUSE]))[-1]
    stream.switch(atros.Recognizer("tasks/home"))
    second = stream.feed(np.concatenate([speech, PAUSE]))[-1]
    assert [first.result.slots, second.result.slots] == [{"minutes": 2}, {"minutes": 10}]


def test_free_text_is_heard_again_and_nothing_else(speech):
    scribe = Scribe(" Pizza Timer.")
    task = atros.Task.from_yaml(NOTE)
    assert free_slots(task.transducer) == {"thing"}
    recognizer = atros.Recognizer(task, free_text_model=scribe.model)
    events = list(recognizer.stream().events([PAUSE, speech, PAUSE]))
    assert [event.kind for event in events].count("barge_in") == 1
    assert "partial" in [event.kind for event in events]
    for result in recognizer.decode(RECORDING), events[-1].result:
        assert result.slots == result.commands[0].slots == {"thing": "pizza timer", "minutes": 10}
        assert (result.text, result.entities[0].text) == ("set a pizza timer for ten minutes", "pizza timer")
    assert scribe.seconds == [pytest.approx(0.45, abs=0.2)] * 2


def test_a_stream_searches_free_text_only_once(speech, monkeypatch):
    monkeypatch.delattr("atros.decoding.engine.native_result")
    stream = atros.Recognizer(atros.Task.from_yaml(NOTE), free_text_model=Scribe("pizza").model).stream(endpoints=False)
    stream.feed(speech)
    result = stream.finish()
    assert (result.slots, result.audio) == ({"thing": "pizza", "minutes": 10}, None)


def test_an_ordinary_recognizer_imports_nothing_for_hub_models():
    script = f"import atros, sys; atros.Recognizer('tasks/home').decode_long('{RECORDING}'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "atros.stream" in modules
    assert "atros.hub" not in modules


def test_a_task_without_free_text_never_asks_the_model():
    scribe = Scribe("anything")
    assert atros.Recognizer("tasks/home", free_text_model=scribe.model).decode(RECORDING).slots == {"minutes": 10}
    assert not scribe.seconds


def test_the_model_for_free_text_is_a_hub_model():
    with pytest.raises(atros.AtrosError, match="must be a hub model"):
        atros.Recognizer("tasks/home", free_text_model="en")
