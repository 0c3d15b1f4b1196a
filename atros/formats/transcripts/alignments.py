"""Time alignments, as NIST's CTM, which `sclite` scores, or as Praat's TextGrid in its long text format."""

from collections.abc import Iterable, Iterator, Sequence

from atros.formats.transcripts.timed import Interval, TimedResult, one_line
from atros.language.tokens import words_of

_DIGITS = 4  # of a TextGrid's times


def ctm_lines(recording: str, results: Iterable[TimedResult]) -> Iterator[str]:
    """Recording, channel, start, duration, word and confidence. Live results are written as they come."""
    name = ctm_name(recording)
    words = ((Interval.of(word), word.confidence) for result in results for word in result.words)
    for (start, end, text), confidence in sorted(words) if isinstance(results, Sequence) else words:
        if words_of(text):  # a wildcard's star is no word
            yield f"{name} 1 {start:.3f} {end - start:.3f} {text.replace(' ', '_')} {confidence:.4f}"


def ctm_name(recording: str) -> str:
    """One field that does not open a comment. `sclite` needs the recordings of a file sorted by it."""
    return one_line(recording).replace(" ", "_").replace(";;", "__") or "_"


def textgrid_lines(results: Iterable[TimedResult]) -> Iterator[str]:
    """A tier of words and one of phones, from the start of the recording to the end of its last result."""
    results = list(results)
    words = [word for result in results for word in result.words]
    tiers = {
        "words": [Interval.of(word) for word in words],
        "phones": [Interval(phone.start, phone.end, one_line(phone.phone)) for word in words for phone in word.phones],
    }
    ends = [result.start + result.duration for result in results] + [word.end for word in tiers["words"]]
    end = round(max([10**-_DIGITS, *ends]), _DIGITS)  # Praat refuses a grid of no length
    yield from ('File type = "ooTextFile"', 'Object class = "TextGrid"', "")
    yield from ("xmin = 0", f"xmax = {end}", "tiers? <exists>", f"size = {len(tiers)}", "item []:")
    for number, (name, intervals) in enumerate(tiers.items(), 1):
        yield f"    item [{number}]:"
        yield from (f"        {line}" for line in _tier(name, _tiled(intervals, end), end))


def _tier(name: str, intervals: list[Interval], end: float) -> Iterator[str]:
    yield from ('class = "IntervalTier"', f'name = "{name}"', "xmin = 0", f"xmax = {end}")
    yield f"intervals: size = {len(intervals)}"
    for number, interval in enumerate(intervals, 1):
        text = interval.text.replace('"', '""')
        yield f"intervals [{number}]:"
        yield from (f"    xmin = {interval.start}", f"    xmax = {interval.end}", f'    text = "{text}"')


def _tiled(intervals: list[Interval], end: float) -> list[Interval]:
    """A tier has no gap, no overlap, and no interval without length."""
    tiles = []
    reached = 0.0
    for interval in [*sorted(intervals), Interval(end, end, "")]:
        for time, text in (interval.start, ""), (interval.end, interval.text):
            time = round(time, _DIGITS)
            if time > reached:
                tiles.append(Interval(reached, time, text))
                reached = time
    return tiles
