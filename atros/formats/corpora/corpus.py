"""The utterance record, and what the readers of all corpus layouts share."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from atros.base.errors import AtrosError, blame
from atros.base.text import read_text


@dataclass(frozen=True, kw_only=True)
class Utterance:
    """A label that is None is unknown. An empty one is known to be empty."""

    id: str
    audio: Path | None = None
    span: tuple[float, float] | None = None  # start and end within the audio, in seconds; an open end is inf
    channel: int | None = field(default=None, repr=False)  # of the audio, from 1; else all are mixed
    text: str | None = None
    speaker: str | None = None
    intent: str | None = None
    slots: dict[str, Any] | None = None
    tags: tuple[str, ...] | None = None  # BIO, one for each word of the text
    translation: str | None = None
    manifest: Path | None = field(default=None, compare=False)  # with the line, for messages
    line: int | None = field(default=None, compare=False)


Skipped: TypeAlias = tuple[str, str]  # id and cause
Entry: TypeAlias = Utterance | Skipped


class Corpus(NamedTuple):
    utterances: list[Utterance]
    skipped: list[Skipped]


def read_or_skip(name: str, read: Callable[..., Iterable[Entry] | Utterance], *arguments: object) -> Iterator[Entry]:
    """What `read` returns, or else why it failed, so that one bad row or file does not stop the rest."""
    try:
        with blame(None):
            found = read(*arguments)
            entries: list[Entry] = [found] if isinstance(found, Utterance) else list(found)
    except AtrosError as error:
        entries = [(name, str(error))]
    yield from entries


def keyed_lines(path: Path) -> Iterator[tuple[str, str]]:
    """The first word of each line, and the rest."""
    for line in read_text(path).split("\n"):
        if fields := line.split(maxsplit=1):
            yield fields[0], "".join(fields[1:]).strip()


def is_there(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on a name that is too long or out of reach
