"""Writes results by recording, in the formats of other tools, and names the files."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

import click

from atros.base.errors import blame
from atros.cli import console
from atros.cli.batch import by_input
from atros.cli.inputs import PIPED, Recording
from atros.formats.corpora.corpus import Utterance
from atros.result import Result, Seconds

Results: TypeAlias = Iterable[tuple[Utterance, Result]]


class _Format(NamedTuple):
    suffix: str
    lines: Callable[[str, Iterable[Result]], Iterable[str]]  # from a recording's name and results


def _format_named(name: str) -> _Format:
    from atros.formats.transcripts.alignments import ctm_lines, textgrid_lines
    from atros.formats.transcripts.subtitles import srt_lines, webvtt_lines

    return {
        "ctm": _Format(".ctm", ctm_lines),
        "srt": _Format(".srt", lambda _, results: srt_lines(results)),
        "vtt": _Format(".vtt", lambda _, results: webvtt_lines(results)),
        "textgrid": _Format(".TextGrid", lambda _, results: textgrid_lines(results)),
    }[name]


_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"\\|?*\ud800-\udfff]|^\.+|^$')
_LONGEST = 180  # bytes in a name; of the usual 255, the rest is for suffixes


class Exporter:
    def __init__(self, format: str, output: Path | None) -> None:
        self._format = _format_named(format)
        self._folder = Folder(output) if output else None
        self._joins_recordings = format == "ctm" and not output

    @classmethod
    def if_wanted(cls, format: str | None, output: Path | None, as_json: bool) -> Self | None:
        if format and as_json:
            raise click.UsageError("--format and --json each choose the output; give one")
        if output and not format:
            raise click.UsageError("-o is the folder for the files of --format; give that too")
        return cls(format, output) if format else None

    def expect(self, inputs: Sequence[Recording]) -> None:
        """Refuses, before the work is done, what standard output cannot hold."""
        recordings = {_cut_from(one.utterance) or place for place, one in enumerate(inputs)}
        if len(recordings) > 1 and not (self._folder or self._joins_recordings):
            raise click.UsageError(f"there are {len(recordings)} recordings, and each needs a file; give -o FOLDER")

    def write(self, results: Results) -> None:
        from atros.base.storage import replacing
        from atros.formats.transcripts.alignments import ctm_name

        recordings: Iterable[tuple[str, list[Result]]] = _by_recording(_with_warnings(results))
        if self._joins_recordings:
            names = _Names()
            recordings = sorted((names.new(ctm_name(name)), its_results) for name, its_results in recordings)
        for name, its_results in recordings:
            self._write(name, its_results, replacing)

    def follow(self, results: Results) -> None:
        """Live audio is one recording, written in place as it is heard, since Ctrl-C is its usual end."""
        self._write(PIPED.id, (result for _, result in _with_warnings(results)), nullcontext)

    def _write(
        self, name: str, results: Iterable[Result], place: Callable[[Path], AbstractContextManager[Path]]
    ) -> None:
        lines = self._format.lines(name, results)
        if self._folder:
            path = self._folder.new_file(name, self._format.suffix)
            with place(path) as draft, draft.open("w", buffering=1, encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in lines)
        else:
            for line in lines:
                console.row(line)


def _with_warnings(results: Results) -> Results:
    """These formats have no place for a verdict."""
    for utterance, result in results:
        if verdict := console.verdict(result):
            console.warning(f"{utterance.id}: {verdict} {result.reason}")
        yield utterance, result


def _cut_from(utterance: Utterance) -> Path | None:
    return utterance.audio if utterance.span else None


def _by_recording(results: Results) -> Iterator[tuple[str, list[Result]]]:
    """The spans of one audio file are one recording, named after the file. Any other input is named by its id."""
    spans: dict[Path, list[Result]] = {}
    for utterance, pieces in by_input(results):
        pieces = [replace(piece, lattice=None, alternatives=()) for piece in pieces]  # to save memory
        if utterance.span and utterance.audio:
            spans.setdefault(utterance.audio, []).extend(_shifted(piece, utterance.span[0]) for piece in pieces)
        else:
            yield utterance.id, pieces
    yield from ((audio.stem, its_results) for audio, its_results in spans.items())


def _shifted(result: Result, offset: Seconds) -> Result:
    def moved(part: Any, **changes: Any) -> Any:
        return replace(part, start=part.start + offset, end=part.end + offset, **changes)

    words = tuple(moved(word, phones=tuple(map(moved, word.phones))) for word in result.words)
    return replace(result, start=result.start + offset, words=words)


class _Names:
    """Gives out each name once. Case is ignored, as it is by many file systems and by `sclite`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wish: str) -> str:
        choices = chain([wish], (f"{wish}-{number}" for number in count(2)))
        name = next(name for name in choices if name.casefold() not in self._taken)
        if name != wish:
            console.warning(f"the name {wish} is taken, so the next is written as {name}")
        self._taken.add(name.casefold())
        return name


class Folder:
    """Names files after ids, which may hold any character and need not be unique."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._names = _Names()

    def new_file(self, id: str, suffix: str) -> Path:
        """The file is always inside the folder. A slash in the id makes a subfolder."""
        parts = [_UNSAFE.sub("_", part).encode()[:_LONGEST].decode(errors="ignore") for part in id.split("/")]
        path = self._path / (self._names.new("/".join(parts)) + suffix)
        with blame(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        return path
