"""Other assistants' ranges of numbers, which come in any language."""

import re
from decimal import Decimal

from atros.base.errors import AtrosError, require
from atros.grammar.slot_types.options import typed_slot
from atros.grammar.template_speech import Speech
from atros.language.grammar import Choice, Emit, Expression, Sequence
from atros.language.meaning import value
from atros.lexicon.wording import WORDINGS

RANGE = re.compile(r"(?P<min>-?\d+)\.\.(?P<max>-?\d+)(,(?P<step>\d+))?")

_MAX_LISTED = 10_000
_MOST_TYPED_STEPS = 1000


def number_range(speech: Speech, low: str, high: str, step: str = "1", multiplier: str = "1") -> Expression:
    """The type `number` where it serves, since it hears near misses. Otherwise every number is listed."""
    first, last, stride, factor = map(_decimal, (low, high, step, multiplier))
    if speech.language in WORDINGS and factor == 1 and (stride == 1 or last - first <= _MOST_TYPED_STEPS * stride):
        return typed_slot({"type": "number", "min": low, "max": high, "step": step}, speech.language)[0]
    numbers = listed(low, high, step)
    return Choice(tuple(Sequence((*speech.of_name(f"{n:f}"), Emit((value(_plain(n * factor)),)))) for n in numbers))


def listed(low: str, high: str, step: str = "1") -> list[Decimal]:
    first, last, stride = map(_decimal, (low, high, step))
    require(first <= last and stride > 0, "this range is empty; put the lower end first, and use a step above 0")
    count = int((last - first) / stride) + 1
    require(count <= _MAX_LISTED, f"this range must be listed, and has over {_MAX_LISTED:,} numbers; narrow it")
    return [(first + index * stride).normalize() for index in range(count)]


def _decimal(text: str) -> Decimal:
    if not re.fullmatch(r"[-+]?[0-9]{1,12}(\.[0-9]{1,6})?", text):
        raise AtrosError(f"'{text[:20]}' cannot be in a range; write a number of up to 12 digits, such as 100 or 0.5")
    return Decimal(text)


def _plain(number: Decimal) -> int | float:
    return int(number) if number == int(number) else float(number)
