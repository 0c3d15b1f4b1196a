import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from copy import copy
from functools import partial
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosedError, InvalidStatus
from wyoming.event import Event, read_event, write_event

from atros.serve.load import LoadMeter
from atros.serve.metrics import Metrics
from tests.docs.manual import BLOCKS
from tests.serve import waiting

NGINX = shutil.which("nginx")
PAUSE = bytes(32000)


def hears(call, audio):
    call.send('{"config": {"sample_rate": 16000}}')
    call.send(audio + PAUSE)
    return json.loads(call.recv(30)).get("text")


def refusal_of(server):
    with pytest.raises(InvalidStatus) as caught, server.vosk():
        pass
    response = caught.value.response
    return response.status_code, response.headers["Retry-After"], json.loads(response.body)["error"]["code"]


def wyoming_reply(server):
    with socket.create_connection(server.wyoming_address.split(":"), 30) as connection:
        write_event(Event("ping"), connection.makefile("wb"))
        return read_event(connection.makefile("rb"))


wait_until = partial(waiting.wait_until, seconds=30)


def status_of(server):
    response = server.http("/health")
    return response.status, json.loads(response.body)["status"]


def test_metrics_count_streams_latency_and_reasons(start, pcm, flac):
    server = start(streams=2)
    with server.vosk() as call, server.openai() as client:
        assert (hears(call, pcm["lamp"]), hears(call, pcm["room"] + PAUSE)) == ("turn on the lamp", "")
        client.audio.transcriptions.create(file=flac["lamp"], model="home")
        server.http("/v1/models", Origin="https://example.com")
        with server.vosk("/nothing") as lost:
            lost.recv(30)
        server.wait_for_streams(1)
        found = server.metrics()
    assert server.http("/metrics").headers["Content-Type"].startswith("text/plain; version=0.0.4")
    assert (found["atros_streams 0"], found["atros_opened_streams_total"]) == (1, 3)
    assert found["atros_refusals_total forbidden"] == found["atros_refusals_total model_not_found"] == 1
    rejected = sum(value for name, value in found.items() if name.startswith("atros_rejected"))
    assert (found["atros_accepted_utterances_total"], found["atros_recording_latency_seconds_count"]) == (2, 1)
    buckets = [value for name, value in found.items() if name.startswith("atros_final_latency_seconds_bucket")]
    assert rejected >= 1 and buckets == sorted(buckets)
    assert buckets[-1] == found["atros_final_latency_seconds_count"] == 1 + rejected


def test_metrics_need_the_token(start):
    assert start(token="sesame").http("/metrics").status == 401


@pytest.mark.parametrize(
    ("streams", "audio_rate", "busy", "asked", "needed"),
    [(198, 198, 0.5, 400, 1), (1, 998, 1, 2, 0.002), (98, 10, 0.1, 100, 0.1), (50, 0, 1, 51, 0)],
    ids=["a burst", "a file at full speed", "mostly on hold", "only uploads"],
)
def test_the_load_that_streams_would_need(streams, audio_rate, busy, asked, needed):
    meter = LoadMeter(metrics := Metrics(1))
    metrics.set("streams", streams)
    for _ in range(200):
        meter.audio = audio_rate / 10
        meter.record(0.1, busy)
    assert meter.needed_by(asked) == pytest.approx(needed, rel=0.01)


def test_overload_refuses_newcomers_and_serves_the_open_stream(start, pcm):
    server = start(load=1e-9)
    with server.vosk() as call:
        hears(call, bytes(600_000))
        wait_until(lambda: status_of(server) == (200, "overloaded"))
        assert refusal_of(server) == (503, "1", "overloaded")
        assert wyoming_reply(server).data["code"] == "overloaded"
        assert server.http("/v1/sample", b"").status == 503
        assert hears(call, pcm["lamp"]) == "turn on the lamp"
    assert server.metrics()["atros_refusals_total overloaded"] == 3


