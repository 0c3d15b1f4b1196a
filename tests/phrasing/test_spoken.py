"""All the speech here is synthetic."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import atros
from atros.audio import read_audio

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def home():
    return atros.Recognizer("tasks/home")


def test_politeness(home, say):
    result = home.decode(say("could you turn on the lamp for me"))
    assert (result.text, result.slots) == ("turn on the lamp", {"state": "on", "device": "lamp"})
    assert home.decode(say("did you turn on the lamp")).reason == "what follows 'did you' is no command"


def test_a_correction(home, say):
    result = home.decode(say("set a timer for twenty, I mean ninety minutes"))
    assert (result.text, result.slots) == ("set a timer for ninety minutes", {"minutes": 90})
    assert not home.decode(say("set a timer for twenty, not ninety minutes")).accepted


def test_a_second_command_is_not_taken_for_a_correction(home, say):
    result = home.decode(say("turn on the kitchen light. set a timer for ten minutes"))
    assert result.reason == "heard 2 commands; max_commands is 1"


def test_the_opposite_of_a_verb_need_not_be_in_the_dictionary(say):
    recognizer = atros.Recognizer(atros.Task.from_yaml("intents: {block: block my card, find: find my card}"))
    assert recognizer.decode(say("block my card")).intent == "block"
    assert recognizer.decode(say("unblock my card")).reason == "'unblock' was heard where the task has 'block'"


def test_paraphrase_shows_in_the_confidence(say):
    recognizer = atros.Recognizer("tasks/home", tolerance=0.25)
    own, paraphrased = (recognizer.decode(say(f"{start} the temperature")) for start in ("what is", "tell me"))
    assert own.intent == paraphrased.intent == "getTemperature"
    assert paraphrased.confidence < 0.82 < own.confidence


def test_a_stream_gives_both_commands_in_one_result(say):
    speech = read_audio(say("go ahead and turn on the lamp and then cancel the timer"), 16000)
    stream = atros.Recognizer("tasks/home", max_commands=2).stream(16000)
    events = stream.events(np.array_split(np.pad(speech, 16000).astype(np.int16), 50))
    (final,) = (event.result for event in events if event.kind in ("final", "no_match"))
    assert [command.intent for command in final.commands] == ["setLight", "cancelTimer"]


def test_the_bank_acts_confirms_and_asks_again():
    converse = runpy.run_path(ROOT / "examples/bank.py")["converse"]
    balance, payment, yes = (str(ROOT / f"tasks/bank/synthetic-{name}.flac") for name in ("balance", "payment", "yes"))
    other = str(ROOT / "tasks/home/synthetic-lamp.flac")
    replies = list(converse([balance, other, payment, "no", payment, yes]))
    assert [reply[:6] for reply in replies[1:]] == ["Done: ", "Please", "I hear", "I have", "I hear", "Done: "]
    assert replies[-1] == "Done: pay, amount 12.50 USD, payee Anna, note thanks for dinner."
