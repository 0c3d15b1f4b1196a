"""Coffee orders in Spanish: writes them, and reads the ordered items back out of a translation."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import yaml

from atros import Result
from atros.evaluation.error_rates import Trial

GLOSSARY = Path(__file__).with_name("coffee-categories.yaml")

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


def in_spanish(order: Result) -> str:
    drink = " ".join(_item(order.slots[slot]) for slot in _SPANISH_ORDER if slot in order.slots)
    extras = " y ".join(_item(entity.value) for entity in order.entities if entity.slot not in _SPANISH_ORDER)
    return _REQUESTS[order.words[0].word].format(f"{drink} con {extras}" if extras else drink)


def carries_the_order(trial: Trial) -> bool:
    """Whether the translation has every ordered item with its amount, and no other."""
    amount, item = _any_of(_AMOUNTS.values()), _any_of(_ITEMS.values())
    found = re.findall(rf"\b(?:{amount} {item}|{amount}|{item})\b", trial.result.translation or "")
    return Counter(found) == Counter(map(_item, (trial.utterance.slots or {}).values()))


def _item(english: str) -> str:
    spanish = _AMOUNTS | _ITEMS
    return re.sub(_any_of(spanish), lambda found: spanish[found[0]], english.strip())


def _any_of(phrases: Iterable[str]) -> str:
    return f"(?:{'|'.join(sorted(phrases, key=len, reverse=True))})"
