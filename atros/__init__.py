"""Speech to text, meaning or translation in one search."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from atros.base.errors import AtrosError, AtrosWarning
    from atros.decoding.alignment import align
    from atros.event import Event
    from atros.language.relative_dates import resolve_date
    from atros.lattice import Lattice
    from atros.model import Model
    from atros.profile import Profile
    from atros.recognizer import Recognizer
    from atros.result import Command, Entity, Link, Phone, Result, Word
    from atros.stream import Stream
    from atros.task import Task

__all__ = [
    "AtrosError",
    "AtrosWarning",
    "Command",
    "Entity",
    "Event",
    "Lattice",
    "Link",
    "Model",
    "Phone",
    "Profile",
    "Recognizer",
    "Result",
    "Stream",
    "Task",
    "Word",
    "align",
    "resolve_date",
]

_MODULES = (
    "base.errors",
    "language.relative_dates",
    "result",
    "event",
    "task",
    "lattice",
    "model",
    "profile",
    "stream",
    "recognizer",
    "decoding.alignment",
)


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command line can show its help without loading NumPy."""
    if name in __all__:
        for module in _MODULES:
            if value := getattr(import_module(f"atros.{module}"), name, None):
                globals()[name] = value
                return value
    raise AttributeError(f"module 'atros' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
