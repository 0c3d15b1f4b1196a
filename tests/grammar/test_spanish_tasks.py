from functools import cache

import pytest

from atros import Task
from atros.base.bundled import locate

load = cache(Task.load)


@pytest.mark.parametrize(
    ("text", "translation"),
    [
        ("¿A qué hora abre la piscina el domingo?", "What time does the pool open on Sunday?"),
        ("Quiero una habitación doble para dos noches, por favor.", "I would like a double room for two nights."),
        ("Estoy en la habitación trescientos doce.", "I am in room 312."),
        ("Despiérteme mañana a las siete y media de la tarde.", "Wake me up tomorrow at 19:30."),
        ("Gracias.", "Thank you."),
        ("No quiero una habitación doble.", None),
    ],
)
def test_a_guest_is_translated(text, translation):
    result = load("tasks/hotel-es").parse(text)
    assert (result.translation if result.accepted else None) == translation


@pytest.mark.parametrize(
    ("spanish", "english"),
    [
        ("¿Cuál es la longitud del Danubio?", "how long is the danube"),
        ("¿Qué ríos desembocan en el mar Negro?", "which rivers flow into the black sea"),
        ("¿A qué distancia está Londres de Pekín?", "how far is london from beijing"),
        ("Dime la capital del Reino Unido", "what is the capital of the united kingdom"),
    ],
)
def test_a_query_means_the_same_in_both_languages(spanish, english):
    found, expected = load("tasks/geography-es").parse(spanish), load("tasks/geography").parse(english)
    assert found.accepted
    assert (found.intent, found.slots) == (expected.intent, expected.slots)


def test_every_english_place_has_a_spanish_name():
    text = locate("tasks/geography-es/task.yaml").read_text(encoding="utf-8")
    names = [name for path in locate("tasks/geography").glob("*.txt") for name in path.read_text().splitlines()]
    assert names
    assert [name for name in names if f"value: {name}}}" not in text and f"- {name}\n" not in text] == []
