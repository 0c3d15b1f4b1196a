"""The values of AN4's and ATIS's phrases, which neither corpus gives. These rules share no grammar with the slots."""

import calendar
import re
from collections.abc import Callable

_MONTHS = [month.lower() for month in calendar.month_name]
_MONTH = "|".join(_MONTHS[1:])
_WEEKDAY = "|".join(calendar.day_name).lower()
_SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
    seventeen eighteen nineteen"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBERS = {word: number for number, word in enumerate(_SMALL.split())} | {"oh": 0}
_NUMBERS |= {word: 10 * number for number, word in enumerate(_TENS.split(), 2)}
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fifth": 5, "eighth": 8, "ninth": 9, "twelfth": 12}
_ORDINALS |= {re.sub("y$", "ie", word) + "th": number for word, number in _NUMBERS.items()}


def _in_figures(text: str) -> str:
    """From "may twenty first nineteen sixty" to "may 21 19 60"."""
    text = " ".join(str((_NUMBERS | _ORDINALS).get(word, word)) for word in text.split())
    text = re.sub(r"\b([2-9])0 ([1-9])\b", r"\1\2", text)
    text = re.sub(r"thousand (\d) (\d\d)$", r"thousand \1\2", text)
    for word, size in ("hundred", 100), ("thousand", 1000):
        for scaled in re.finditer(rf"(\d+) {word}(?:(?: and)? (\d+))?", text):
            text = text.replace(scaled[0], str(int(scaled[1]) * size + int(scaled[2] or 0)), 1)
    return text


def an4_slots(kind: str, text: str) -> dict[str, object] | None:
    """None if the utterance is not a plain answer, as "fifty eight oh nine and a half" is not."""
    figures = _in_figures(re.sub("^(enter|erase|rubout) ", "", text))
    if kind == "Dates":
        if found := re.fullmatch(r"(\d\d?) (\d\d?) (?:19 )?(\d\d)", figures):
            return dict(zip(("month", "day", "year"), map(int, found.groups()), strict=True))
        value = _date(re.sub(r"19 (\d\d)$", r"19\1", figures))
        return {"date": value} if value else None
    slot, shape = {
        "Spelt names": ("letters", r"[a-z]( [a-z])*"),
        "Numbers": ("digits", r"[\d ]+"),
        "Codes": ("code", r"([a-z] )+[\d ]+"),
    }[kind]
    return {slot: figures.replace(" ", "").upper()} if re.fullmatch(shape, figures) else None


def _date(phrase: str) -> str | None:
    """None if it names no one day, as "june", "wednesdays" and "the same day" do not."""
    phrase = " ".join(word for word in _in_figures(phrase).split() if word not in ("the", "of"))
    phrase = re.sub(rf"^({_WEEKDAY}) next$", r"next \1", phrase)
    if re.fullmatch(rf"today|tomorrow|day after tomorrow|((this|next) )?({_WEEKDAY})", phrase):
        return phrase
    phrase = re.sub(rf"^({_WEEKDAY}) | ({_WEEKDAY})$", "", phrase)
    phrase = re.sub(rf"^(\d\d?) ({_MONTH})", r"\2 \1", phrase)
    if found := re.fullmatch(rf"(?:({_MONTH}) )?(\d\d?)(?: (\d{{4}}))?", phrase):
        month = f"{_MONTHS.index(found[1]):02}" if found[1] else ""
        return f"{found[3] or '-'}-{month}-{int(found[2]):02}"
    return None


def _time(phrase: str) -> str | None:
    """ATIS writes 8:38 as 838."""
    phrase = re.sub("^(12 )?noon(time)?$", "12 pm", _in_figures(phrase).replace(" o'clock", ""))
    phrase = re.sub("^(12 )?midnight$", "12 am", phrase)
    found = re.fullmatch(r"(\d\d??) ?(\d\d)?(?: hours)?(?: ([ap]m))?", phrase)
    if not found:
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
    return f"{hour:02}:{found[2] or '00'}" if hour < 24 else None


def _fare(phrase: str) -> dict[str, object] | None:
    found = re.fullmatch(r"(\d+)( dollars?)?", _in_figures(phrase))
    return {"amount": int(found[1]), "currency": "USD" if found[2] else None} if found else None


ATIS_READERS: dict[str, Callable[[str], object]] = {"date": _date, "time": _time, "money": _fare}
