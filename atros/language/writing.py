"""From the words of a path back to the sentence as its grammar writes it."""

from collections.abc import Sequence
from decimal import Decimal

from atros.language.meaning import FIGURES, JOIN, OPEN, WRITTEN, Outputs, Span
from atros.language.values import parsed, plain_number

WRITTEN_LABEL = "written:"

_GLUE = "\0"


def written(text: str, words: int | None = None) -> str:
    """The symbol that says how the latest words are written. Without a count, they are all those of the open slot."""
    return f"{WRITTEN}{'' if words is None else words} {text}"


def as_written(words: Sequence[str], outputs: Outputs, spans: Sequence[Span]) -> str:
    pieces: list[tuple[int, str]] = []  # each with the place of its first word
    said = opened = 0
    for place, output in [*outputs, (len(words), ())]:
        pieces += enumerate(words[said:place], said)
        said = place
        for symbol in output:
            kind, text = symbol[:1], symbol[1:]
            if kind == OPEN:
                opened = place
            elif kind == JOIN:
                pieces.append((place - 1, _GLUE))
            elif kind == WRITTEN:
                count, _, text = text.partition(" ")
                _rewrite(pieces, place - parsed(int, count) if count else opened, place, text)
            elif kind == FIGURES:
                values = (span.value for span in spans if (span.first, span.last) == (opened, place))
                if isinstance(value := next(values, None), int | float):
                    number = Decimal(str(value)) / (parsed(Decimal, text) or 1)
                    _rewrite(pieces, opened, place, str(plain_number(number)))
    return " ".join(text for _, text in pieces).replace(f" {_GLUE} ", "").replace(_GLUE, "").strip()


def _rewrite(pieces: list[tuple[int, str]], first: int, last: int, text: str) -> None:
    while pieces and pieces[-1][0] >= first:
        pieces.pop()
    pieces.append((last - 1, text))
