import warnings

import pytest

from atros import Task


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    """Writes the files to a new folder, and gives the task of the first with its warnings."""

    def load(files):
        folder = tmp_path_factory.mktemp("task")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
        with warnings.catch_warnings(action="ignore"):
            task = Task.load(folder / next(iter(files)))
        return task, [(note.line, note.message) for note in task.diagnostics]

    return load
