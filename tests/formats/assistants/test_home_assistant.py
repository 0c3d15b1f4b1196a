import pytest

from atros import AtrosError
from atros.formats.assistants.home_assistant import TRIGGER, errors, read_home_assistant, responses, written_text
from atros.task import from_written

pytest.importorskip("home_assistant_intents")

DOMAINS = {
    "Study Lamp": "light",
    "LED Strip": "light",
    "Lamp 2": "light",
    "Ida's Fan (old)": "fan",
    "Groceries": "todo",
    "💡": "light",
}
LISTS = {
    "name": {"values": [{"in": name, "context": {"domain": domain}} for name, domain in DOMAINS.items()]},
    "area": {"values": ["Study", "Garage", {"in": "den", "out": "Living Room"}]},
    "floor": {"values": []},
}
CUSTOM = """
language: en
intents:
  Nudge: {data: [{sentences: ["nudge <name>", "<turn> <name> up to {brightness}"]}]}
  Shadow: {data: [{sentences: ["turn on lamp 2", "movie time"]}]}
responses:
  intents: {Nudge: {default: Nudged}}
  errors: {no_intent: Pardon}
"""


@pytest.fixture(scope="module")
def custom(tmp_path_factory):
    folder = tmp_path_factory.mktemp("en")
    (folder / "mine.yaml").write_text(CUSTOM)
    return [folder]


@pytest.fixture(scope="module")
def home(custom):
    return from_written(read_home_assistant("en", LISTS, custom, ["movie time", "tell the cat {words}"]))


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("turn off the study lamp", "HassTurnOff", {"name": "Study Lamp"}),
        ("turn off the study lights", "HassTurnOff", {"area": "Study", "domain": "light"}),
        ("turn off the lights in the den", "HassTurnOff", {"area": "Living Room", "domain": "light"}),
        ("open the garage door", "HassTurnOn", {"area": "Garage", "device_class": "door", "domain": "cover"}),  # a tie
        ("turn off the lights in the attic", None, {}),
        ("don't turn off the study lamp", None, {}),
        ("add oat milk to groceries", "HassListAddItem", {"item": "oat milk", "name": "Groceries"}),
        ("add * to groceries", None, {}),
        ("nudge the study lamp", "Nudge", {"name": "Study Lamp"}),
        ("switch the study lamp up to forty", "Nudge", {"name": "Study Lamp", "brightness": 40}),
        ("turn on lamp two", "Shadow", {}),
        ("movie time", TRIGGER, {}),
        ("tell the cat to get down", TRIGGER, {"words": "to get down"}),
    ],
)
def test_meanings(home, text, intent, slots):
    result = home.parse(text)
    assert (result.intent, result.slots) == (intent, slots)


@pytest.mark.parametrize(
    ("text", "is_here"),
    [("turn off the lights", True), ("turn off the lights in here", True), ("turn off the study lights", False)],
)
def test_a_label_asks_for_the_speakers_area(home, text, is_here):
    assert ("context:area" in home.parse(text).labels) == is_here


@pytest.mark.parametrize(
    ("said", "written"),
    [
        ("turn on the l e d strip", "turn on the LED Strip"),
        ("turn off ida's fan old", "turn off Ida's Fan (old)"),
        ("set lamp two brightness to fifty percent", "set Lamp 2 brightness to 50 percent"),
    ],
)
def test_names_and_numbers_are_written_as_the_home_has_them(home, said, written):
    assert written_text(home.parse(said)) == written


def test_custom_responses_join_the_built_in_ones(custom):
    templates = responses("en", custom)
    assert templates["Nudge"] == {"default": "Nudged"}
    assert templates["HassTurnOff"] == responses("en")["HassTurnOff"]
    assert errors("en", custom) == errors("en") | {"no_intent": "Pardon"}


def test_a_language_without_sentences():
    with pytest.raises(AtrosError, match="sentences for 'yo' were not found"):
        read_home_assistant("yo", LISTS)
