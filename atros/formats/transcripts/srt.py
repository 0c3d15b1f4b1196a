"""SubRip subtitles (SRT)."""

from collections.abc import Iterable, Iterator

from atros.formats.transcripts.cues import cues
from atros.formats.transcripts.timed import TimedResult

# SRT has no escapes, and players act on <i>, {\an8}, \N and -->. So these become their full-width look-alikes.
_HARMLESS = {ord(mark): ord(mark) + 0xFEE0 for mark in "<>{}\\"}


def srt_lines(results: Iterable[TimedResult]) -> Iterator[str]:
    for number, cue in enumerate(cues(results), 1):
        yield from (str(number), cue.timing(","), *(line.translate(_HARMLESS) for line in cue.lines), "")
