"""How the output symbols inside a slot add up to its value."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from atros.base.errors import AtrosError

T = TypeVar("T")

CLOSE = "]"  # it ends; the text, if any, is the key of `FORMS` that turns its sum into its value
VALUE = "="  # the innermost open slot has this JSON value. With no value of any kind, it has its words
ADD = "+"  # add this decimal number to its sum
APPEND = "~"  # add this text to the end of its value


def plain_number(total: Decimal) -> int | float:
    return int(total) if total == int(total) else float(total)


def _date(total: Decimal) -> str:
    year, month, day = int(total) // 10000, int(total) // 100 % 100, int(total) % 100
    return f"{f'{year:04}' if year else '-'}-{month:02}-{day:02}"


FORMS: dict[str, Callable[[Decimal], Any]] = {
    "": plain_number,
    "time": lambda minutes: "{:02}:{:02}".format(*divmod(int(minutes) % 1440, 60)),
    "unpadded time": lambda minutes: "{}:{:02}".format(*divmod(int(minutes) % 1440, 60)),
    "date": _date,  # from YYYYMMDD to ISO 8601, which writes --MM-DD where there is no year
}


_to_json = json.JSONEncoder(ensure_ascii=False).encode


def value(content: Any) -> str:
    return VALUE + _to_json(content)


@dataclass
class Filling:
    """A slot's value in the making."""

    slot: str
    value: Any = None  # None stands for the words themselves
    ambiguous: bool = False  # the words leave the value open, as a time without a.m. or p.m. does
    failed_check: str | None = None  # a reason to refuse it, and to take the best alternative that passes

    def take(self, kind: str, text: str) -> None:
        if kind == VALUE:
            self.value = parsed(json.loads, text)
        elif kind == ADD:
            self.value = parsed(_decimal, text) + (self.value if isinstance(self.value, Decimal) else 0)
        elif kind == APPEND:
            self.value = f"{self.value or ''}{text}"
        elif kind == CLOSE and isinstance(self.value, Decimal):
            self.value = parsed(FORMS.__getitem__, text)(self.value)


def parsed(parse: Callable[[str], T], text: str) -> T:
    """A symbol's text is checked when it is used, since to check them all at load would slow each start."""
    try:
        return parse(text)
    except (ValueError, ArithmeticError, KeyError) as error:
        raise AtrosError("the task has an output that is damaged; copy or compile it again") from error


def _decimal(text: str) -> Decimal:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return Decimal(text)