def test_a_stream_that_outlasts_the_drain_is_closed_without_a_result(start, pcm):
    server = start(draining=0.1)
    with server.vosk() as call:
        call.send('{"config": {"sample_rate": 16000}}')
        call.send(pcm["lamp"])
        assert "partial" in json.loads(call.recv(30))
        server._server._uvicorn.handle_exit(signal.SIGTERM, None)
        with pytest.raises(ConnectionClosedError, match="1012"):
            call.recv(30)


@pytest.mark.skipif(sys.platform != "linux", reason="workers need Linux")
def test_workers_share_their_counts_are_replaced_and_drain(command, pcm):
    server = command("--workers=2", "--max-streams=24").wait_until_ready()
    parent = server.process.pid
    assert wyoming_reply(server).type == "pong"
    server.wait_for_streams(0)
    with ExitStack() as calls:
        for _ in range(24):
            calls.enter_context(server.vosk())
        server.wait_for_streams(24)
        with server.vosk() as late:
            assert json.loads(late.recv(30))["code"] == "busy"
        before = server.metrics()
        assert before["atros_streams 0"] > 0 < before["atros_streams 1"]
        os.kill(int(Path(f"/proc/{parent}/task/{parent}/children").read_text().split()[0]), signal.SIGKILL)
        assert "worker 0 ended with status -9" in server.process.stderr.readline()
        server.wait_for_streams(before["atros_streams 1"])
        wait_until(lambda: server.metrics()["atros_worker_restarts_total"] == 1)
        assert server.metrics()["atros_opened_streams_total"] == 25
    with server.vosk() as call:
        server.wait_for_streams(1)
        server.process.terminate()
        wait_until(lambda: all(status_of(server) == (503, "draining") for _ in range(20)))
        assert refusal_of(server) == (503, "1", "draining")
        assert hears(call, pcm["lamp"]) == "turn on the lamp"
    assert (server.process.wait(20), server.process.stderr.read()) == (-signal.SIGTERM, "")


@pytest.fixture
def behind_nginx(tmp_path):
    """With the manual's configuration, on other ports."""

    def start(first, second):
        proxy = copy(first)
        with socket.create_server(("127.0.0.1", 0)) as free:
            proxy.address = f"127.0.0.1:{free.getsockname()[1]}"
        text = next(block.text for block in BLOCKS if block.label == "nginx")
        for port, server in enumerate([proxy, first, second], 2700):
            text = re.sub(rf"127.0.0.1:{port}\b", server.address, text)
        folders = [f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
        (tmp_path / "nginx.conf").write_text(text.replace("http {", " ".join(["http {", *folders])))
        settings = "daemon off;" if os.geteuid() else "daemon off; user root;"  # its default group may not exist
        command = [NGINX, "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf", "-g", settings]
        nginx = stack.enter_context(subprocess.Popen(command))
        stack.callback(nginx.terminate)

        def answers():
            with suppress(ConnectionRefusedError):
                return proxy.http("/health")

        wait_until(answers)
        return proxy

    with ExitStack() as stack:
        yield start


@pytest.mark.skipif(not NGINX, reason="needs nginx")
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "drained"])
def test_two_servers_behind_nginx_and_one_stops(command, start, behind_nginx, pcm, stop):
    doomed, survivor = command().wait_until_ready(), start()
    proxy = behind_nginx(doomed, survivor)
    heard = []
    with ExitStack() as stack:
        calls = [stack.enter_context(proxy.vosk()) for _ in range(4)]
        doomed.wait_for_streams(2)
        doomed.process.send_signal(stop)
        wait_until(lambda: doomed.process.poll() if stop == signal.SIGKILL else status_of(doomed)[0] == 503)
        calls += [stack.enter_context(proxy.vosk()) for _ in range(4)]
        survivor.wait_for_streams(6)
        for call in calls:
            with suppress(ConnectionClosedError):
                heard.append(hears(call, pcm["lamp"]))
    assert heard == ["turn on the lamp"] * (6 if stop == signal.SIGKILL else 8)
    assert doomed.process.wait(20) == -stop
