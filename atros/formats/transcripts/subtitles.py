"""Subtitles, as SubRip (SRT) or WebVTT, and the cutting of speech into their cues."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import accumulate, pairwise
from typing import NamedTuple

from atros.formats.transcripts.timed import Interval, TimedResult, one_line

_MAX_LINE = 42  # characters; a cue has at most two lines
_MIN_PAUSE = 0.6  # seconds between two phrases
_MIN_SECONDS, _WANTED_SECONDS, _MAX_SECONDS = 0.1, 1.2, 7.0  # for which a cue is shown

_Phrase = list[Interval]

# SRT has no escapes, and players act on <i>, {\an8}, \N and -->. So these become their full-width look-alikes.
_SRT_ESCAPES = {ord(mark): ord(mark) + 0xFEE0 for mark in "<>{}\\"}


class Cue(NamedTuple):
    start: float
    end: float
    lines: list[str]

    def timing(self, decimal_mark: str) -> str:
        return f"{_clock(self.start, decimal_mark)} --> {_clock(self.end, decimal_mark)}"


def srt_lines(results: Iterable[TimedResult]) -> Iterator[str]:
    for number, cue in enumerate(cues(results), 1):
        yield from (str(number), cue.timing(","), *(line.translate(_SRT_ESCAPES) for line in cue.lines), "")


def webvtt_lines(results: Iterable[TimedResult]) -> Iterator[str]:
    yield from ("WEBVTT", "")
    for cue in cues(results):
        yield from (cue.timing("."), *(escape(line, quote=False) for line in cue.lines), "")


def cues(results: Iterable[TimedResult]) -> Iterator[Cue]:
    """The cues of the accepted results. No cue waits for the next result, since the input may be live."""
    end = 0.0
    for result in sorted(results, key=lambda result: result.start) if isinstance(results, Sequence) else results:
        phrases = _phrases([word for word in map(Interval.of, result.words) if word.text and result.accepted])
        if phrases and result.translation:
            phrases = _translated(phrases, one_line(result.translation).split())
        pieces = [piece for phrase in phrases for piece in _readable(phrase)]
        limits = [*(piece[0].start for piece in pieces), result.start + result.duration][1:]
        for piece, limit in zip(pieces, limits, strict=True):
            start = max(piece[0].start, end)
            end = max(piece[-1].end, min(start + _WANTED_SECONDS, limit), start + _MIN_SECONDS)
            yield Cue(start, end, _lines(piece))


def _phrases(words: _Phrase) -> list[_Phrase]:
    cuts = [
        place for place in range(len(words)) if not place or words[place].start - words[place - 1].end >= _MIN_PAUSE
    ]
    return [words[first:last] for first, last in pairwise([*cuts, len(words)])]


def _translated(phrases: list[_Phrase], words: list[str]) -> list[_Phrase]:
    """Word order differs between languages, so each phrase just takes its share of the words, evenly spaced."""
    counts = [0, *accumulate(map(len, phrases))]
    cuts = [round(count * len(words) / counts[-1]) for count in counts]
    translated = []
    for phrase, (first, last) in zip(phrases, pairwise(cuts), strict=True):
        if share := words[first:last]:
            start = phrase[0].start
            step = (phrase[-1].end - start) / len(share)
            translated.append([Interval(start + i * step, start + (i + 1) * step, w) for i, w in enumerate(share)])
    return translated


def _readable(phrase: _Phrase) -> list[_Phrase]:
    """A phrase that is too long is cut in its middle third, at the longest pause there."""
    size = len(phrase)
    if size == 1 or (phrase[-1].end - phrase[0].start <= _MAX_SECONDS and max(map(len, _lines(phrase))) <= _MAX_LINE):
        return [phrase]
    middle = range(max(size // 3, 1), size * 2 // 3 + 1)
    cut = max(middle, key=lambda place: (round(phrase[place].start - phrase[place - 1].end, 2), -abs(2 * place - size)))
    return _readable(phrase[:cut]) + _readable(phrase[cut:])


def _lines(phrase: _Phrase) -> list[str]:
    """One line, or two of nearly equal length."""
    text = " ".join(word.text for word in phrase)
    spaces = [place for place, letter in enumerate(text) if letter == " "]
    if len(text) <= _MAX_LINE or not spaces:
        return [text]
    cut = min(spaces, key=lambda place: abs(2 * place + 1 - len(text)))
    return [text[:cut], text[cut + 1 :]]


def _clock(seconds: float, decimal_mark: str) -> str:
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{decimal_mark}{milliseconds:03}"
