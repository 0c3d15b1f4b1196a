"""A shorthand for the grammars of typed slots."""

import math
from dataclasses import replace
from decimal import Decimal

from atros.language.grammar import EMPTY, VOID, Choice, Emit, Expression, Network, Repeat, Sequence, Weighted, Word
from atros.language.meaning import REFUSE
from atros.language.values import ADD

Part = Expression | str  # a string is phrases with bars between them, and "the|" is an optional word

# Low enough for a valid sentence to win a tie, and high enough that the sound decides everything else.
_ODDS_OF_REFUSAL = 0.2
# Just too unlikely for the endpointer to take for the end of a sentence, so a speaker may pause and go on.
_WEIGHT_OF_UNFINISHED = -2.6
# Below a refusal, so that a template's own words, or the plain reading of typed figures, win wherever they fit too.
_WEIGHT_OF_RARE = -2.0


def say(*parts: Part) -> Expression:
    """The parts in turn."""
    items = tuple(_phrases(part) if isinstance(part, str) else part for part in parts)
    return items[0] if len(items) == 1 else Sequence(items)


def either(*parts: Part) -> Expression:
    return say(parts[0]) if len(parts) == 1 else Choice(tuple(map(say, parts)))


def maybe(*parts: Part) -> Expression:
    return either(EMPTY, say(*parts))


def rare(*parts: Part) -> Expression:
    return Weighted(say(*parts), _WEIGHT_OF_RARE)


def add(amount: int | Decimal) -> Emit:
    return Emit((f"{ADD}{Decimal(amount).normalize():f}",))


def refusing(allowed: Part, near_misses: Part, reason: str) -> Expression:
    """The search must be able to hear a near miss, or it will bend it into something allowed."""
    return Choice((say(allowed), say(near_misses, Emit((REFUSE + reason,)))), (1.0, _ODDS_OF_REFUSAL))


def refused(near_misses: Part, reason: str) -> Expression:
    """One more alternative, which takes no weight from those that are allowed."""
    return Weighted(say(near_misses, Emit((REFUSE + reason,))), math.log(_ODDS_OF_REFUSAL))


def unfinished(near_misses: Part, reason: str) -> Expression:
    """As `refused`, for words that may be the beginning of something allowed."""
    return Weighted(say(near_misses, Emit((REFUSE + reason,))), _WEIGHT_OF_UNFINISHED)


def without_refusals(expression: Expression) -> Expression:
    """For a task that has other words to offer for a near miss, as an n-gram has."""
    match expression:
        case Emit(output) if any(symbol.startswith(REFUSE) for symbol in output):
            return VOID
        case Sequence(items) | Choice(items):
            return replace(expression, items=tuple(map(without_refusals, items)))
        case Repeat(item) | Weighted(item):
            return replace(expression, item=without_refusals(item))
        case Network(arcs):
            return replace(expression, arcs=tuple((a, without_refusals(item), b) for a, item, b in arcs))
    return expression


def _phrases(text: str) -> Expression:
    return either(*(say(*map(Word, phrase.split())) for phrase in text.split("|")))
