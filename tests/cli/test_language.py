import json
from pathlib import Path

import pytest

from atros import Task


def test_a_file_that_names_no_language_is_compiled_for_each(run):
    Path("t.yaml").write_text("intents: {floor: ['lift 21']}")
    assert run("sample t.yaml -n 1 --seed 1").stdout.startswith("lift tw")
    assert run("parse t.yaml --language de-AT 'lift einundzwanzig'").stdout.split()[-1] == "floor"
    assert "rejected" in run("parse t.yaml 'lift einundzwanzig'").stdout
    run("compile t.yaml --language it -o t.task")
    assert Task.load("t.task").parse("lift ventuno").accepted
    run("convert t.yaml t.gram --language fr")
    assert "vingt" in Path("t.gram").read_text()


def test_the_commands_of_a_recognizer_take_it(run):
    Path("t.yaml").write_text("intents: {floor: ['lift 21']}")
    Path("t.jsonl").write_text('{"text": "lift ventuno", "intent": "floor"}')
    assert json.loads(run("eval t.yaml t.jsonl --language it --json").stdout)["intent_accuracy"] == 1
    assert "'it'" in run("decode t.yaml synthetic-turn.flac --language it", status=1).stderr


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("lines.txt", "lift 21\n"),
        ("sentences.ini", "[Floor]\nlift (20..21)\n"),
        ("nlu.yml", "version: '3.1'\nnlu:\n- intent: floor\n  examples: |\n    - lift 21\n"),
        ("rhino.yaml", "context: {expressions: {floor: ['lift $pv.TwoDigitInteger:n']}}"),
        ("snips.yaml", "type: intent\nname: floor\nutterances: [lift 21]"),
        ("lift.gram", "#JSGF V1.0;\ngrammar g;\npublic <a> = lift ventuno;"),
    ],
)
def test_other_formats_take_it(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    task = Task.load(tmp_path / name, "it")
    assert task.language == "it"
    assert task.parse("lift ventuno").accepted


def test_the_language_in_the_file_wins_with_a_warning(run):
    Path("t.yaml").write_text("language: en\nintents: {floor: ['lift 21']}")
    done = run("parse t.yaml --language de 'lift twenty one'")
    assert done.stdout.split()[-1] == "floor"
    assert "this task is in 'en', so the language 'de' is not used" in done.stderr


def test_misuse_is_named(run):
    assert "'German' is not a language code" in run("sample robot.gram --language German", status=1).stderr
    assert "dictation is English" in run("sample dictation --language de", status=1).stderr
