"""Compiles a client's task in a process of its own: a few lines can take minutes, and a thread cannot be stopped."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.formats.tasks import with_overlaps, within_the_stack
from atros.grammar.yaml_nodes import Node, parse_yaml
from atros.grammar.yaml_task import read_yaml_task
from atros.result import Seconds
from atros.serve.limits import Refusal
from atros.task import Task, from_written


class TaskFile(NamedTuple):
    """A file that a served task uses. A client's task may use it in the same way."""

    task: str
    key: str  # `file` for a list, or `ngram`
    name: str  # as the task writes it
    path: str


def compile_in_subprocess(text: str, timeout: Seconds, files: Sequence[TaskFile] = ()) -> Task:
    with TemporaryDirectory() as folder:
        path = Path(folder, "task.atros")
        command = [sys.executable, "-P", "-m", __name__, str(path)]
        try:
            job = json.dumps([text.encode(errors="replace").decode(), files]).encode()
            child = subprocess.run(command, input=job, capture_output=True, timeout=timeout)
        except subprocess.TimeoutExpired:
            cause = f"this task takes over {timeout:g} s to compile; simplify it, or start the server with it"
            raise Refusal("too_large", cause) from None
        require(child.returncode == 0, child.stdout.decode() or "this task could not be compiled; try `atros compile`")
        return replace(Task.load(path), _path=None)


def file_names(root: Node) -> Iterator[tuple[str, str, Node]]:
    """Each name of a file in a YAML task, after its slot and its key."""
    for slot, node in _fields(_fields(root).get("slots")).items():
        fields = _fields(node)
        phrases = _fields(fields.get("phrases"))
        for key, name in [*fields.items(), *phrases.items()]:
            if key in ("file", "ngram") and isinstance(name.content, str):
                yield slot, key, name


def _fields(node: Node | None) -> dict[str, Node]:
    return node.content if node and isinstance(node.content, dict) else {}


def _compile(text: str, files: Sequence[TaskFile]) -> Task:
    """The reader opens a name only if its node has a path, and only the names of `files` are given one."""
    root = parse_yaml(text)
    for _, key, name in file_names(root):
        if files and name.path is None:  # an alias brings the same node again
            name.path = _served_path(key, name, files)
            name.content = name.path.name
    with within_the_stack():
        return from_written(with_overlaps(read_yaml_task(root)))


def _served_path(key: str, name: Node, files: Sequence[TaskFile]) -> Path:
    text = name.text()
    found = {file.path: file for file in files if file.key == key and text in (file.name, f"{file.task}:{file.name}")}
    if len(found) > 1:
        choices = " or ".join(f"{file.task}:{file.name}" for file in found.values())
        raise name.error(f"several served tasks have a file called {text}; write {choices}")
    if not found:
        raise name.error(f"no served task has '{key}: {text}'; name a file that one has, or write the list out")
    return Path(*found)


if __name__ == "__main__":
    source, offered = json.load(sys.stdin.buffer)
    try:
        _compile(source, [TaskFile(*file) for file in offered]).save(sys.argv[1])
    except AtrosError as error:
        error.path = error.path and Path(error.path).name  # the server's folders are not the client's business
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(1)
