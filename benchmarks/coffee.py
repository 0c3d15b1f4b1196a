"""Scores coffee orders from their words, so that all engines are judged alike, and puts them into Spanish."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import yaml

from atros import Result, Task
from atros.evaluation.error_rates import Trial

GLOSSARY = Path(__file__).with_name("coffee-categories.yaml")

_TRANSLATED_ORDERS = 5000
_AMOUNT = r"(?:(?:a (?:little )?bit of|some|a lot of|lots of) )?"
_SLOTS = {
    "size": r"small|medium(?! roast)|large|\w+ ounce",
    "roast": r"\w+ roast",
    "numberOfShots": r"\w+ shot",
    "coffeeDrink": r"(?:(?:iced|drip|house) )?(?:americano|cappuccino|espresso|latte|mocha|coffee)",
    "milkAmount": _AMOUNT + r"(?:(?:(?:skim|whole|soy|almond) )?milk|cream)",
    "sugarAmount": _AMOUNT + r"(?:(?:brown )?sugar|sweetener)",
}
_CATEGORIES = yaml.safe_load(GLOSSARY.read_bytes())["categories"]
_AMOUNTS = dict(member.split(" = ") for member in _CATEGORIES.pop("amount"))
_ITEMS = dict(member.split(" = ") for members in _CATEGORIES.values() for member in members)
_REQUESTS = {  # by their first word
    "brew": "Prepárame un {}.",
    "can": "¿Me pones un {}?",
    "get": "Tráeme un {}.",
    "give": "Dame un {}.",
    "i": "Quiero un {}.",
    "i'd": "Quisiera un {}.",
    "make": "Hazme un {}.",
    "may": "¿Podría tomar un {}?",
}
_SPANISH_ORDER = ("coffeeDrink", "numberOfShots", "size", "roast")  # English has the drink last, and the rest at will


def slots_of(text: str) -> dict[str, str]:
    matches = {slot: re.search(rf"\b(?:{pattern})\b", text) for slot, pattern in _SLOTS.items()}
    return {slot: match[0] for slot, match in matches.items() if match}


def orders_right(trials: Sequence[Trial]) -> float:
    """The share that is accepted, with every slot right and none extra."""
    return sum(result.accepted and slots_of(result.text) == order.slots for order, result in trials) / len(trials)


def translated_orders(grammar: Task) -> list[tuple[str, str]]:
    """Samples of the grammar, each with its Spanish."""
    return [(order.text, _in_spanish(order)) for order in grammar.sample(_TRANSLATED_ORDERS, seed=1)]


def _in_spanish(order: Result) -> str:
    drink = " ".join(_item(order.slots[slot]) for slot in _SPANISH_ORDER if slot in order.slots)
    extras = " y ".join(_item(entity.value) for entity in order.entities if entity.slot not in _SPANISH_ORDER)
    return _REQUESTS[order.words[0].word].format(f"{drink} con {extras}" if extras else drink)


def carries_the_order(trial: Trial) -> bool:
    """Whether the translation has every ordered item with its amount, and no other."""
    amount = _any_of(_AMOUNTS.values())
    item = _any_of(_ITEMS.values())
    found = re.findall(rf"\b(?:{amount} {item}|{amount}|{item})\b", trial.result.translation or "")
    return Counter(found) == Counter(map(_item, (trial.utterance.slots or {}).values()))


def _item(english: str) -> str:
    spanish = _AMOUNTS | _ITEMS
    return re.sub(_any_of(spanish), lambda found: spanish[found[0]], english.strip())


def _any_of(phrases: Iterable[str]) -> str:
    return f"(?:{'|'.join(sorted(phrases, key=len, reverse=True))})"
