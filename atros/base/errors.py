"""The one exception and the one warning that atros raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

StrPath = str | PathLike[str]


class AtrosError(Exception):
    """Bad input or misuse. The message is one sentence: the file and line if any, the cause, and the cure."""

    def __init__(self, cause: str, path: StrPath | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        return f"{self.path}: {self.cause}" if self.line is None else f"{self.path}:{self.line}: {self.cause}"


class WrongLanguageError(AtrosError):
    """The model is for another language than the task. The command line adds a command that will work."""


class AtrosWarning(UserWarning):
    """Something was guessed or left out, and the work went on."""


def require(condition: object, cause: str) -> None:
    """Raise unless `condition` holds. A surrounding `blame` adds the file."""
    if not condition:
        raise AtrosError(cause)


@contextmanager
def blame(path: StrPath | None, line: int | None = None) -> Iterator[None]:
    """Name `path` in any error from inside that names no file yet, those of the operating system included."""
    try:
        yield
    except AtrosError as error:
        if error.path is None:
            error.path = path
            error.line = error.line or line
        raise
    except FileNotFoundError as error:
        raise AtrosError("no such file or folder; check the path", path) from error
    except OSError as error:
        raise AtrosError((error.strerror or str(error)).lower(), path) from error
