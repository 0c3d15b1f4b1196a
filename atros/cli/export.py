"""`--format`: results by recording, in the formats of other tools."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

import click

from atros.cli import console
from atros.cli.batch import by_input
from atros.cli.folder import Folder, Names
from atros.cli.inputs import PIPED, Recording
from atros.formats.corpora.manifest import Utterance
from atros.formats.transcripts.ctm import ctm_lines, ctm_name
from atros.formats.transcripts.srt import srt_lines
from atros.formats.transcripts.textgrid import textgrid_lines
from atros.formats.transcripts.webvtt import webvtt_lines
from atros.result import Result, Seconds

Results: TypeAlias = Iterable[tuple[Utterance, Result]]


class _Format(NamedTuple):
    suffix: str
    lines: Callable[[str, Iterable[Result]], Iterable[str]]  # from a recording's name and results


_FORMATS = {
    "ctm": _Format(".ctm", ctm_lines),
    "srt": _Format(".srt", lambda _, results: srt_lines(results)),
    "vtt": _Format(".vtt", lambda _, results: webvtt_lines(results)),
    "textgrid": _Format(".TextGrid", lambda _, results: textgrid_lines(results)),
}


class Exporter:
    def __init__(self, format: str, output: Path | None) -> None:
        self._format, self._folder = _FORMATS[format], Folder(output) if output else None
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
        recordings = {_cut_from(utterance) or place for place, (utterance, _) in enumerate(inputs)}
        if len(recordings) > 1 and not (self._folder or self._joins_recordings):
            raise click.UsageError(f"there are {len(recordings)} recordings, and each needs a file; give -o FOLDER")

    def write(self, results: Results) -> None:
        from atros.base.storage import replacing

        recordings: Iterable[tuple[str, list[Result]]] = _by_recording(_with_warnings(results))
        if self._joins_recordings:
            names = Names()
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
    """The stretches of one audio file are one recording, named after the file. Any other goes by its id."""
    stretches: dict[Path, list[Result]] = {}
    for utterance, pieces in by_input(results):
        pieces = [replace(piece, lattice=None, alternatives=()) for piece in pieces]  # the wait may be long
        if utterance.span and utterance.audio:
            stretches.setdefault(utterance.audio, []).extend(_later(piece, utterance.span[0]) for piece in pieces)
        else:
            yield utterance.id, pieces
    yield from ((audio.stem, its_results) for audio, its_results in stretches.items())


def _later(result: Result, offset: Seconds) -> Result:
    def moved(part: Any, **changes: Any) -> Any:
        return replace(part, start=part.start + offset, end=part.end + offset, **changes)

    words = tuple(moved(word, phones=tuple(map(moved, word.phones))) for word in result.words)
    return replace(result, start=result.start + offset, words=words)
