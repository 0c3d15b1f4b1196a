from pathlib import Path

import pytest

from atros import AtrosWarning, Task
from atros.grammar.written_task import Diagnostic


@pytest.mark.parametrize(
    ("stored", "diagnostic"),
    [
        (": in a.gram, line 2, see: this", Diagnostic("in a.gram, line 2, see: this")),
        (":12: mend it", Diagnostic("mend it", 12)),
        ("/sentences.ini: mend it", Diagnostic("mend it", file="sentences.ini")),
        ("/task.yaml:3: mend it", Diagnostic("mend it", 3, "task.yaml")),
    ],
)
def test_diagnostics_keep_their_stored_form(stored, diagnostic):
    assert Diagnostic.from_stored(stored) == diagnostic
    assert diagnostic.to_stored() == stored
    assert diagnostic.describe(Path("home")) == f"home{stored}"


def test_a_saved_task_keeps_its_diagnostics(tmp_path):
    with pytest.warns(AtrosWarning, match="^line 3: the intents a and b both accept 'hi'"):
        Task.from_yaml("intents:\n  a: hi\n  b: hi").save(tmp_path / "task.atros")
    assert [diagnostic.line for diagnostic in Task.load(tmp_path).diagnostics] == [3]
