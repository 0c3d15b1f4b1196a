"""WebVTT subtitles."""

from collections.abc import Iterable, Iterator
from html import escape

from atros.formats.transcripts.cues import cues
from atros.formats.transcripts.timed import TimedResult


def webvtt_lines(results: Iterable[TimedResult]) -> Iterator[str]:
    yield from ("WEBVTT", "")
    for cue in cues(results):
        yield from (cue.timing("."), *(escape(line, quote=False) for line in cue.lines), "")
