"""What the synthetic voices say: the short answers that dialogues ask for and that books lack.

No prompt follows the sentence pattern of a benchmark's task.
"""

from random import Random


def _list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


# Synthesisers read a lone "a" as the article, and each has its own name for "z".
_LETTERS = ["eigh", *"BCDEFGHIJKLMNOPQRSTUVWXY", "zed", "zee"]
_DIGITS = _list("one, two, three, four, five, six, seven, eight, nine, zero, oh")
_TEENS = _list("ten, eleven, twelve, thirteen, fourteen, fifteen, sixteen, seventeen, eighteen, nineteen")
_TENS = _list("twenty, thirty, forty, fifty, sixty, seventy, eighty, ninety")
_UNITS = _list("minutes, seconds, hours, days, nights, miles, meters, degrees, percent, dollars, pounds, million")
_ORDINALS = _list("first, second, third, fourth, fifth, sixth, eighth, ninth, twelfth, thirteenth, thirtieth")
_MONTHS = _list("january, february, march, april, may, june, july, august, september, october, november, december")
_NAMES = _list(
    """adam, alice, baker, beth, carlos, chloe, david, diana, edward, fatima, fisher, george, hannah, hughes, ivan,
    jack, joyce, keith, kumar, laura, lee, maria, murphy, nathan, olivia, patel, paul, quinn, ruth, sarah, smith,
    thomas, usha, victor, walsh, wendy, young, zoe"""
)
_ANSWERS = _list(
    """yes please, no thanks, yeah, yep, nope, okay, sure, correct, wrong, maybe, not yet, never mind, that's it,
    cancel, help, repeat, next, previous, back, forward, pause, play, resume, start, finish, open, close, on, off,
    louder, quieter, faster, slower, more, less, undo, delete, save, send, call, mute, skip, done, wait, menu,
    try again, go back, hang up, start over, speak up, slow down, hello, goodbye, thank you, today, tomorrow"""
)


def prompt(rng: Random) -> str:
    kinds = _spelling, _digits, _code, _quantity, _date, _name, _answer
    (kind,) = rng.choices(kinds, weights=(28, 17, 13, 22, 4, 4, 12))
    return kind(rng) + rng.choice("...?!")


def transcript(text: str) -> str:
    """In the dictionary's words, where "a." is the letter."""
    words = (word.strip(",.?!").lower() for word in text.split())
    return " ".join("a." if word == "eigh" else word for word in words)


def _string(rng: Random, items: list[str]) -> str:
    """One item alone, or several, in one breath or with pauses."""
    chosen = rng.choices(items, k=rng.choice([1, 1, 2, 3, 4, 5, 6]))
    return rng.choice([" ", " ", ", "]).join(chosen)


def _spelling(rng: Random) -> str:
    return _string(rng, _LETTERS)


def _digits(rng: Random) -> str:
    return _string(rng, _DIGITS)


def _code(rng: Random) -> str:
    return _string(rng, _LETTERS + 2 * _DIGITS)


def _quantity(rng: Random) -> str:
    """Teens and tens differ least before another word."""
    compound = f"{rng.choice(_TENS)} {rng.choice(_DIGITS[:9])}"
    (number,) = rng.choices([rng.choice(_TEENS), rng.choice(_TENS), compound], weights=(2, 2, 1))
    hundreds = f"{rng.choice(_DIGITS[:9])} hundred and " if rng.random() < 0.1 else ""
    unit = f" {rng.choice(_UNITS)}" if rng.random() < 0.7 else ""
    return hundreds + number + unit


def _date(rng: Random) -> str:
    return f"the {rng.choice(_ORDINALS)} of {rng.choice(_MONTHS)}"


def _name(rng: Random) -> str:
    return " ".join(rng.sample(_NAMES, 2))


def _answer(rng: Random) -> str:
    return rng.choice(_ANSWERS)
