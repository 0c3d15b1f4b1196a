"""Runs the commands of a shell example in the working folder, or checks those that a test cannot run."""

import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from unittest.mock import patch

import click
import pytest
from click.testing import CliRunner

from atros import Model
from atros.cli import program
from tests.docs.manual import ROOT, commands_of

DICTATION = "small-dictation.task"  # the real one takes seconds to load
PLACEHOLDERS = {"dictation": DICTATION, "TASK": "tasks/home", "MODEL": "en", "$CMUDICT": "my.dict"}
# These never end, take minutes, or need a microphone, a cluster, a download or the WebAssembly module.
ONLY_PARSED = re.compile(r"^(listen|serve) | --(cluster|neural|web)\b| hub:")
RUN_IF_INSTALLED = "dot", "ffmpeg", "flite", "fstcompile", "sctk"
_OWN_ADDRESS = "http://127.0.0.1:2700/"


def run_script(script):
    """Gives what was done with each command: "run", "parsed" or "left"."""
    subprocess.run(["bash", "-n"], input=script.encode(), check=True)
    if script.startswith("apt-get install"):  # it fetches a corpus, which the stand-ins replace
        return ["left"]
    done, output = [], b""
    for words, is_fed in commands_of(script):
        words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        how, output = _command(words, output if is_fed else None)
        if target:
            assert output, f"{words} wrote nothing"
            Path(target).write_bytes(output)
        done.append(how)
    return done


def run_atros(arguments, stdin=None):
    outcome = CliRunner().invoke(program, arguments, input=stdin, catch_exceptions=False)
    assert outcome.exit_code == 0, f"atros {arguments}: {outcome.output}"
    return outcome.stdout_bytes


def _command(words, stdin):
    match words:
        case ["atros", *arguments] if ONLY_PARSED.search(" ".join(arguments)) or stdin == b"":  # its feeder is missing
            return _parse(program, arguments)
        case ["atros", *arguments]:
            if arguments[0] == "train":
                arguments += ["-j", "1"]  # or else a process starts for each core
            return "run", run_atros([_stand_in(word) for word in arguments], stdin)
        case ["python", "-m", module, *arguments]:
            return _parse_script(ROOT / f"{module.replace('.', '/')}.py", arguments)
        case ["python", script, *arguments]:
            return _parse_script(ROOT / script, arguments)
        case ["CMUDICT=$(python", "-c", code]:
            return _tool([sys.executable, "-c", code.removesuffix(")")])
        case ["make", target]:
            assert re.search(rf"^{target}:", (ROOT / "Makefile").read_text(), re.MULTILINE), f"no target {target}"
            return "parsed", b""
        case ["pip", "install", requirement]:
            assert extras_in(requirement) <= extras()
            return "parsed", b""
        case ["python3", "-m", "venv", _] | ["source", ".venv/bin/activate"] | ["mkdir" | "cd", "../garden"]:
            return "left", b""
        case ["flite", *_] if not shutil.which("flite"):
            pytest.skip("the rest of this page needs the speech that flite makes")
        case ["cat", pattern]:
            return "run", b"".join(path.read_bytes() for path in sorted(Path().glob(pattern)))
        case ["arecord", *_]:
            return "left", Path("a.wav").read_bytes()
        case ["curl", url, *arguments] if url.startswith(_OWN_ADDRESS):
            return _curl(url.removeprefix(_OWN_ADDRESS), arguments)
        case [tool, *_] if tool in RUN_IF_INSTALLED:
            return _tool(words)
        case ["dask" | "cmake", *_]:  # tests/library runs CMake
            return "left", b""
    raise AssertionError(f"no test knows what to do with {words}")


def extras():
    return set(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"])


def extras_in(text):
    return {name for names in re.findall(r"(?:\.|atros)\[([a-z,]+)\]", text) for name in names.split(",")}


def _stand_in(word):
    return "a.wav" if word.startswith("/usr/share/") else PLACEHOLDERS.get(word, word).removeprefix("../shared/data/")


def _parse(command, arguments):
    # `--devices` acts while it is parsed, and then exits.
    with patch("atros.audio.microphone.input_devices", list), suppress(click.exceptions.Exit):
        parent = None  # click keeps a command's first help option, which gets its `-h` from the parent
        while isinstance(command, click.Group):
            parent = click.Context(command, parent, **command.context_settings)
            _, command, arguments = command.resolve_command(parent, arguments)
        command.make_context(command.name, list(arguments), parent)
    return "parsed", b""


def _parse_script(path, arguments):
    try:
        return _parse(runpy.run_path(str(path))["main"], arguments)
    except ModuleNotFoundError as error:
        if error.name.split(".")[0] in ("atros", "benchmarks"):
            raise
        return "left", b""


def _tool(words):
    if not shutil.which(words[0]):
        return "left", b""
    return "run", subprocess.check_output(words, stdin=subprocess.DEVNULL, timeout=60)


def _curl(route, arguments):
    with _serving("tasks/home", "tasks/hotel") as address:
        return _tool(["curl", "-q", "--fail", "--silent", "--noproxy", "*", f"http://{address}/{route}", *arguments])


@contextmanager
def _serving(*tasks):
    """On a free port, since the usual one may be taken."""
    from atros.serve.limits import Limits
    from atros.serve.server import Server
    from atros.serve.service import Service
    from atros.serve.tasks import load_tasks

    limits = Limits(streams=1, upload_bytes=10**6, task_bytes=0, duration=20, idle=60, compiling=60)
    server = Server(Service(load_tasks(tasks, Model.load(), {}), limits, {}), "127.0.0.1", 0, None, None)
    (thread := Thread(target=server.run)).start()
    try:
        yield server.address
    finally:
        server.stop()
        thread.join()
