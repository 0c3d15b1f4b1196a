import pytest

import atros


@pytest.mark.parametrize(("text", "last"), [({"text": "go forward three meters"}, "map"), ({}, "mllr")])
def test_a_profile_is_made_with_or_without_texts_and_then_used(run, manifest, text, last):
    manifest(*[{"audio": "synthetic-forward.flac"} | text] * 6)
    assert run("adapt list.jsonl --task robot.gram --model sphinx-en-us -o p").stdout.endswith(f"{last}\n")
    assert atros.Profile.load("p").methods[-1] == last
    line = "decode robot.gram synthetic-forward.flac --profile p"
    assert run(f"{line} --model sphinx-en-us").stdout.startswith("go forward three meters")
    assert "p: this profile was made with another model" in run(line, 1).stderr


def test_too_little_speech_is_said(run):
    assert "changes nothing" in run("adapt synthetic-forward.flac --task robot.gram -o p").stderr
    assert "gone.wav" in run("adapt gone.wav --task robot.gram -o p", 1).stderr
