import pytest


@pytest.fixture
def write(tmp_path):
    """Puts texts into files of one folder, and returns that."""

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        return tmp_path

    return write
