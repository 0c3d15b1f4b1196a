import socket
from dataclasses import replace
from unittest.mock import create_autospec

import numpy as np
import pytest
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk
from wyoming.event import Event, read_event
from wyoming.info import Describe, Info
from wyoming.intent import Entity, Intent, Recognize
from wyoming.wake import Detect

import atros
from atros.base.errors import AtrosError, AtrosWarning
from atros.serve.service import Waker
from atros.serve.tasks import ServedTask
from atros.serve.wyoming import discovery
from tests.serve.wyoming_client import ask, replies, speech


def test_describe(server):
    info = Info.from_event(ask(server, Event("from-the-future"), Describe()))
    assert [(model.name, model.languages) for model in info.asr[0].models] == [("home", ["en"]), ("hotel", ["en"])]
    assert [model.name for model in info.intent[0].models] == ["home"]


def test_speech_to_text(server, pcm):
    assert ask(server, Transcribe(language="en"), *speech(pcm["lamp"])).data["text"] == "turn on the lamp"
    assert ask(server, *speech(pcm["room"])).data["text"] == ask(server, *speech(b"")).data["text"] == ""
    stereo = np.frombuffer(pcm["room"], np.int16).repeat(2).tobytes()
    assert ask(server, Transcribe(name="hotel"), *speech(stereo, 2)).data["text"].startswith("do you have a quiet")


@pytest.mark.parametrize("kind", [Recognize, Transcript])
def test_intents(server, kind):
    reply = Intent.from_event(ask(server, kind("Set a timer for 10 minutes.", context={"conversation_id": "1"})))
    assert reply == Intent("startTimer", [Entity("minutes", 10)], context={"conversation_id": "1"})
    refusal = ask(server, kind("sing a song"))
    assert (refusal.type, refusal.data["text"]) == ("not-recognized", "Sorry, I couldn't understand that")


def test_a_task_is_picked_by_language(start, tasks, pcm):
    british = atros.Task.from_yaml("intents: {british: [turn on the lamp]}")
    british = atros.Recognizer(replace(british, language="en-GB"), tasks[0].recognizer.model)
    server = start([tasks[0], ServedTask("british", british)])
    for language, intent in ("en_gb", "british"), ("en-US", "setLight"), ("fr", "setLight"), (None, "setLight"):
        assert ask(server, Transcript("turn on the lamp", language=language)).data["name"] == intent
    assert ask(server, Transcribe(language="en-GB"), *speech(pcm["timer"])).data == {"text": "", "language": "en-GB"}


def test_a_wildcard_is_not_sent_as_its_mark(start, tasks, pcm):
    task = atros.Task.from_yaml("intents: {set: ['set a timer for {what}']}\nslots: {what: {type: wildcard}}")
    recognizer = atros.Recognizer(task, tasks[0].recognizer.model)
    assert recognizer.decode(pcm["timer"], sample_rate=16000).text == "set a timer for *"
    assert ask(start([ServedTask("wild", recognizer)]), *speech(pcm["timer"])).data["text"] == ""


def test_doubtful_free_text_goes_to_the_fallback(start, server, tasks, pcm):
    def served(**settings):
        return [ServedTask("free", atros.Recognizer(task, tasks[0].recognizer.model, **settings))]

    task = atros.Task.from_yaml("intents: {HassStartTimer: ['set a timer {text}']}")
    usual = served()
    result = usual[0].recognizer.decode(pcm["timer"], sample_rate=16000)
    strict = served(sensitivity=1 - (result.confidence + result.entities[0].confidence) / 2)
    assert strict[0].recognizer.decode(pcm["timer"], sample_rate=16000).accepted

    host, port = server.wyoming_address.split(":")
    audio = speech(pcm["timer"])
    assert ask(start(usual), *audio).data["text"] == "set a timer for ten minutes"
    assert ask(start(strict), *audio).data["text"] == ""
    assert ask(start(strict, parts={"fallback": (host, int(port))}), *audio).data["text"] == result.text


