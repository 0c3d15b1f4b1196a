"""From the value of a date slot to a day of the calendar."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta

from atros.base.errors import AtrosError

_PARTS_OF_THE_DAY = "morning", "afternoon", "evening", "night"
_WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_NEAR_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1, "day after tomorrow": 2}
_NEAR_DAYS |= {"tonight": 0, "last night": -1} | {f"this {part}": 0 for part in _PARTS_OF_THE_DAY}
_FIRST_OF_SEVEN_DAYS = {"": 0, "this": 0, "next": 1, "last": -7}  # among which a weekday is looked for
_MONTHS_BETWEEN_LEAP_DAYS = 8 * 12  # at most


def resolve_date(value: str, today: date) -> date:
    """Return the day that the value of a `date` slot means, if it was said on `today`.

    `"tuesday"` and `"this tuesday"` are the first Tuesday from today on, and `"next tuesday"` is the first after today.
    A date without a year or a month is the first such day from today on. [Slot types](slot-types.md#dates-and-times)
    lists every value. Any other raises `AtrosError`.
    """
    if not isinstance(today, date):
        raise AtrosError(f"today cannot be {today!r}; give a datetime.date")
    try:
        return _resolved(str(value), today.date() if isinstance(today, datetime) else today)
    except (ValueError, OverflowError):
        raise AtrosError(f"{value!r} is not a date; give the value of a date slot, such as 'next monday'") from None


def _resolved(value: str, today: date) -> date:
    day = value if value in _NEAR_DAYS else re.sub(f" ({'|'.join(_PARTS_OF_THE_DAY)})$", "", value)
    if day in _NEAR_DAYS:
        return today + timedelta(_NEAR_DAYS[day])
    if found := re.fullmatch(r"(\w+) next week", day):
        return today + timedelta(7 - today.weekday() + _WEEKDAYS.index(found[1]))
    if found := re.fullmatch(r"(?:(this|next|last) )?([a-z]+)", day):
        first = today + timedelta(_FIRST_OF_SEVEN_DAYS[found[1] or ""])
        return first + timedelta((_WEEKDAYS.index(found[2]) - first.weekday()) % 7)
    if found := re.fullmatch(r"in (\d+) (day|week)s?", day):
        return today + timedelta(int(found[1]) * (7 if found[2] == "week" else 1))
    if found := re.fullmatch(r"in (\d+) months?", day):
        return _months_later(today, int(found[1]), today.day)
    if found := re.fullmatch(r"--(\d\d)?-(\d\d)", day):
        month, number = int(found[1] or 0), int(found[2])
        for months in range(_MONTHS_BETWEEN_LEAP_DAYS + 1):
            later = _months_later(today, months, number)
            if later >= today and later.day == number and month in (0, later.month):
                return later
    return date.fromisoformat(day)


def _months_later(today: date, months: int, day: int) -> date:
    """A month that is too short for the day gives its last."""
    year, month = divmod(today.year * 12 + today.month - 1 + months, 12)
    return date(year, month + 1, min(day, monthrange(year, month + 1)[1]))
