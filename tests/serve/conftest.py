import http.client
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import replace
from threading import Thread

import pytest
import soundfile
from openai import OpenAI
from prometheus_client.parser import text_string_to_metric_families
from websockets.sync.client import connect

import atros
from atros.base.bundled import locate
from atros.serve.limits import Limits
from atros.serve.server import Server
from atros.serve.service import Service
from atros.serve.tasks import load_tasks

ROOMY = Limits(streams=20, upload_bytes=10**6, task_bytes=10**4, duration=20, idle=60, compiling=60)


class Running:
    """A server on a thread and on free ports, with real clients for it."""

    def __init__(self, tasks, token=None, origins=(), parts=None, **limits):
        self.service = Service(tasks, replace(ROOMY, **limits), {}, **parts or {})
        self._server = Server(self.service, "127.0.0.1", 0, 0, token, origins)
        self.address, self.wyoming_address = self._server.address, self._server.wyoming_address
        self._thread = Thread(target=self._server.run)
        self._thread.start()

    def close(self):
        self._server.stop()
        self._thread.join()

    def openai(self, token="none"):
        return OpenAI(base_url=f"http://{self.address}/v1", api_key=token, max_retries=0)

    def vosk(self, path="/", **options):
        return connect(f"ws://{self.address}{path}", proxy=None, **options)

    def http(self, path, body=None, method=None, **headers):
        with closing(http.client.HTTPConnection(self.address, timeout=30)) as connection:
            connection.request(method or ("GET" if body is None else "POST"), path, body, headers)
            response = connection.getresponse()
            response.body = response.read()
            return response

    def metrics(self):
        """By name and label, as Prometheus's own parser reads them."""
        families = text_string_to_metric_families(self.http("/metrics").body.decode())
        return {" ".join([s.name, *s.labels.values()]): s.value for family in families for s in family.samples}

    def wait_for_streams(self, count):
        deadline = time.monotonic() + 20
        while json.loads(self.http("/health").body)["streams"] != count:
            assert time.monotonic() < deadline
            time.sleep(0.02)


class Command(Running):
    """`atros serve` as a process."""

    def __init__(self, *options):
        command = [sys.executable, "-m", "atros", "serve", "tasks/home", "--port=0", "--wyoming-port=0", *options]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)

    def wait_until_ready(self):
        self.address, self.wyoming_address = (self.process.stderr.readline().split("//")[1].strip() for _ in range(2))
        return self

    def close(self):
        with self.process, suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)


@pytest.fixture
def command():
    started = []
    yield lambda *options: started.append(Command(*options)) or started[-1]
    for each in started:
        each.close()


@pytest.fixture(scope="session")
def tasks():
    return load_tasks(["tasks/home", "tasks/hotel"], atros.Model.load(), {})


@pytest.fixture(scope="session")
def server(tasks):
    with closing(Running(tasks)) as running:
        yield running


@pytest.fixture
def start(tasks):
    """Starts a server with a token or with other limits."""
    started = []
    yield lambda tasks=tasks, **options: started.append(Running(tasks, **options)) or started[-1]
    for running in started:
        running.close()


@pytest.fixture(autouse=True)
def nothing_is_logged(caplog):
    """Whatever a client does, the server must not trip over it."""
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.levelname == "ERROR"] == []


@pytest.fixture(scope="session")
def flac():
    return {path.stem.removeprefix("synthetic-"): path for path in locate("tasks").absolute().glob("*/*.flac")}


@pytest.fixture(scope="session")
def pcm(flac):
    """The same recordings, as 16-bit samples at 16 kHz."""
    return {name: soundfile.read(path, dtype="int16")[0].tobytes() for name, path in flac.items()}
