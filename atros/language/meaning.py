"""The output symbols that carry meaning, and how a path's symbols add up to one.

A symbol is one character for its kind, and then its text. An arc's symbols act just before its word.
Those that make a slot's value are in `values.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from atros.language.transducer import SYMBOL_SEPARATOR, Output, Transducer
from atros.language.values import CLOSE, Filling, parsed, reconcile, value

INTENT = "@"
OPEN = "["  # a slot begins; the text is its name
BEGIN_TAG = "B"  # this arc's word begins a slot, as in BIO tags
INSIDE_TAG = "I"  # and this one's continues it
LABEL = "#"  # free text, such as a grammar's tag
REFUSE = "!"  # this is understood and not allowed; the text says why
TARGET = ">"  # a token of the translation; see `target`. Inside a slot, it is kept by that slot
PLACE = "<"  # here goes the translation of the earliest slot of this name that has not been placed yet
SKIP = "?"  # a count and a name: unless such a slot waits to be placed, leave out that many parts of the translation
COPY = "^"  # the word of this arc goes into the translation as it is, for want of better
FREE = "/"  # the rest of the innermost open slot is free text
RANK = "R"  # a tier and an order, which choose among parses of the same words; see `ranking.py`. It is never first
JOIN = "-"  # what comes next is written with no space before it
WRITTEN = "W"  # how the latest words are written; see `writing.py`
FIGURES = "F"  # the open slot is written in figures: its value, divided by this number
# These are never stored; `atros.phrasing` adds them.
NEXT = "&"  # another command begins
CORRECTION = ";"  # this arc's word is an editing term, such as "I mean"
OBJECTION = "%"  # as REFUSE, but a sensitivity of 1 overrides it
PRICE = "*"  # the words here differ from the task's; the text is a factor for the confidence

Outputs = list[tuple[int, Output]]  # those of a path, each with the number of words before its arc


def target(token: str, sources: Iterable[int] = ()) -> str:
    """`sources` are the words that it translates, counted back from its arc's word: 0 is that word, 1 the one before.

    On an arc without a word, 1 is the latest word.
    """
    return f"{TARGET}{','.join(map(str, sources))} {token}"


def only_with(slot: str, parts: Output) -> Output:
    return f"{SKIP}{len(parts)} {slot}", *parts


def fixed_slot(name: str, content: Any) -> Output:
    return OPEN + name, value(content), CLOSE


def has_meanings(transducer: Transducer) -> bool:
    """Whether its outputs can tell sentences apart. If all that they give is one intent, only the words can."""
    symbols = (symbol for output in transducer.outputs[1:] for symbol in output.split(SYMBOL_SEPARATOR))
    first = next(symbols, INTENT)
    return not first.startswith(INTENT) or any(symbol != first for symbol in symbols)


class Target(NamedTuple):
    """A token of the translation, and the places of the words that it comes from."""

    token: str
    sources: tuple[int, ...] = ()
    copied: bool = False  # the token is then left empty, since only the caller knows the words


class Skip(NamedTuple):
    """Passes over the next parts of the translation, unless the slot waits to be placed."""

    parts: int
    slot: str


@dataclass(kw_only=True)
class Span(Filling):
    """A slot, over the words from `first` up to `last`."""

    first: int
    last: int
    command: int = 0  # the place of its command in the utterance
    is_free: bool = False
    translation: list[Target] = field(default_factory=list)


@dataclass
class Meaning:
    intent: str | None = None
    spans: list[Span] = field(default_factory=list)  # in the order in which they begin
    labels: list[str] = field(default_factory=list)
    refusal: str | None = None
    objection: str | None = None
    translation: list[Target | Skip | str] = field(default_factory=list)  # a string is the name of a slot to place
    further_intents: list[str | None] = field(default_factory=list)  # of the commands after the first
    price: float = 1.0  # a factor for the confidence

    @property
    def intents(self) -> list[str | None]:
        return [self.intent, *self.further_intents]

    @property
    def failed_check(self) -> str | None:
        return next((span.failed_check for span in self.spans if span.failed_check), None)


def interpret(outputs: Iterable[tuple[int, Output]]) -> Meaning:
    """From each arc's output, with the number of words before that arc. Slots left open are dropped."""
    meaning = Meaning()
    unclosed = list[Span]()
    for place, output in outputs:
        for symbol in output:
            kind = symbol[:1]
            text = symbol[1:]
            last = meaning.spans[-1] if meaning.spans else None
            if kind in (TARGET, COPY):
                (unclosed[-1] if unclosed else meaning).translation.append(_target(kind, text, place))
            elif kind == INTENT and meaning.further_intents:
                meaning.further_intents[-1] = text
            elif kind == INTENT:
                meaning.intent = text
            elif kind == NEXT:
                meaning.further_intents.append(None)
            elif kind == PRICE:
                meaning.price *= parsed(float, text)
            elif kind == LABEL:
                meaning.labels.append(text)
            elif kind == REFUSE:
                meaning.refusal = text
            elif kind == OBJECTION:
                meaning.objection = text
            elif kind == PLACE:
                meaning.translation.append(text)
            elif kind == SKIP:
                count, _, slot = text.partition(" ")
                meaning.translation.append(Skip(parsed(int, count), slot))
            elif kind == INSIDE_TAG and last and (last.slot, last.last) == (text, place):
                last.last += 1
            elif kind in (BEGIN_TAG, INSIDE_TAG):
                meaning.spans.append(Span(text, first=place, last=place + 1))
            elif kind == OPEN:
                unclosed.append(Span(text, first=place, last=place, command=len(meaning.further_intents)))
                meaning.spans.append(unclosed[-1])
            elif kind == FREE and unclosed:
                unclosed[-1].is_free = True
            elif unclosed:
                unclosed[-1].take(kind, text)
                if kind == CLOSE:
                    unclosed.pop().last = place
    meaning.spans = [span for span in meaning.spans if not any(span is other for other in unclosed)]
    for span in meaning.spans:
        if span.is_free and span.first == span.last:
            meaning.refusal = f"no words were heard for '{span.slot}'"
    meaning.refusal = meaning.refusal or meaning.failed_check
    for _, spans in groupby(meaning.spans, key=lambda span: span.command):
        reconcile(list(spans))
    return meaning


def _target(kind: str, text: str, place: int) -> Target:
    if kind == COPY:
        return Target("", (place,), copied=True)
    sources, _, token = text.partition(" ")
    return Target(token, tuple([place - parsed(int, back) for back in sources.split(",") if back]))
