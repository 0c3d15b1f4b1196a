import json
import socket
import time

import openai
import pytest
from wyoming.event import read_event

HALF_AN_UPLOAD = (
    b"POST /v1/audio/transcriptions HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n"
    b"Content-Type: multipart/form-data; boundary=x\r\n\r\n--x\r\n"
)
HANDSHAKE = (
    b"GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)
HALF_AN_EVENT = b'{"type": "audio-chunk", "payload_length": 1000}\n...'


def send(address, data):
    connection = socket.create_connection(address.split(":"), 30)
    connection.sendall(data)
    return connection


def test_the_protocols_share_the_streams_and_those_who_vanish_free_theirs(start, flac):
    server = start(streams=3)
    with server.openai() as client:
        with send(server.address, HALF_AN_UPLOAD), send(server.wyoming_address, HALF_AN_EVENT), server.vosk() as live:
            server.wait_for_streams(3)
            with pytest.raises(openai.InternalServerError, match="--max-streams"):
                client.audio.transcriptions.create(file=flac["lamp"], model="home")
            with server.vosk() as late, send(server.wyoming_address, b"") as later:
                assert json.loads(late.recv(30))["code"] == read_event(later.makefile("rb")).data["code"] == "busy"
            live.send(bytes(3200))
            live.socket.shutdown(socket.SHUT_RDWR)
        server.wait_for_streams(0)
        assert client.audio.transcriptions.create(file=flac["lamp"], model="home").accepted


def test_those_who_stall_are_told_and_dropped(start):
    server = start(idle=0.5)
    with (
        send(server.address, HALF_AN_UPLOAD) as upload,
        send(server.address, b"GET / HT") as headers,
        send(server.wyoming_address, HALF_AN_EVENT) as wyoming,
        send(server.address, HANDSHAKE) as vosk,
    ):
        assert read_event(wyoming.makefile("rb")).data["code"] == "idle"
        assert any(b'"code": "idle"' in frames for frames in iter(lambda: vosk.recv(999), b""))
        assert upload.makefile("rb").read().startswith(b"HTTP/1.1 408")
        assert headers.recv(1) == b""
        server.wait_for_streams(0)


def test_an_upload_of_unstated_size_is_counted(server):
    parts = [b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n', *[bytes(10**5)] * 11]
    kind = {"Content-Type": "multipart/form-data; boundary=x"}
    assert server.http("/v1/audio/transcriptions", iter(parts), **kind).status == 413


def test_compiling_is_cut_short(start):
    with start(compiling=0.01).vosk() as vosk:
        vosk.send(json.dumps({"config": {"task": "intents: {greet: [hello]}"}}))
        assert "to compile" in json.loads(vosk.recv(30))["error"]


def test_a_socket_is_kept_while_it_sends_audio_or_answers_pings(start):
    server = start(idle=1)
    silence = b"\x82\x82" + bytes(6)  # a masked binary frame of one sample
    with server.vosk() as answering, send(server.address, HANDSHAKE) as sending:
        for _ in range(12):
            time.sleep(0.2)
            sending.sendall(silence)
        answering.send(bytes(3200))
        assert "partial" in json.loads(answering.recv(30))
        server.wait_for_streams(2)
