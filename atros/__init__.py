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
    from atros.voice import Verification, Voice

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
    "Verification",
    "Voice",
    "Word",
    "align",
    "resolve_date",
]

_NAMES_BY_MODULE = {
    "base.errors": ("AtrosError", "AtrosWarning"),
    "decoding.alignment": ("align",),
    "event": ("Event",),
    "language.relative_dates": ("resolve_date",),
    "lattice": ("Lattice",),
    "model": ("Model",),
    "profile": ("Profile",),
    "recognizer": ("Recognizer",),
    "result": ("Command", "Entity", "Link", "Phone", "Result", "Word"),
    "stream": ("Stream",),
    "task": ("Task",),
    "voice": ("Verification", "Voice"),
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command line can show its help without loading NumPy."""
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"atros.{module}"), name)
            return value
    raise AttributeError(f"module 'atros' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
