"""However a client cuts its frames and its packets, the replies are those of the library, in order."""

import json
import random
import socket

import pytest
from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

from atros.base.errors import AtrosError
from atros.serve.live import LiveStream

CONFIG = Frame(Opcode.TEXT, b'{"config": {"sample_rate": 16000}}').serialize(mask=True)
EOF = Frame(Opcode.TEXT, b'{"eof": 1}').serialize(mask=True)


def binary(audio, mask=True):
    return Frame(Opcode.BINARY, audio).serialize(mask=mask)


def in_fragments(audio):
    parts = Frame(Opcode.BINARY, audio[:3], fin=False), Frame(Opcode.PING, b"?"), Frame(Opcode.CONT, audio[3:])
    return b"".join(part.serialize(mask=True) for part in parts)


def exchange(server, packets):
    """The replies, and the code with which the server closed."""
    client = ClientProtocol(parse_uri(f"ws://{server.address}/"))
    with socket.create_connection(server.address.split(":"), 30) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        connection.sendall(client.connect().serialize())
        client.receive_data(connection.recv(9999))
        client.events_received()
        for packet in packets:
            connection.sendall(packet)
        while not client.close_rcvd and (data := connection.recv(1 << 16)):
            client.receive_data(data)
    replies = [json.loads(frame.data) for frame in client.events_received() if frame.opcode is Opcode.TEXT]
    return replies, client.close_rcvd.code


@pytest.mark.parametrize("packet_sizes", [[10**6], [1, 2, 3, 7, 700]], ids=["a backlog", "crumbs"])
def test_any_cut_gives_the_replies_of_the_library(server, tasks, pcm, packet_sizes):
    rng = random.Random(0)
    audio = bytes(70_000) + pcm["lamp"] + bytes(32_000)
    chunks, at = [audio[:2], audio[2:70_000]], 70_000
    while at < len(audio):
        chunks.append(audio[at : (at := at + rng.choice([0, 125, 126, 640, 641, 3200]))])
    data = CONFIG + b"".join(rng.choice([binary, binary, binary, in_fragments])(chunk) for chunk in chunks) + EOF
    packets, at = [], 0
    while at < len(data):
        packets.append(data[at : (at := at + rng.choice(packet_sizes))])
    (*replies, _), code = exchange(server, packets)
    stream = tasks[0].recognizer.stream(16000)
    assert [reply["events"] for reply in replies] == [[e.kind for e in stream.feed(chunk)] for chunk in chunks]
    assert ([reply["text"] for reply in replies if "text" in reply], code) == (["turn on the lamp"], 1000)
    assert replies[-1]["partial"] == ""


def test_short_chunks_use_neither_asgi_nor_a_thread(server, monkeypatch):
    fed = []
    feed = LiveStream.feed
    monkeypatch.setattr(LiveStream, "feed", lambda stream, audio: fed.append(audio) or feed(stream, audio))
    replies, _ = exchange(server, [CONFIG, binary(bytes(640)) * 200, EOF])
    assert (len(replies), len(fed)) == (201, 1)


def test_a_frame_without_a_mask_is_a_protocol_error(server):
    replies, code = exchange(server, [CONFIG + binary(bytes(640)) * 2 + binary(bytes(640), mask=False)])
    assert (len(replies), code) == (2, 1002)


def test_a_failure_in_the_shortcut_reaches_the_client(server, monkeypatch):
    def feed_at_once(_, audio):
        if any(audio):
            raise AtrosError("out of memory")
        return ()

    monkeypatch.setattr(LiveStream, "feed_at_once", feed_at_once)
    (_, error), code = exchange(server, [CONFIG + binary(bytes(2)) + binary(b"!!") + binary(bytes(2))])
    assert (error["error"], code) == ("out of memory", 1008)
