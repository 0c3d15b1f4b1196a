import asyncio
import socket

import numpy as np
import pytest
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.event import Event, read_event
from wyoming.info import Describe, Info
from wyoming.intent import Entity, Intent, Recognize


def ask(server, *requests):
    async def exchange():
        async with asyncio.timeout(30), AsyncClient.from_uri(f"tcp://{server.wyoming_address}") as client:
            for request in requests:
                await client.write_event(request if isinstance(request, Event) else request.event())
            return await client.read_event()

    return asyncio.run(exchange())


def speech(audio, channels=1):
    chunks = [AudioChunk(16000, 2, channels, audio[i : i + 8000]) for i in range(0, len(audio), 8000)]
    return [AudioStart(16000, 2, channels), *chunks, AudioStop()]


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
    assert ask(server, kind("sing a song")).type == "not-recognized"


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
