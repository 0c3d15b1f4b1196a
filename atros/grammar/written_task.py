"""What every reader of tasks returns."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon


class Diagnostic(NamedTuple):
    """A warning found while compiling. It does not hold the task's path, since a cached task may have moved."""

    message: str
    line: int | None = None
    file: str = ""  # the name of the task's file, if the task was named by its folder

    def describe(self, path: Path | None = None) -> str:
        """The warning as the user sees it. A task that was given as text has no path."""
        return f"{path}{self.to_stored()}" if path else f"line {self.line}: {self.message}"

    def to_stored(self) -> str:
        """The form that `Task.cautions` has in a stored task: `[/FILE][:LINE]: MESSAGE`."""
        file = f"/{self.file}" if self.file else ""
        line = f":{self.line}" if self.line else ""
        return f"{file}{line}: {self.message}"

    @classmethod
    def from_stored(cls, text: str) -> Self:
        place, _, message = text.partition(": ")
        file, _, line = place.partition(":")
        return cls(message, int(line) if line.isdecimal() else None, file.removeprefix("/"))


class WrittenTask(NamedTuple):
    transducer: Transducer
    sources: list[Path]  # the files and folders that were read, or looked for in vain
    language: str = ""
    diagnostics: Sequence[Diagnostic] = ()
    pronunciations: Lexicon | None = None
    ignore: tuple[str, ...] | None = None  # in place of the language's own asides
    settings: Mapping[str, Any] = {}
    spotting: bool = False
    intent_lines: Mapping[str, int] = {}
    ngram_files: Mapping[str, Path] = {}  # of slots of free text, by the call that each serves
