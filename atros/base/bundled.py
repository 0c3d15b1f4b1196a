"""Finds the models and example tasks that ship with atros."""

from pathlib import Path

from atros.base.errors import StrPath

_PACKAGE = Path(__file__).parents[1]
# A wheel has them inside the package, a checkout beside it.
_HOME = _PACKAGE if (_PACKAGE / "tasks").is_dir() else _PACKAGE.parent


def bundled(path: str) -> Path:
    """The bundled file, even if the user has one of the same name."""
    return _HOME / path


def locate(path: StrPath) -> Path:
    """A name such as `tasks/home` means the bundled file, unless the user has one at that path."""
    path = Path(path)
    is_bundled = path.parts[:1] in (("tasks",), ("models",)) and not path.exists() and (_HOME / path).exists()
    return _HOME / path if is_bundled else path
