"""What shows only in a process of its own."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version
from subprocess import PIPE

import numpy as np
import pytest
import soundfile

import atros

ATROS = [sys.executable, "-m", "atros"]
DECODE = [*ATROS, "decode", "robot.gram", "synthetic-turn.flac"]


def imported_by(command):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    log = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stderr
    return {line.split("|")[-1].strip() for line in log.splitlines()}


def test_heavy_modules_load_only_when_needed():
    assert imported_by([*ATROS, "--help"]) & {"click", "numpy", "tqdm"} == {"click"}
    assert imported_by(DECODE) & {"numpy", "tqdm", "rapidfuzz"} == {"numpy"}


def test_a_warm_decode_imports_nothing_slow_that_it_does_not_use(tmp_path):
    decode = [*ATROS, "decode", tmp_path / "home.atros", "synthetic-turn.flac"]
    atros.Task.load("tasks/home").save(tmp_path / "home.atros")
    slow = {"numpy.ma", "logging", "platformdirs", "difflib", "html", "yaml", "atros.profile"}
    assert imported_by(decode) & slow <= imported_by([sys.executable, "-c", "import click, soundfile"])


def test_the_version_is_the_packages():
    assert subprocess.check_output([*ATROS, "--version"], text=True) == f"atros {version('atros')}\n"


def test_a_closed_pipe_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    outcome = subprocess.run(DECODE, stdout=writer, stderr=PIPE)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (141, b"")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_results_stream_and_an_interrupt_ends_it_quietly(jobs):
    def listen():  # a shell starts its background jobs deaf to interrupts
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([*DECODE, "-", "-j", jobs], stdin=PIPE, stdout=PIPE, stderr=PIPE, preexec_fn=listen) as atros:
        assert atros.stdout.readline() == b"synthetic-turn\tturn left ninety degrees\n"  # while `-` is still open
        atros.send_signal(signal.SIGINT)
        assert (atros.wait(60), atros.stderr.read()) == (-signal.SIGINT, b"")


def test_a_failure_while_resampling_is_one_line():
    soundfile.write("nan.wav", np.full(999, np.nan), 44100, "FLOAT")
    outcome = subprocess.run([*DECODE, "nan.wav"], capture_output=True, text=True)
    assert [line[:15] for line in outcome.stderr.splitlines()] == ["error: nan.wav:"]
