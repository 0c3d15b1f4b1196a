import json

import pytest
from websockets.exceptions import ConnectionClosedError, ConnectionClosedOK

from atros.audio import read_audio

PAUSE = bytes(48000)


def configure(socket, **config):
    socket.send(json.dumps({"config": {"sample_rate": 16000} | config}))


def ask(socket, message):
    socket.send(message)
    return json.loads(socket.recv(30))


def speak(socket, audio, end='{"eof" : 1}'):
    return [ask(socket, message) for message in [*(audio[i : i + 6400] for i in range(0, len(audio), 6400)), end]]


def texts(replies):
    return [reply["text"] for reply in replies if reply.get("text")]


def test_each_message_has_one_reply_and_eof_closes(server, pcm):
    with server.vosk() as socket:
        configure(socket)
        replies = speak(socket, pcm["lamp"] + PAUSE + pcm["thermostat"])
        with pytest.raises(ConnectionClosedOK):
            socket.recv(30)
    assert all(("partial" in reply) != ("text" in reply) for reply in replies)
    assert any(reply.get("partial", "").startswith("set the") for reply in replies)
    lamp, heat = [reply for reply in replies if reply.get("text")]
    assert (lamp["text"], heat["intent"], heat["slots"]) == ("turn on the lamp", "setTemperature", {"degrees": 21})
    assert lamp["result"][0].keys() == {"word", "start", "end", "conf"}
    assert heat["result"][0]["start"] > lamp["result"][-1]["end"] + 1


def test_one_long_message_loses_no_utterance(server, pcm):
    with server.vosk() as socket:
        configure(socket, words=0)
        reply = ask(socket, pcm["lamp"] + PAUSE + pcm["thermostat"] + PAUSE)
    assert reply["text"] == "turn on the lamp set the thermostat to twenty one degrees"
    assert (reply["earlier"][0]["intent"], reply["intent"], "result" in reply) == ("setLight", "setTemperature", False)


def test_no_final_holds_the_bytes_that_freeswitch_looks_for(server, pcm):
    with server.vosk() as socket:
        configure(socket)
        socket.send(pcm["lamp"] + PAUSE)
        final = socket.recv(30)
    assert '"partial"' not in final
    assert {"partial", "final"} <= {*json.loads(final)["events"]}


@pytest.mark.parametrize("more", [[], ["[unk]"]])
def test_a_long_phrase_can_be_left_at_any_word(server, say, more):
    spoken = [read_audio(say(text), 16000).astype("<i2").tobytes() for text in ("one two", "six seven eight")]
    with server.vosk() as socket:
        configure(socket, phrase_list=["one two three four five", "six seven eight nine", *more])
        assert texts(speak(socket, PAUSE.join(spoken))) == ["one two", "six seven eight"]


def test_a_vocabulary_given_as_one_phrase_does_not_favour_its_first_word(server, say):
    digits = "one zero zero zero one"
    with server.vosk() as socket:
        configure(socket, phrase_list=["oh one two three four five six seven eight nine zero", "[unk]"])
        assert texts(speak(socket, read_audio(say(digits, "slt"), 16000).astype("<i2").tobytes())) == [digits]


def test_reset_and_a_change_of_task(server, pcm):
    with server.vosk("/hotel") as socket:
        configure(socket)
        assert any(reply["translation"] for reply in speak(socket, pcm["room"], '{"reset" : 1}'))
        ask(socket, pcm["lamp"][:16000])
        configure(socket, model="home", max_alternatives=3)
        best, *others = ask(socket, pcm["lamp"][16000:] + PAUSE)["alternatives"]
        assert len(others) <= 2 and all(other["slots"] != best["slots"] for other in others)
    assert (best["text"], best["intent"]) == ("turn on the lamp", "setLight") and {"confidence", "result"} < best.keys()


@pytest.mark.parametrize(
    ("phrases", "said", "heard"),
    [
        (["set a timer", "for 10 minutes", "(a | {b})"], "timer", "set a timer for ten minutes"),
        (["lamp on the turn off"], "lamp", "turn on the lamp"),
        (["turn on the lamp", "[unk]"], "lamp", "turn on the lamp"),
        (["hello computer", "[unk]"], "lamp", "[unk]"),
        (["hello computer"], "lamp", ""),
    ],
)
def test_phrase_lists(server, pcm, phrases, said, heard):
    with server.vosk() as socket:
        configure(socket, phrase_list=phrases)
        assert " ".join(texts(speak(socket, pcm[said]))) == heard


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("hello", "bad_request"),
        ('{"config": []}', "bad_request"),
        ('{"config": {"sample_rate": 0}}', "bad_request"),
        ('{"config": {"sample_rate": NaN}}', "bad_request"),
        ('{"config": {"phrase_list": [1]}}', "bad_request"),
        ('{"config": {"phrase_list": ["[unk]"]}}', "bad_request"),
        ('{"config": {"phrase_list": ["\\ud800"]}}', "bad_request"),
        ('{"config": {"task": 1}}', "bad_request"),
        ('{"config": {"model": "tasks/home"}}', "model_not_found"),
        pytest.param(json.dumps({"config": {"phrase_list": ["lamp"] * 5000}}), "too_large", id="many phrases"),
        pytest.param(bytes(500_000), "too_large", id="long audio"),
    ],
)
def test_refusals(server, message, code):
    with server.vosk() as socket:
        reply = ask(socket, message)
        assert (reply["code"], reply["text"]) == (code, "")
        with pytest.raises(ConnectionClosedError, match=code):
            socket.recv(30)
