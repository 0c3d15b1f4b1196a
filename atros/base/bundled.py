"""Finds the models and example tasks that ship with atros."""

from pathlib import Path

from atros.base.errors import StrPath

_PACKAGE = Path(__file__).parents[1]
# A wheel has them inside the package, a checkout beside it.
_HOME = _PACKAGE if (_PACKAGE / "tasks").is_dir() else _PACKAGE.parent


def bundled(path: str) -> Path:
    """Never a file of the user's that has the same name."""
    return _HOME / path


def locate(path: StrPath) -> Path:
    """The path itself if it exists; else, for a name such as `tasks/home`, the bundled file if that does."""
    path = Path(path)
    is_bundled = path.parts[:1] in (("tasks",), ("models",)) and not path.exists() and (_HOME / path).exists()
    return _HOME / path if is_bundled else path
