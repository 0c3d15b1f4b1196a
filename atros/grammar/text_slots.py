"""Slots of free text. A wildcard stands in for the n-gram, which the engine puts in its place."""

import math
from collections.abc import Collection

from atros.base.errors import AtrosError
from atros.grammar.slot_lists import Entry
from atros.grammar.verbaliser import Verbaliser
from atros.language.grammar import Call, Choice, Emit, Expression, Repeat, Sequence, Weighted, Word
from atros.language.meaning import FREE
from atros.language.transducer import ANY_PHONE

TEXT = "text"
STAND_IN = Repeat(Word(ANY_PHONE), 1)

_FAVOURED = -1.0  # the log probability that a part of the text is one of the phrases
_PART = -2.0


def free_text(ngram_call: str, phrases: Collection[Entry], verbaliser: Verbaliser) -> Expression:
    """The text is the n-gram's words, with any of the favoured phrases among them."""
    words: Expression = Call(ngram_call)
    if phrases:
        phrase = Weighted(
            Choice(tuple(_phrase(entry, verbaliser) for entry in phrases)), _FAVOURED - math.log(len(phrases))
        )
        words = Repeat(Weighted(Choice((words, phrase)), _PART), 1)
    return Sequence((Emit((FREE,)), words))


def _phrase(entry: Entry, verbaliser: Verbaliser) -> Expression:
    if entry.value is not None or entry.weight is not None or entry.translation:
        raise AtrosError(
            "a favoured phrase is only words; remove its value, weight or translation", entry.path, entry.line
        )
    if not (words := verbaliser.of_name(entry.say)):
        raise AtrosError(f"'{entry.say}' has nothing to say in it; write it in words", entry.path, entry.line)
    return Sequence(words)
