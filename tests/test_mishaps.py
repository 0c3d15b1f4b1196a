"""Full disks, kills, interrupts and homes that cannot be written lose nothing; and decoding stays off the network."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from subprocess import PIPE

import numpy as np
import pytest
import soundfile

import atros
from atros.base import cache
from atros.base.errors import AtrosError
from atros.formats.htk.model import HtkModel, write_htk_model
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon, Pronunciation
from tests.stored.samples import RATE, SAMPLES, sung

LOADERS = {
    "gaussian.model": atros.Model.load,
    "task.atros": atros.Task.load,
    "voice.profile": atros.Profile.load,
    "letters.g2p": LetterToSound.load,
}
TASK = SAMPLES / "task.yaml"


def python(code, *arguments, **options):
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def files_stop_at(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("name", LOADERS)
def test_a_full_disk_leaves_the_old_file(name, tmp_path):
    value = LOADERS[name](SAMPLES / name)
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(AtrosError, match=f"{name}: file too large"), files_stop_at(1000):
        value.save(tmp_path / name)
    assert contents(tmp_path) == {name: b"old"}


def test_a_full_disk_leaves_all_of_an_old_htk_folder(tmp_path):
    model = atros.Model.load(SAMPLES / "gaussian.model")
    many = Lexicon.from_entries((f"word{n}", Pronunciation(("D", "O"))) for n in range(5000))
    (tmp_path / "hmmdefs").write_bytes(b"old")
    with pytest.raises(AtrosError, match="/dict: file too large"), files_stop_at(50_000):
        write_htk_model(HtkModel(model.front_end, model.hmms, model.mixtures, many, model.fillers), tmp_path)
    assert contents(tmp_path) == {"hmmdefs": b"old"}


def test_a_full_disk_leaves_no_cache_entry_and_the_task_loads(tmp_path, monkeypatch):
    monkeypatch.setenv("ATROS_CACHE", str(tmp_path))
    atros.Task.from_yaml(TASK.read_text())  # Python must not write its own caches under the limit
    with files_stop_at(1000):
        task = atros.Task.load(TASK)
    assert (task.parse("mi dor").intent, contents(tmp_path)) == ("hold", {})


def test_a_kill_while_writing_leaves_the_old_file_and_a_draft_that_does_not_load(tmp_path):
    code = """
import atros, resource, signal, sys
model = atros.Model.load(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))
model.save(sys.argv[2])
"""
    (path := tmp_path / "model").write_bytes(b"old")
    assert python(code, SAMPLES / "gaussian.model", path).returncode == -signal.SIGXFSZ
    (draft,) = tmp_path.glob(".model.*.part")
    assert path.read_bytes() == b"old"
    with pytest.raises(AtrosError, match="cut off"):
        atros.Model.load(draft)


@pytest.mark.parametrize("home", ["read-only", "unknown"])
def test_no_home_is_needed(home, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    for name in "ATROS_CACHE", "XDG_CACHE_HOME", "HOME":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    if home == "read-only":  # permissions would not stop root
        monkeypatch.setenv("HOME", str(tmp_path))
        monkeypatch.setattr(cache.Path, "mkdir", refuse)
    else:
        monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert (atros.Task.load(TASK).parse("mi dor").intent, contents(tmp_path)) == ("hold", {})


def test_decoding_opens_no_socket(tmp_path):
    code = """
import sys
sys.addaudithook(lambda event, _: event.startswith(("socket.", "subprocess.")) and print(event))
from atros.cli import main
main()
"""
    audio, environment = "tasks/home/synthetic-timer.flac", os.environ | {"ATROS_CACHE": str(tmp_path)}
    outcome = python(code, "decode", "tasks/home", audio, env=environment, check=True)
    assert (len(outcome.stdout.splitlines()), "set a timer" in outcome.stdout) == (1, True)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_interrupt_does_not_wait_for_a_long_recording(jobs, tmp_path):
    """The second recording is ten minutes long, and searched with little pruning."""
    soundfile.write(short := tmp_path / "short.wav", sung("")[:400], RATE)
    soundfile.write(long := tmp_path / "long.wav", np.tile(sung("do re mi"), 500), RATE)
    command = [sys.executable, "-m", "atros", "decode", "tasks/geography", short, long, "--jobs", jobs]
    command += ["--beam", "inf", "--max-active", "0"]

    def listen():  # a shell starts its background jobs deaf to interrupts
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, preexec_fn=listen) as process:
        try:
            assert process.stdout.readline().startswith(b"short")
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert (process.wait(20), process.stdout.read()) == (-signal.SIGINT, b"")
        finally:
            process.kill()
