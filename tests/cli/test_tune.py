import json
import math
from pathlib import Path

import pytest

import atros
from atros.base.bundled import locate

YAML = """\ufeff# Café robot\r
settings:\r
   beam: 1  # far too narrow\r
   quiet_db: 30\r
intents:\r
   move: [go forward three meters, go back]\r
"""
FORWARD = {"audio": "synthetic-forward.flac", "intent": "move"}
HELD = "--model sphinx-en-us --set language_weight=8 --set word_penalty=0"


@pytest.fixture(autouse=True)
def task(manifest):
    manifest(FORWARD)
    (file := Path("task.yaml")).write_bytes(YAML.encode("utf-16-le"))
    return file


def test_yaml_is_mended_in_place(run, task):
    task.rename("real.yaml").chmod(0o640)
    task.symlink_to("real.yaml")
    table = run("tune . list.jsonl").stdout
    assert "meaning errors 1 0" in " ".join(table.split()) and "on the tuning data" in table
    beam = atros.Task.load(task).settings["beam"]
    kept = iter(task.read_bytes().decode("utf-16-le").splitlines(keepends=True))
    assert all(line in kept for line in YAML.replace("beam: 1", f"beam: {beam}").splitlines(keepends=True))
    assert beam > 1 and task.is_symlink() and task.stat().st_mode & 0o777 == 0o640


def test_an_output_or_a_dry_run_leaves_the_source_and_a_compiled_task_is_rewritten(run, task):
    report = json.loads(run(f"tune task.yaml list.jsonl --dry-run --json --set phone_beam=inf {HELD}").stdout)
    assert report["after"]["phone_beam"] == "inf" and report["after"]["errors"] < report["before"]["errors"]
    run(f"tune task.yaml list.jsonl -o out --beam 2 {HELD}")
    assert task.read_bytes() == YAML.encode("utf-16-le")
    assert atros.Task.load("out").settings["beam"] == 2
    run(f"tune out list.jsonl --beam inf {HELD}")
    assert atros.Task.load("out").settings.items() >= {"beam": math.inf, "quiet_db": 30}.items()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("robot.gram", "no place for settings; give -o"),
        ("tasks/home", "part of atros; give -o"),
        (f"'{locate('tasks/home').absolute()}'", "part of atros; give -o"),
        ("flow.yaml", "cannot be edited safely"),
        (". -o task.yaml", "would overwrite"),
        (". -o nowhere/out", "not a folder"),
    ],
)
def test_a_place_to_save_is_needed_before_the_manifest_is_read(run, arguments, cause):
    Path("flow.yaml").write_text("{intents: {move: [go]}}")
    assert cause in run(f"tune {arguments} missing.jsonl", status=2).stderr


def test_lines_that_cannot_be_used_are_told(run, manifest):
    manifest(FORWARD, FORWARD | {"audio": "missing.flac"}, {"audio": FORWARD["audio"]})
    outcome = run(f"tune . list.jsonl --json -j 2 {HELD}", status=1)
    assert json.loads(outcome.stdout).items() >= {"utterances": 1, "failed": 1, "counted": "meaning"}.items()
    assert "missing.flac" in outcome.stderr and "left out 1" in outcome.stderr
    manifest(FORWARD | {"intent": ""})
    assert "no line says what should be recognised" in run("tune . list.jsonl", status=1).stderr


@pytest.mark.parametrize(
    ("source", "name", "text"),
    [
        ("en", "en/move.yaml", "intents:\n  Move:\n    data:\n      - sentences: [go]"),
        ("rhino.yml", "rhino.yml", "context:\n  expressions:\n    move: [go]"),
        ("en", "en/sentences.ini", "[Move]\ngo"),
        ("list.txt", "list.txt", "go"),
    ],
)
def test_a_foreign_task_needs_an_output(run, source, name, text):
    Path("en").mkdir()
    Path(name).write_text(text)
    assert "no place for settings; give -o FILE" in run(f"tune {source} list.jsonl", status=2).stderr


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
def test_a_task_in_windows_1252_stays_in_it(run, task):
    task.write_bytes(YAML[1:].encode("cp1252"))
    run(f"tune . list.jsonl --beam 90 {HELD}")
    assert task.read_bytes().startswith(b"# Caf\xe9 robot\r\nsettings:\r\n   beam: 90  #")
