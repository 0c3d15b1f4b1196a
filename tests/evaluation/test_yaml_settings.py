import gzip
import math

import pytest

from atros import AtrosError
from atros.evaluation.tuning.yaml_settings import edited, encoding_of, spelled

TASK = "intents:\n    go: [go]  # beam: 1\n"
NEW = "settings:\n    beam: 80\n    word_penalty: -2.5\n"
CHANGES = {"beam": 80.0, "word_penalty": -2.5}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (TASK, TASK + NEW),
        (TASK.rstrip(), TASK + NEW.rstrip()),
        (f"---\n{TASK}...\n", f"---\n{TASK}{NEW}...\n"),
        (f"\ufeffsettings:\n{TASK}\x1a", f"\ufeff{NEW}{TASK}\x1a"),
        ("intents:\n    go: |\n      go", f"intents:\n    go: |\n      go\n{NEW.rstrip()}"),
        (
            f"settings: # {{mine}}\n word_beam: 9\n 'beam' :  '5'  # why\n\n# next\n{TASK}",
            f"settings: # {{mine}}\n word_beam: 9\n 'beam' :  80  # why\n word_penalty: -2.5\n\n# next\n{TASK}",
        ),
        (TASK + "settings: {word_beam: 9, beam: 5}", TASK + "settings: {word_penalty: -2.5, word_beam: 9, beam: 80}"),
        (TASK + "settings: {}", TASK + "settings: {word_penalty: -2.5, beam: 80}"),
        (TASK + "slots:\n  settings: [a]\n", TASK + "slots:\n  settings: [a]\n" + NEW),
    ],
)
def test_only_the_settings_change(before, after, line_end):
    assert edited(before.replace("\n", line_end), CHANGES) == after.replace("\n", line_end)


@pytest.mark.parametrize(
    "text",
    [
        '{"intents": {"go": ["go"]}}',
        TASK + "settings:\n  beam: &wide 90\n  phone_beam: *wide\n",
        TASK + "settings:\n  beam:\n    90\n",
        TASK + "rules: &shared {beam: 90}\nsettings: *shared\n",
    ],
)
def test_what_cannot_be_edited_by_lines_is_refused(text):
    with pytest.raises(AtrosError, match="cannot be edited safely"):
        edited(text, CHANGES)


def test_values_are_spelled_as_a_task_reads_them():
    assert list(map(spelled, [110.0, -0.0, 1e-5, math.inf, False])) == ["110", "0", "0.00001", "inf", "false"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_the_encoding_is_found(tmp_path, encoding, mark):
    (file := tmp_path / "task.yaml").write_bytes(f"{mark}{TASK}# café".encode(encoding))
    assert encoding_of(file) == encoding
    file.write_bytes(gzip.compress(file.read_bytes()))
    with pytest.raises(AtrosError, match="packed"):
        encoding_of(file)