def test_wake_words_in_a_stream_beyond_the_limits(start, tasks, pcm):
    waker = Waker.of(["set a  timer", "quiet room"], tasks[0].recognizer.model, {})
    server = start(parts={"waker": waker}, duration=1, upload_bytes=20_000, idle=0.3)
    models = Info.from_event(ask(server, Describe())).wake[0].models
    assert [model.name for model in models] == ["set a timer", "quiet room"]
    audio = speech(pcm["lamp"] + pcm["timer"] + pcm["room"])
    first, second = replies(server, Detect(), 0.4, *audio)
    assert (first.type, first.data["name"], second.data["name"]) == ("detection", "set a timer", "quiet room")
    assert len(pcm["lamp"]) < first.data["timestamp"] * 32 < len(pcm["lamp"] + pcm["timer"])
    assert ask(server, Detect(["quiet room"]), *speech(pcm["timer"])).type == "not-detected"
    assert ask(server, Detect(["hello"])).data["code"] == "model_not_found"


def test_only_rejected_speech_goes_to_the_fallback(start, tasks, pcm):
    other = start(tasks[1:])
    host, port = other.wyoming_address.split(":")
    server = start(parts={"fallback": (host, int(port))})
    assert ask(server, *speech(pcm["room"])).data["text"].startswith("do you have a quiet")
    other.close()
    assert ask(server, *speech(pcm["lamp"])).data["text"] == "turn on the lamp"
    assert ask(server, *speech(bytes(32000))).data["text"] == ""
    with pytest.warns(AtrosWarning, match="the fallback at 127.0.0.1:.* failed") as caught:
        assert ask(server, *speech(pcm["room"])).data["text"] == ""
    assert len(caught) == 1


def test_the_announcement_stays_on_the_network_of_the_host(monkeypatch):
    monkeypatch.setattr(discovery, "Zeroconf", zeroconf := create_autospec(discovery.Zeroconf))
    with discovery.announced("127.0.0.1:10300"):
        zeroconf.assert_called_once_with(interfaces=["127.0.0.1"])
        (service,) = zeroconf.return_value.register_service.call_args.args
        assert service.type == "_wyoming._tcp.local."
        assert (service.parsed_addresses(), service.port) == (["127.0.0.1"], 10300)
    zeroconf.return_value.close.assert_called_once()


@pytest.mark.parametrize("address", ["0.0.0.0:10300", "[::]:10300"])
def test_an_address_that_leads_nowhere_is_not_announced(monkeypatch, address):
    monkeypatch.setattr(discovery, "Zeroconf", create_autospec(discovery.Zeroconf))
    monkeypatch.setattr(discovery, "_own_address", lambda: "0.0.0.0")
    with pytest.raises(AtrosError, match="--zeroconf: there is no one address"), discovery.announced(address):
        pass


@pytest.mark.parametrize(
    ("requests", "code"),
    [
        ([Transcribe(name="tasks/home"), *speech(bytes(64000))], "model_not_found"),
        (speech(bytes(900_000)), "too_large"),
        ([AudioChunk(16000, 2, 1, bytes(2 * 10**6))], "too_large"),
        ([AudioChunk(0, 2, 1, b"")], "bad_request"),
        ([AudioChunk(16000, 2, 2, b"odd")], "bad_request"),
        ([Event("audio-chunk")], "bad_request"),
        ([Event("audio-chunk", {"rate": "fast", "width": 2, "channels": 1})], "bad_request"),
        ([Event("transcribe", {"name": ["home"]})], "bad_request"),
        ([Event("recognize")], "bad_request"),
        ([Recognize("lamp " * 1000)], "bad_request"),
    ],
)
def test_refusals(server, requests, code):
    reply = ask(server, *requests)
    assert (reply.type, reply.data["code"]) == ("error", code)


@pytest.mark.parametrize(
    "lines",
    [
        b"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n",
        b"nonsense\n",
        b"[]\n",
        b'{"type": "ping", "data": 1}\n',
        b'{"type": "ping", "data": {"text": "\\ud800"}}\n',
    ],
)
def test_other_protocols_get_nowhere(server, lines):
    with socket.create_connection(server.wyoming_address.split(":"), 30) as connection:
        connection.sendall(lines)
        assert read_event(connection.makefile("rb")).type == "error"
