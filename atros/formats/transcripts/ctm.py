"""NIST's time-marked conversation format (CTM), which `sclite` scores."""

from collections.abc import Iterable, Iterator, Sequence

from atros.formats.transcripts.timed import Interval, TimedResult, one_line
from atros.language.tokens import words_of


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
