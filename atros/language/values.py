"""How the output symbols inside a slot add up to its value."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from atros.base.errors import AtrosError

T = TypeVar("T")

CLOSE = "]"  # it ends; the text, if any, is the key of `FORMS` that turns its sum into its value
VALUE = "="  # the innermost open slot has this JSON value. With no value of any kind, it has its words
ADD = "+"  # add this decimal number to its sum
APPEND = "~"  # add this text to the end of its value
UNIT = "$"  # its sum counts these: a currency, or the days, weeks or months until a date
DOUBT = ":"  # its words leave its value open
LAYOUT = "_"  # its characters so far take the places of the underscores in this text
CHECK = "|"  # its characters so far must pass this key of `CHECKSUMS`

_HALF_DAY, _DAY = 720, 1440  # minutes
# The hours that a date's part of the day can give to a time. There are at most twelve, and 24 is midnight.
PARTS_OF_THE_DAY = {
    "morning": range(1, 12),
    "afternoon": range(12, 22),
    "evening": range(16, 25),
    "night": range(17, 29),
}


def plain_number(total: Decimal) -> int | float:
    return int(total) if total == int(total) else float(total)


def _date(total: Decimal, unit: str) -> str:
    """From YYYYMMDD to ISO 8601, which writes --MM-DD where there is no year and ---DD for a day alone."""
    if unit:
        return f"in {int(total)} {unit}{'' if total == 1 else 's'}"
    year, month, day = int(total) // 10000, int(total) // 100 % 100, int(total) % 100
    return f"{f'{year:04}' if year else '-'}-{f'{month:02}' if month else ''}-{day:02}"


FORMS: dict[str, Callable[[Decimal, str], Any]] = {  # of the sum and its unit
    "": lambda total, _: plain_number(total),
    "time": lambda minutes, _: "{:02}:{:02}".format(*divmod(int(minutes) % _DAY, 60)),
    "unpadded time": lambda minutes, _: "{}:{:02}".format(*divmod(int(minutes) % _DAY, 60)),
    "date": _date,
    "money": lambda amount, currency: {"amount": plain_number(amount), "currency": currency or None},
}


def _luhn(text: str) -> int:
    """A letter stands for two digits, from 10 for A, as in an ISIN."""
    digits = "".join(str(int(character, 36)) for character in text if character.isascii() and character.isalnum())
    terms = (int(digit) * (1 + place % 2) for place, digit in enumerate(reversed(digits)))
    return sum(term // 10 + term % 10 for term in terms) % 10


CHECKSUMS = {"luhn": _luhn}  # each gives a remainder, which is zero for a valid text

_to_json = json.JSONEncoder(ensure_ascii=False).encode


def value(content: Any) -> str:
    return VALUE + _to_json(content)


def as_text(content: Any) -> str:
    """A value as a translation has it."""
    if not is_money(content):
        return str(content)
    amount = f"{content['amount']:.2f}".removesuffix(".00")
    return f"{amount} {content['currency'] or ''}".strip()


def is_money(content: Any) -> bool:
    has_keys = isinstance(content, dict) and content.keys() == {"amount", "currency"}
    return has_keys and isinstance(content["amount"], int | float)


@dataclass
class Filling:
    """A slot's value in the making."""

    slot: str
    value: Any = None  # None stands for the words themselves
    ambiguous: bool = False  # the words leave the value open, as a time without a.m. or p.m. does
    failed_check: str | None = None  # a reason to refuse it, and to take the best alternative that passes
    total: Decimal | None = None  # the sum that became its value
    unit: str = ""
    form: str = ""

    def take(self, kind: str, text: str) -> None:
        if kind == VALUE:
            self.value = parsed(json.loads, text)
        elif kind == ADD:
            self.value = parsed(_decimal, text) + (self.value if isinstance(self.value, Decimal) else 0)
        elif kind == APPEND:
            self.value = f"{self.value or ''}{text}"
        elif kind == UNIT:
            self.unit = text
        elif kind == DOUBT:
            self.ambiguous = True
        elif kind == LAYOUT:
            characters = iter(str(self.value))
            self.value = "".join(next(characters, "") if mark == "_" else mark for mark in text)
        elif kind == CHECK and parsed(CHECKSUMS.__getitem__, text)(str(self.value)):
            self.failed_check = f"that fails the {text.title()} check"
        elif kind == CLOSE:
            self.form = text
            if isinstance(self.value, Decimal):
                self.settle(self.value)

    def settle(self, total: Decimal) -> None:
        self.total = total
        self.value = parsed(FORMS.__getitem__, self.form)(total, self.unit)


def reconcile(fillings: Sequence[Filling]) -> None:
    """Lets a date's part of the day settle the times that go with it, in one command: "tonight at eight" is 20:00."""
    related = [filling for filling in fillings if filling.form.endswith(("date", "time"))]
    dates = [filling for filling in related if filling.form == "date"]
    if not dates:
        return
    dates_lead = related[0] is dates[0]  # or else each follows its times, as in "at eight tomorrow evening"
    times: list[list[Filling]] = [[]]
    for filling in related:
        if filling.form == "date":
            times.append([])
        else:
            times[-1].append(filling)
    for date, its_times in zip(dates, times[1:] if dates_lead else times, strict=False):
        part = str(date.value).replace("tonight", "night").rpartition(" ")[2]
        _settle_times(its_times, PARTS_OF_THE_DAY.get(part, range(0)))


def _settle_times(times: Sequence[Filling], hours: range) -> None:
    """One slot's time is never put before another's: "tomorrow morning from nine to five" does not end at dawn."""
    settled: dict[str, Decimal] = {}
    for time in times:
        if time.ambiguous and time.total is not None:
            earliest = max((minutes for slot, minutes in settled.items() if slot != time.slot), default=0)
            for minutes in (Decimal(int(time.total) % _HALF_DAY) + half * _HALF_DAY for half in range(3)):
                if int(minutes) // 60 in hours and minutes >= earliest:
                    time.settle(minutes)
                    time.ambiguous = False
                    settled[time.slot] = minutes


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
