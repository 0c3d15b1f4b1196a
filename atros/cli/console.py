"""All that the commands print: results on standard output, and the rest on standard error."""

import json
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeVar

import click

from atros.base.errors import AtrosWarning
from atros.event import Event
from atros.result import Command, Result

T = TypeVar("T")

_SECONDS_BEFORE_A_BAR = 1.0
# Control codes, line separators, overrides of the writing direction, and the undecodable bytes of file names.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
ENDINGS = ("final", "no_match")


def row(*cells: object) -> None:
    click.echo("\t".join(map(printable, cells)))


def record(values: dict[str, Any]) -> None:
    row(json.dumps(values, ensure_ascii=False))


def error(message: object) -> None:
    click.echo(f"error: {printable(message)}", err=True)


def note(message: object) -> None:
    click.echo(printable(message), err=True)


def warning(message: object, *_: object) -> None:
    click.echo(f"warning: {printable(message)}", err=True)


def verdict(result: Result) -> str:
    """The mark on a result that is only a best guess."""
    if not result.complete:
        return "[incomplete]"
    return "" if result.accepted else "[rejected]"


def meaning(result: Result) -> list[str]:
    """A cell with the commands and labels, and one with the translation. An empty one is left out."""
    commands = " | ".join(map(_command, result.commands))
    cell = " ".join([commands, *(f"{{{label}}}" for label in result.labels)]).strip()
    copied = ", ".join(link.token for link in result.alignment if link.copied)
    translation = f"{result.translation} [copied: {copied}]" if copied else result.translation
    return [text for text in (cell, translation) if text]


def _command(command: Command) -> str:
    slots = [f"{slot}={json.dumps(value, ensure_ascii=False)}" for slot, value in command.slots.items()]
    return " ".join([command.intent or "", *slots]).strip()


@contextmanager
def plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings(action="default", category=AtrosWarning):
        warnings.showwarning = warning  # type: ignore[assignment]
        yield


def with_progress(items: Iterable[T], total: int) -> Iterator[T]:
    """On a terminal, show a bar once the work has proved long. The caller may print between items."""
    items = iter(items)
    deadline = monotonic() + _SECONDS_BEFORE_A_BAR
    for done, item in enumerate(items, 1):
        yield item
        if done < total and monotonic() > deadline and sys.stderr.isatty():
            break
    else:
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, unit=" utterances", leave=False, dynamic_ncols=True) as bar:
        for item in items:
            bar.update()
            with bar.external_write_mode():
                yield item


def printable(value: object) -> str:
    """Text from a file must not control the terminal or break a row. The escapes are JSON's, so JSON stays valid."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", str(value))


@dataclass(frozen=True)
class Printer:
    """Prints the results of recordings or of live audio."""

    as_json: bool
    counters: bool = False
    ids: bool = False  # JSON always has them

    def result(self, id: str, result: Result) -> None:
        if self.as_json:
            record({"id": id} | result.to_dict() | ({"counters": result.counters} if self.counters else {}))
            return
        cells = [id] if self.ids else []
        if result.speaker:
            cells += [f"{result.start:.2f}", f"{result.start + result.duration:.2f}", result.speaker]
        cells += [f"{result.text} {verdict(result)}".strip(), *meaning(result)]
        if self.counters:
            cells.append(" ".join(f"{name}={count}" for name, count in result.counters.items()))
        row(*cells)
        for rank, other in enumerate(result.alternatives, 1):
            row(f"{rank:>3}. {other.confidence:.2f}", other.text, *meaning(other))


def utterances_in(source: str, events: Iterable[Event]) -> Iterator[tuple[str, Result]]:
    """Yields each utterance with an id as soon as it ends. Like a file, live audio gives at least one result."""
    from atros.result import NO_SPEECH

    count = 0
    for count, result in enumerate((event.result for event in events if event.kind in ENDINGS), 1):
        yield source if count == 1 else f"{source}-{count}", result
    if not count:
        yield source, Result(text="", accepted=False, confidence=0, reason=NO_SPEECH)
