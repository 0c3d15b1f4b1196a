import http.client
import os
import signal
import subprocess
import sys

from click.testing import CliRunner
from websockets.sync.client import connect

from atros.cli import program, serve


def test_it_serves_until_interrupted():
    def listen():  # a shell starts its background jobs deaf to interrupts
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, "-m", "atros", "serve", "tasks/home/task.yaml", "--port", "0", "--wyoming-port", "0"]
    environment = os.environ | {"ATROS_TOKEN": "sesame"}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as atros:
        try:
            greeting, wyoming, warning = (atros.stderr.readline() for _ in range(3))
            assert greeting.startswith("serving home at http://127.0.0.1:")
            assert wyoming.startswith("Wyoming at tcp://127.0.0.1:") and "no token" in warning
            connection = http.client.HTTPConnection(address := greeting.split("//")[1].strip())
            connection.request("GET", "/v1/models")
            assert connection.getresponse().status == 401
            with connect(f"ws://{address}/?token=sesame", proxy=None):
                atros.send_signal(signal.SIGINT)
                assert (atros.wait(30), atros.stderr.read()) == (-signal.SIGINT, "")
        finally:
            atros.kill()


def test_what_stops_it_from_starting(server, monkeypatch):
    def complaint(*arguments):
        return CliRunner().invoke(program, ["serve", "tasks/home", *arguments], catch_exceptions=False).stderr

    assert "two tasks would be called 'home'" in complaint("tasks/home/task.yaml")
    assert "already in use" in complaint("--port", server.address.split(":")[1])
    assert "the token is empty" in complaint("--token", "")
    assert "needs --hass-url" in complaint("home-assistant")
    assert "are for the task home-assistant" in complaint("--language", "de")
    assert "such as tcp://" in complaint("--fallback", "whisper:10300")
    if sys.platform == "linux":
        assert "already in use" in complaint("--workers=2", "--port", server.address.split(":")[1])
        assert "need a single process" in complaint("--workers=2", "--zeroconf")
        assert "needs a single process" in complaint("--workers=2", "--free-text-model=en")
    monkeypatch.setattr(serve, "find_spec", lambda _: None)
    assert "pip install 'atros[serve]'" in complaint()
