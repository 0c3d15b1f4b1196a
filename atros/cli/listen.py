"""`atros listen`: a microphone to results, with a status line on a terminal."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import TYPE_CHECKING, Any
from unicodedata import east_asian_width

import click

from atros.cli import console, options
from atros.cli.console import ENDINGS, Printer, utterances_in
from atros.cli.options import Loader
from atros.event import Event

if TYPE_CHECKING:
    from atros.audio.microphone import Block

_BARS = 12
_DECIBELS_A_BAR = 5


def _list_devices(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from atros.audio.microphone import input_devices

        for device in input_devices():
            mark = ["default"] if device.is_default else []
            console.row(device.number, device.name, f"{device.rate} Hz", *mark)
        context.exit()


@click.command("listen")
@options.recognizer
@click.option("--device", metavar="DEVICE", help="Record from the device with this number or part of a name.")
@click.option(
    "--devices",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_devices,
    help="List the number, name and sample rate of each input device, mark the default, and exit.",
)
@options.channel
@options.wake
@options.timeouts
@options.json
def command(
    load: Loader,
    device: str | None,
    channel: int | None,
    wake: tuple[str, ...],
    timeouts: dict[str, Any],
    as_json: bool,
) -> None:
    """Recognise speech from a microphone.

    TASK and the output are as for `atros decode`. Each utterance is printed as it ends, until Ctrl-C. On a terminal,
    a status line shows the input level and the words so far. This command needs the extra `mic`.
    """
    from atros.audio.microphone import Microphone, find_device

    microphone = Microphone(find_device(device), channel or 1)
    stream = load().stream(microphone.rate, channel=channel, wake=wake or None, **timeouts)
    status = _StatusLine(f"(waiting for {' or '.join(wake)})" if wake else f"(listening to {microphone.device.name})")
    with microphone.recording() as blocks, status.showing():
        events = status.following(stream.events(status.metering(blocks)))
        for id, result in utterances_in("mic", events):
            Printer(as_json).result(id, result)


class _StatusLine:
    """Shows the input level and the partial result. It is erased before anything else is printed."""

    def __init__(self, prompt: str) -> None:
        self._prompt = self._text = prompt
        self._bars = 0
        self._shown = ""
        self._is_terminal = sys.stderr.isatty()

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
            line = meter + _tail(console.printable(self._text), _width() - len(meter))
            if line != self._shown:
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
