"""The line on a terminal that shows how loud the microphone is, and what it seems to be hearing."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import TYPE_CHECKING
from unicodedata import east_asian_width

import click

from atros.cli import console
from atros.cli.printer import ENDINGS
from atros.live.events import Event

if TYPE_CHECKING:
    from atros.audio.microphone import Block

_BARS, _DECIBELS_A_BAR = 12, 5


class StatusLine:
    """Watches audio and events on their way, and steps aside for whatever else is printed."""

    def __init__(self, prompt: str) -> None:
        self._prompt = self._text = prompt
        self._bars, self._shown, self._is_terminal = 0, "", sys.stderr.isatty()

    @contextmanager
    def showing(self) -> Iterator[None]:
        def warn(message: object, *_: object) -> None:
            self._draw("")
            console.warning(message)

        with warnings.catch_warnings():
            warnings.showwarning = warn  # type: ignore[assignment]
            try:
                yield
            finally:
                self._draw("")

    def metering(self, blocks: "Iterable[Block]") -> "Iterator[Block]":
        for block in blocks:
            peak = max(int(block.max()), -int(block.min()), 1) / 32768
            bars = _BARS + round(20 * math.log10(peak) / _DECIBELS_A_BAR)
            self._bars = max(bars, self._bars - 1, 0)  # it falls slowly, so that the eye can follow
            self._refresh()
            yield block

    def following(self, events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            if event.kind in (*ENDINGS, "no_input"):
                self._text = self._prompt
                self._draw("")
            else:
                self._text = "..." if event.kind == "wake" else event.result.text or "..."
                self._refresh()
            yield event

    def _refresh(self) -> None:
        if self._is_terminal:
            meter = f"[{'#' * self._bars:{_BARS}}] "[: _width()]
            if (line := meter + _tail(console.printable(self._text), _width() - len(meter))) != self._shown:
                self._draw(line)

    def _draw(self, line: str) -> None:
        """Spaces do the erasing, as every terminal knows them."""
        if self._is_terminal:
            blanks = " " * (_width() - sum(map(_cells, line)))
            click.echo(f"\r{line}{blanks}\r", nl=False, err=True)
            self._shown = line


def _width() -> int:
    return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1  # a full line would wrap


def _tail(text: str, width: int) -> str:
    """The newest words matter most."""
    fitting = sum(cells <= width for cells in accumulate(map(_cells, reversed(text))))
    return text[len(text) - fitting :]


def _cells(character: str) -> int:
    return 2 if east_asian_width(character) in ("W", "F") else 1
