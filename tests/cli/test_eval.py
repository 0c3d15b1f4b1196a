import json
import re

import pytest


@pytest.fixture(autouse=True)
def one_right_one_wrong_one_missing(manifest):
    manifest(
        {"audio": "synthetic-forward.flac", "text": "Go forward, three meters!"},
        {"audio": "synthetic-turn.flac", "text": "turn right ninety degrees"},
        {"audio": "gone.flac", "text": "stop"},
    )


def test_the_report_has_figures_and_mistakes(run):
    report = re.sub(" +", " ", run("eval robot.gram list.jsonl", status=1).stdout).splitlines()
    assert {"word error rate 12.5%", "substitutions 1", "sentence accuracy 50.0%", "failed 1"} <= set(report)
    assert report[-3:] == [
        "synthetic-turn: 1 wrong",
        " expected turn right ninety degrees",
        " found turn left ninety degrees",
    ]


def test_the_report_as_json_is_one_object(run):
    report = json.loads(run("eval robot.gram list.jsonl --json --counters --jobs 2", status=1).stdout)
    assert (report["utterances"], report["failed"], report["wer"]) == (2, 1, 0.125)
    assert [mistake["id"] for mistake in report["worst"]] == ["synthetic-turn"]
    assert report["counters"]["frames"] == pytest.approx(report["audio_seconds"] / 0.03, abs=5)


def test_a_manifest_without_labels_gets_a_warning(run, manifest):
    manifest({"audio": "synthetic-turn.flac"})
    outcome = run("eval robot.gram list.jsonl")
    assert "accuracy cannot be measured" in outcome.stderr
    assert "real-time factor" in outcome.stdout and "word error rate" not in outcome.stdout


def test_figures_in_a_transcript_are_read_out(run, manifest):
    manifest({"audio": "synthetic-turn.flac", "text": "Turn left 90 degrees."})
    assert json.loads(run("eval robot.gram list.jsonl --json").stdout)["wer"] == 0
