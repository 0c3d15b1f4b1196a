import json

import pytest

from atros import AtrosError

SLOTS = [
    {"name": "count", "type": "AMAZON.FOUR_DIGIT_NUMBER"},
    {"name": "topping", "type": "Topping", "multipleValues": {"enabled": True}},
    {"name": "town", "type": "AMAZON.City"},
    {"name": "note", "type": "AMAZON.SearchQuery"},
]
SAMPLES = ["order {count} with {topping}", "deliver to {town}", "tell the driver {note}", "{note}"]
MODEL = {
    "invocationName": "pizza \N{SLICE OF PIZZA}",
    "intents": [
        {"name": "Order", "slots": SLOTS, "samples": SAMPLES},
        {"name": "AMAZON.StopIntent", "samples": ["hang up"]},
        {"name": "AMAZON.FallbackIntent", "samples": []},
        {"name": "AMAZON.LoopOnIntent", "slots": None, "samples": None},
    ],
    "types": [
        {
            "name": "Topping",
            "values": [
                {"name": {"value": "Aubergine", "synonyms": ["eggplant"]}},
                {"name": {"value": "ham"}},
            ],
        }
    ],
}
TEXT = json.dumps({"interactionModel": {"languageModel": MODEL}}, indent="\t")


@pytest.fixture(scope="module")
def loaded(load):
    return load({"en-GB.json": TEXT})


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("order twelve oh five with eggplant", "Order", {"count": "1205", "topping": "Aubergine"}),
        ("tell the driver ring twice", "Order", {"note": "ring twice"}),
        ("stop", "AMAZON.StopIntent", {}),
        ("hang up", "AMAZON.StopIntent", {}),
        ("ring twice", None, {}),
        ("deliver to Leeds", None, {}),
    ],
)
def test_samples_become_templates(loaded, text, intent, slots):
    result = loaded[0].parse(text)
    assert (result.intent, result.slots) == (intent, slots)


def test_a_slot_may_take_several_values(loaded):
    result = loaded[0].parse("order 1234 with ham and eggplant")
    assert [entity.value for entity in result.entities] == ["1234", "ham", "Aubergine"]


def test_what_cannot_be_said_is_named(loaded):
    loop, anything, city = (message for _, message in loaded[1])
    assert "AMAZON.LoopOnIntent has no samples" in loop
    assert "would accept any speech" in anything
    assert "AMAZON.City has no values" in city


def test_a_type_without_a_match_can_be_filled(loaded):
    task = loaded[0].with_slots({"AMAZON.City": ["Leeds"]})
    assert task.parse("deliver to Leeds").slots == {"town": "Leeds"}


@pytest.mark.parametrize(
    ("file", "kind", "said"), [("en-US.json", "Month", "march"), ("es-ES.json", "DayOfWeek", "sábado")]
)
def test_months_and_weekdays_are_known(load, file, kind, said):
    intent = {"name": "Pick", "slots": [{"name": "when", "type": f"AMAZON.{kind}"}], "samples": ["{when}"]}
    task, notes = load({file: json.dumps({"languageModel": {"intents": [intent]}})})
    assert (task.parse(said).slots, notes) == ({"when": said}, [])


def test_the_language_is_in_the_name(load):
    task, notes = load({"es-MX.json": TEXT})
    assert task.parse("detente").intent == "AMAZON.StopIntent"
    assert any("AMAZON.SearchQuery has no values" in message for _, message in notes)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("to {town}", "to {twon}", "no slot 'twon'; did you mean 'town'"),
        ("to {town}", "to {town", "a brace in this sample has no partner"),
        ('"type": "Topping"', '"type": "Toppings"', "no slot type 'Toppings'; did you mean 'Topping'"),
        ('"value": "ham"', '"valeu": "ham"', "this has no 'value'"),
        ('"intents": [', '"intents" [', ":5: this is not valid JSON"),
        ("interactionModel", "manifest", "manifest of an Alexa skill"),
    ],
)
def test_a_mistake_names_its_cause(load, old, new, cause):
    with pytest.raises(AtrosError, match=cause):
        load({"en-US.json": TEXT.replace(old, new)})
