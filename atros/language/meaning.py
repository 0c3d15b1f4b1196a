"""The output symbols that carry meaning. c_kernels/meaning adds up those of a path.

A symbol is one character for its kind, and then its text. An arc's symbols act just before its word.
Those that make a slot's value are in `values.py`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from atros.base.native import CData, ffi, json_of, lib, new_result, record, strings
from atros.language.transducer import SYMBOL_SEPARATOR, Output, Transducer
from atros.language.values import CLOSE, value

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
RANK = "R"  # a tier and an order, which choose among parses of the same words; see `ranking.c`. It is never first
JOIN = "-"  # what comes next is written with no space before it
WRITTEN = "W"  # how the latest words are written; see `written`
FIGURES = "F"  # the open slot is written in figures: its value, divided by this number
# These are never stored; `atros.phrasing` adds them.
NEXT = "&"  # another command begins
CORRECTION = ";"  # this arc's word is an editing term, such as "I mean"
OBJECTION = "%"  # as REFUSE, but a sensitivity of 1 overrides it
PRICE = "*"  # the words here differ from the task's; the text is a factor for the confidence

WRITTEN_LABEL = "written:"  # of a result whose sentence is not written as it is said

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


def has_ranks(transducer: Transducer) -> bool:
    return any(SYMBOL_SEPARATOR + RANK in output for output in transducer.outputs)


def written(text: str, words: int | None = None) -> str:
    """The symbol that says how the latest words are written. Without a count, they are all those of the open slot."""
    return f"{WRITTEN}{'' if words is None else words} {text}"


class Span(NamedTuple):
    """A slot, over the words from `first` up to `last`."""

    slot: str
    value: Any  # None stands for the words themselves
    first: int
    last: int


class Meaning(NamedTuple):
    intent: str | None
    spans: list[Span]  # in the order in which they begin
    labels: list[str]
    refusal: str | None


def interpret(outputs: Iterable[tuple[int, Output]]) -> Meaning:
    """From each arc's output, with the number of words before that arc. Slots left open are dropped."""
    intent, spans, labels, refusal = json_of(interpreted(outputs, words=None))
    return Meaning(intent, list(map(Span._make, spans)), labels, refusal)


def interpreted(outputs: Iterable[tuple[int, Output]], words: Sequence[str] | None) -> CData:
    """An `atros_result`, which without the words has only the bare meaning."""
    said = [(place, SYMBOL_SEPARATOR.join(output)) for place, output in outputs if output]
    native_words = ffi.NULL if words is None else record("atros_strings", **strings(words))
    native_outputs = record("atros_strings", **strings([output for _, output in said]))
    return new_result(lib.atros_interpret, native_words, native_outputs, [place for place, _ in said])
