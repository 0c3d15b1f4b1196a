"""Scores coffee orders from their words, so that engines which give only text are all judged alike."""

import re
from collections.abc import Sequence

from atros.evaluation.error_rates import Trial

_AMOUNT = r"(?:(?:a (?:little )?bit of|some|a lot of|lots of) )?"
_SLOTS = {
    "size": r"small|medium(?! roast)|large|\w+ ounce",
    "roast": r"\w+ roast",
    "numberOfShots": r"\w+ shot",
    "coffeeDrink": r"(?:(?:iced|drip|house) )?(?:americano|cappuccino|espresso|latte|mocha|coffee)",
    "milkAmount": _AMOUNT + r"(?:(?:(?:skim|whole|soy|almond) )?milk|cream)",
    "sugarAmount": _AMOUNT + r"(?:(?:brown )?sugar|sweetener)",
}


def slots_of(text: str) -> dict[str, str]:
    return {slot: found[0] for slot, pattern in _SLOTS.items() if (found := re.search(rf"\b(?:{pattern})\b", text))}


def orders_right(trials: Sequence[Trial]) -> float:
    """The share that is accepted, with every slot right and none extra."""
    return sum(result.accepted and slots_of(result.text) == order.slots for order, result in trials) / len(trials)
