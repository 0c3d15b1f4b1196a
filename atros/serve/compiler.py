"""Compiles a client's task in a process of its own: a few lines can take minutes, and a thread cannot be stopped."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from atros.base.errors import AtrosError, require
from atros.result import Seconds
from atros.serve.limits import Refusal
from atros.task import Task


def compile_in_subprocess(text: str, timeout: Seconds) -> Task:
    with TemporaryDirectory() as folder:
        path = Path(folder, "task.atros")
        command = [sys.executable, "-P", "-m", __name__, str(path)]
        try:
            child = subprocess.run(command, input=text.encode(errors="replace"), capture_output=True, timeout=timeout)
        except subprocess.TimeoutExpired:
            cause = f"this task takes over {timeout:g} s to compile; simplify it, or start the server with it"
            raise Refusal("too_large", cause) from None
        require(child.returncode == 0, child.stdout.decode() or "this task could not be compiled; try `atros compile`")
        return replace(Task.load(path), _path=None)


if __name__ == "__main__":
    try:
        Task.from_yaml(sys.stdin.buffer.read().decode()).save(sys.argv[1])
    except AtrosError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(1)
