"""Runs JavaScript in Node, beside the folder `site` that `atros bundle --web` wrote."""

import json
import shutil
import subprocess

import pytest
from click.testing import CliRunner

from atros.cli import program
from atros.web.folder import is_built

_PRELUDE = """
import { readFileSync } from "node:fs";
const pcm = (name) => new Int16Array(new Uint8Array(readFileSync(`${name}.raw`)).buffer);
const print = (value) => console.log(JSON.stringify(value));
"""
_OPEN_HOME = """
import { Recognizer } from "./site/atros/atros.js";
const home = await Recognizer.load("site/task.bundle");
"""


def bundle(*arguments, status=0):
    outcome = CliRunner().invoke(program, ["bundle", *map(str, arguments)], catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def need_the_module():
    if not is_built():
        pytest.skip("needs `make wasm`")


def run_node(script, folder):
    """Gives its lines of output."""
    if not shutil.which("node"):
        pytest.skip("needs node")
    (folder / "script.mjs").write_text(_PRELUDE + script, encoding="utf-8")
    done = subprocess.run(["node", "script.mjs"], cwd=folder, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0 and not done.stderr, done.stderr[-2000:]
    return done.stdout.splitlines()


def printed(script, folder):
    """The values that it passes to `print`. It has the home task as `home`."""
    return list(map(json.loads, run_node(_OPEN_HOME + script, folder)))
