"""Meaning and rejection, on synthetic speech made with flite as the tests run, and on a few real recordings."""

import json

import numpy as np
import pytest
import soundfile

import atros
from benchmarks.noise import RATE, non_speech

TASK = """
intents:
  timer: ["set a timer for {minutes} minutes"]
  light: ["turn {state} the {device}"]
  play: ["play {song} in the {room}"]
slots:
  minutes: {type: number, min: 1, max: 10}
  state: [on, off]
  device: [lamp_2, "Zoë's TV", 3D printer, zorblax]
  room: [kitchen, {say: living room, value: lounge}]
  song: {type: wildcard}
"""


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    (path := tmp_path_factory.mktemp("task") / "task.yaml").write_text(TASK, "utf-8")
    return atros.Task.load(path)


@pytest.fixture(scope="module")
def recognizer(task):
    with pytest.warns(atros.AtrosWarning, match=r"guessed how to say zorblax \(Z "):
        return atros.Recognizer(task)


@pytest.mark.parametrize(
    ("said", "intent", "slots"),
    [
        ("set a timer for seven minutes", "timer", {"minutes": 7}),
        ("turn on the lamp two", "light", {"state": "on", "device": "lamp_2"}),
        ("turn off the three D printer", "light", {"state": "off", "device": "3D printer"}),
        ("turn on the zorblax", "light", {"state": "on", "device": "zorblax"}),
        ("um, please set a timer for two minutes", "timer", {"minutes": 2}),
        ("set a timer for, uh, five minutes, thank you", "timer", {"minutes": 5}),
    ],
)
def test_speech_and_text_give_the_same_meaning(recognizer, say, said, intent, slots):
    for result in recognizer.decode(say(said)), recognizer.task.parse(said):
        assert (result.accepted, result.intent, result.slots) == (True, intent, slots)


def test_a_wildcard_gives_its_time_span_and_leaves_the_rest(recognizer, say):
    result = recognizer.decode(say("play yellow submarine in the living room"))
    play, _, following, *_ = result.words
    assert (result.text, result.slots["room"]) == ("play * in the living room", "lounge")
    assert play.end <= result.slots["song"]["start"] < result.slots["song"]["end"] - 0.5 < following.start
    assert recognizer.task.parse("play thank you in the kitchen, please").slots["song"] == "thank you"
    assert recognizer.task.parse("play Yellow Submarine in the kitchen").slots["song"] == "Yellow Submarine"


def test_typed_text_needs_no_accents(tmp_path):
    (tmp_path / "task.yaml").write_text("language: es\nintents: {luz: [luz del salón]}", "utf-8")
    assert atros.Task.load(tmp_path).parse("Luz del salon").text == "luz del salón"


def test_a_number_out_of_range_is_refused_and_not_bent(recognizer, say):
    result = recognizer.decode(say("set a timer for twelve minutes"))
    assert (result.accepted, result.intent, result.slots, result.entities) == (False, None, {}, ())
    assert result.text == "set a timer for twelve minutes"
    assert "1 to 10" in result.reason


def test_other_speech_is_rejected_unless_the_sensitivity_is_full(say):
    audio = say("the shops close early on sundays")
    assert atros.Recognizer("tasks/robot/robot.gram").decode(audio).confidence < 0.1
    assert not atros.Recognizer("tasks/robot/robot.gram").decode(audio).accepted
    assert atros.Recognizer("tasks/robot/robot.gram", sensitivity=1, beam=400).decode(audio).accepted


def test_the_wrong_word_has_the_lowest_confidence(say):
    words = atros.align(say("pick up the yellow ball"), "pick up the green ball").words
    assert min(words, key=lambda word: word.confidence).word == "green"


def test_silence_hiss_and_clicks_are_never_accepted():
    recognizer = atros.Recognizer("tasks/robot/robot.gram")
    assert not any(
        recognizer.decode(sound, sample_rate=RATE).accepted for sound in non_speech(np.random.default_rng(1))
    )


def test_a_model_of_another_language_is_refused(tmp_path):
    (tmp_path / "task.yaml").write_text("language: es\nintents: {luz: [enciende la luz]}")
    with pytest.raises(atros.AtrosError, match="in 'es' and the model in 'en'; choose another with --model"):
        atros.Recognizer(tmp_path)


def test_real_orders_are_understood_and_real_reading_is_not(shared):
    coffee, read = shared / "data/coffee", shared / "data/read"
    recognizer = atros.Recognizer(coffee / "task.yaml")
    orders = [json.loads(line) for line in (coffee / "clean.jsonl").read_text().splitlines()]
    results = [recognizer.decode(coffee / order["audio"]) for order in orders]
    right = sum((r.intent, r.slots) == (o["intent"], o["slots"]) for r, o in zip(results, orders, strict=True))
    accepted = sum(result.accepted for result in results)
    assert len(orders) == 207
    assert right >= 202  # the README's 97.6%
    assert accepted - right <= 3  # and its 1.4%
    assert sum(result.confidence >= 0.9 for result in results) >= 0.8 * len(orders)
    for audio in sorted((read / "audio").iterdir())[::15]:
        assert not recognizer.decode(soundfile.read(audio)[0], sample_rate=RATE).accepted
