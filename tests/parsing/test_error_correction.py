import itertools

import pytest

import atros
from atros.parsing.correcting_parser import Hypothesis
from atros.search.settings import Settings

HOME = atros.Task.load("tasks/home")
PHONE = atros.Task.from_yaml("""
intents:
  lock: "lock the front door"
  call: "call {who}"
  loud: "set the volume to fifty"
  warm: "increase the temperature in the living room"
  note: "remind me to {what}"
slots:
  who: [Maria, Martin, Joan, Christina, Jonathan Smith, Kirsten, Karsten]
  what: {type: text}
""")
GERMAN = atros.Task.from_yaml("""
language: de
intents:
  licht: ["schalte das licht im {raum} ein", "licht einschalten"]
  heizung: "mach die heizung an"
  zahle: "zahle 143 euro"
slots: {raum: [wohnzimmer, küche]}
""")
TURKISH = atros.Task.from_yaml("{language: tr, intents: {run: 'makineyi döndür'}}")
CHINESE = atros.Task.from_yaml("{language: zh, intents: {light: '请打开客厅里的台灯'}}")


@pytest.mark.parametrize(
    ("task", "typed", "meant"),
    [
        (HOME, "trun on teh kitchn light", "turn on the kitchen light"),
        (HOME, "Turn on the bed room lihgt.", "turn on the bedroom light"),
        (HOME, "set a timr for 15 minutes", "set a timer for fifteen minutes"),
        (HOME, "set a timer for fiften minutes", "set a timer for fifteen minutes"),
        (HOME, "could you swich off the lamp plese", "switch off the lamp"),
        (HOME, "whats the temprature in the livingroom", "what's the temperature in the living room"),
        (HOME, "cancle my timer", "cancel my timer"),
        (PHONE, "call jonathon smyth", "call jonathan smith"),
        (PHONE, "remnd me to buy Milk", "remind me to buy Milk"),
        (GERMAN, "Schalte das Licht im Wohn Zimmer ein.", "schalte das licht im wohnzimmer ein"),
        (GERMAN, "schallte das lich im kuche ein", "schalte das licht im küche ein"),
        (TURKISH, "Makneyi dondur.", "makineyi döndür"),
        (CHINESE, "请打开 客厅里的台灯。", "请打开客厅里的台灯"),
    ],
)
def test_a_text_with_errors_gives_the_result_of_the_sentence(task, typed, meant):
    result, expected = task.parse(typed, error_correction=True), task.parse(meant)
    assert result.accepted and 0.5 < result.confidence < 1
    assert (result.text, result.intent, result.slots) == (expected.text, expected.intent, expected.slots)
    assert not task.parse(typed).accepted


@pytest.mark.parametrize(
    ("task", "typed"),
    [
        *((PHONE, f"set the volume to {number}") for number in ("fifteen", "15", "fiftee", "fifty five")),
        *((PHONE, f"{verb} the front door") for verb in ("unlock", "unlok", "un lock", "block", "dont lock")),
        *((PHONE, f"call {name}") for name in ("mario", "marvin", "john", "christian", "kersten")),
        (PHONE, "decrease the temperature in the living room"),
        (PHONE, "increase the temperature in the dining room"),
        (PHONE, "the weather is too nice to go and buy milk"),
        (HOME, "do nto turn on the lamp"),
        (HOME, "turn in the lamp"),
        (HOME, "turn the lamp"),
        (HOME, "turn on the camp"),
        (HOME, "turn on the garage light"),
        (HOME, "turn on the lamp tomorrow"),
        (HOME, "turn on the lamp and trun off the light"),
        (HOME, "set a timr for 150 minutes"),
        (HOME, "stop the time"),
        (HOME, "!?"),
        (HOME, "lamp " * 500),
        (GERMAN, "schalte das licht im wohnzimmer aus"),
        (GERMAN, "schalte das licht im wohnzimmer nicht ein"),
        (GERMAN, "schalte das licht im schlafzimmer ein"),
        (GERMAN, "licht ausschalten"),
        (GERMAN, "mach die heizung ab"),
        (GERMAN, "zahle einhundertzweiundvierzig euro"),
        (TURKISH, "makineyi döndürme"),
        (CHINESE, "请别开客厅里的台灯"),
    ],
)
def test_something_else_is_not_corrected_into_the_task(task, typed):
    result = task.parse(typed, error_correction=True)
    assert not result.accepted and result.reason and not result.slots


def test_a_sentence_of_the_task_is_untouched():
    assert HOME.parse("Turn on the lamp", error_correction=True) == HOME.parse("Turn on the lamp")


def test_a_near_rival_lowers_the_confidence_and_the_sensitivity_decides():
    clear, close = (HOME.parse(f"turn on the {room} light", error_correction=True) for room in ("kitchn", "badroom"))
    assert clear.confidence > close.confidence
    assert not HOME.parse("turn on the badroom light", error_correction=True, sensitivity=0.05).accepted


def test_a_name_is_found_in_a_large_list():
    names = ["".join(parts) for parts in itertools.product(["ba", "do", "fe", "ki", "lu", "mo", "ta"], repeat=4)]
    task = PHONE.with_slots({"who": [*names, "Wolfgang"]})
    assert task.parse("cal wolfgng", error_correction=True).slots == {"who": "Wolfgang"}


def test_two_commands_are_corrected_together():
    result = HOME.parse("trun on the lamp and cancle the timer", error_correction=True, max_commands=2)
    assert [command.intent for command in result.commands] == ["setLight", "cancelTimer"]


def heard(task, costs, others=()):
    """The first text is the recogniser's best. Any text that is not given is very unlikely."""
    best, cost = next(iter(costs.items()))
    hypotheses = [Hypothesis(best, -cost), *others]
    return task.correcting_parser(Settings()).parse_hypotheses(hypotheses, lambda text: -costs.get(text, 99))


def test_hypotheses_with_another_meaning_lower_the_confidence():
    others = [Hypothesis("Turn off the lamp.", -1.1), Hypothesis("turn off the lamp", -1.2)]
    assert heard(HOME, {"Turn on the lamp.": 1}, [Hypothesis("Switch on the lamp", -1)]).confidence == 1
    assert not heard(HOME, {"Turn on the lamp.": 1}, others).accepted


def test_a_garbled_text_is_accepted_if_the_audio_fits_the_sentence():
    assert heard(PHONE, {"Log the fun tour.": 8, "Lock the front door.": 9}).intent == "lock"
    assert not heard(PHONE, {"Log the fun tour.": 2, "Lock the front door.": 20}).accepted


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("Unlock the front door.", "Lock the front door."),
        ("Don't lock the front door.", "lock the front door."),
        ("Set the volume to 15.", "Set the volume to fifty."),
        ("Call Mario.", "Call Maria."),
        ("Lock the front door later.", "Lock the front door"),
    ],
)
def test_no_score_overrides_a_number_a_name_or_a_negation(text, sentence):
    assert not heard(PHONE, {text: 9, sentence: 9}).accepted
