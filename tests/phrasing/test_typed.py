import math

import pytest

import atros

HOME = atros.Task.load("tasks/home")
SHOP = atros.Task.from_yaml("""
intents:
  pay: "pay {dollars} dollars to {payee}"
  order: "I want a [{size}] {drink} [with {milk}]"
  balance: "what is my balance"
  tell: "tell {payee} {text}"
slots:
  dollars: {type: number, min: 1, max: 1000}
  payee: [Anna, Robert]
  size: [small, large]
  drink: [tea, latte]
  milk: [cream, milk]
""")
SPANISH = atros.Task.from_yaml("""
language: es
intents:
  luz: "(enciende | encender) la luz"
  pagar: "paga {euros} euros"
  pedir: "quiero un {bebida}"
slots: {euros: {type: number}, bebida: [café, té]}
""")


@pytest.mark.parametrize(
    "frame", ["could you {} for me", "Go ahead and {}.", "Hey, {}, thanks", "hi can you just {} please"]
)
def test_politeness_leaves_the_command(frame):
    result = HOME.parse(frame.format("turn on the lamp"))
    assert (result.text, result.slots, result.confidence) == ("turn on the lamp", {"state": "on", "device": "lamp"}, 1)
    assert not HOME.parse(frame.format("turn on the lamp"), politeness=False).accepted


@pytest.mark.parametrize("opener", ["did you", "should I", "I don't want you to", "could you not", "how do I"])
def test_what_only_sounds_polite_is_refused(opener):
    assert not HOME.parse(f"{opener} turn on the lamp", tolerance=1).accepted


def test_a_task_that_ignores_nothing_takes_no_politeness():
    assert not atros.Task.from_yaml("intents: {stop: stop}\nignore: []").parse("could you stop").accepted


def test_the_tasks_own_sentence_comes_first():
    task = atros.Task.from_yaml("intents: {ask: can you dance, order: dance}")
    assert [task.parse(text).intent for text in ("can you dance", "could you dance")] == ["ask", "order"]


def test_free_text_keeps_words_that_could_be_politeness_or_a_correction():
    assert SHOP.parse("could you tell Anna no I mean it wait for me").slots["text"] == "no I mean it wait for me"


@pytest.mark.parametrize(
    ("said", "meant"),
    [
        ("pay fifty no sixty dollars to Anna", "pay sixty dollars to anna"),
        ("pay fifty dollars, I mean sixty dollars to Anna", "pay sixty dollars to anna"),
        ("pay fifty dollars to Anna, I mean to Robert", "pay fifty dollars to robert"),
        ("pay fifty dollars to Anna, sorry, sixty dollars", "pay sixty dollars to anna"),
        ("pay ten, no, twenty, no wait, thirty dollars to Anna", "pay thirty dollars to anna"),
        ("I want a small tea, make that a large latte", "i want a large latte"),
        ("I want a tea with cream, no, milk", "i want a tea with milk"),
    ],
)
def test_the_last_value_wins(said, meant):
    result = SHOP.parse(said)
    assert (result.text, result.slots) == (meant, SHOP.parse(meant).slots)
    assert not SHOP.parse(said, corrections=False).accepted


@pytest.mark.parametrize(
    ("said", "reason"),
    [
        ("pay seventy five, no, six dollars to Anna", "it is not clear what the correction replaces"),
        ("I want a tea with cream no milk", "'no' was heard before a value, and may negate it"),
        ("pay fifty not sixty dollars to Anna", "'not' was heard before a value"),
    ],
)
def test_a_correction_with_two_meanings_is_refused(said, reason):
    result = SHOP.parse(said)
    assert (result.accepted, result.slots, result.reason) == (False, {}, reason)


@pytest.mark.parametrize("connector", ["and", ", then", "and also please", ""])
def test_several_commands(connector):
    text = f"turn on the lamp {connector} set a timer for ten minutes"
    result = HOME.parse(text, max_commands=2)
    assert list(result.to_dict()["commands"]) == [
        {"intent": "setLight", "slots": {"state": "on", "device": "lamp"}},
        {"intent": "startTimer", "slots": {"minutes": 10}},
    ]
    assert (result.intent, result.slots) == ("setLight", {"state": "on", "device": "lamp"})
    refused = HOME.parse(text)
    assert (refused.commands, refused.reason) == ((), "heard 2 commands; max_commands is 1")


def test_a_long_repair_is_not_taken_for_free_text():
    task = atros.Task.from_yaml("intents: {a: 'dial {n}', b: 'note {text}'}\nslots: {n: {type: digits, length: 4}}")
    assert task.parse("dial 1234, I mean, 5678").slots == {"n": "5678"}


def test_a_correction_stays_in_its_command():
    result = SHOP.parse("pay ten dollars to Anna and pay twenty, no, thirty dollars to Robert", max_commands=2)
    assert [command.slots["dollars"] for command in result.commands] == [10, 30]


def test_a_disabled_intent_is_refused_in_any_command():
    assert not HOME.with_intents("setLight").parse("turn on the lamp and cancel the timer", max_commands=2).accepted


@pytest.mark.parametrize(
    ("text", "differences"), [("can I get a large tea", 1), ("large tea", 2), ("bring the large tea", 2)]
)
def test_each_difference_has_its_price(text, differences):
    assert not SHOP.parse(text).accepted
    result = SHOP.parse(text, tolerance=0.5)
    assert result.slots == {"size": "large", "drink": "tea"}
    assert result.confidence == pytest.approx(math.exp(-0.1 * differences), abs=1e-3)


@pytest.mark.parametrize(
    "text",
    ["I don't want a tea", "cancel a tea", "I want a huge tea", "I want a tea without milk", "I want a like tea"],
)
def test_tolerance_touches_no_verb_value_or_negation(text):
    assert not SHOP.parse(text, tolerance=1).accepted


def test_a_paraphrase_of_two_intents_is_refused():
    task = atros.Task.from_yaml("intents: {mine: play my music, any: play the music}")
    assert task.parse("play my music", tolerance=1).intent == "mine"
    assert task.parse("play music", tolerance=1).reason == "these words have more than one meaning"


def test_spanish():
    assert SPANISH.parse("Oye, ¿puedes encender la luz, por favor?").intent == "luz"
    assert SPANISH.parse("paga cincuenta, digo, sesenta euros").slots == {"euros": 60}
    assert SPANISH.parse("ponme un café", tolerance=1).slots == {"bebida": "café"}
    assert len(SPANISH.parse("enciende la luz y luego paga dos euros", max_commands=2).commands) == 2
    assert not SPANISH.parse("paga cincuenta no sesenta euros").accepted
    assert not SPANISH.parse("no quiero encender la luz").accepted


@pytest.mark.parametrize(("setting", "cure"), [({"tolerance": 2}, "from 0 to 1"), ({"max_commands": 0}, "from 1")])
def test_impossible_settings(setting, cure):
    with pytest.raises(atros.AtrosError, match=cure):
        HOME.parse("turn on the lamp", **setting)


@pytest.mark.parametrize(
    ("text", "slots"),
    [("25 December", {}), ("twenty second of May", {}), ("20 5 December", 20), ("twenty, second of May", 20)],
)
def test_one_number_is_not_split_between_two_slots(text, slots):
    result = atros.Task.from_yaml("intents: {book: '{number} [{date}]'}").parse(text)
    assert result.slots.get("number", {}) == slots


@pytest.mark.parametrize("message", ["if it rains then", "do not go out and"])
def test_the_end_of_a_message_is_not_run_as_a_command(message):
    assert SHOP.parse(f"tell Anna {message} pay ten dollars to Robert", max_commands=2).commands == ()
    assert len(SHOP.parse("tell Anna I am late and pay ten dollars to Robert", max_commands=2).commands) == 2


def test_a_negation_is_not_split_off_as_a_command():
    task = atros.Task.from_yaml("language: es\nintents: {responder: '{yes_no}', pedir: quiero un café}")
    assert task.parse("no quiero un café", max_commands=2).commands == ()
    assert len(task.parse("no, quiero un café", max_commands=2).commands) == 2


def test_samples_of_free_text_can_be_parsed():
    assert all(SHOP.parse(sample.text).intent == sample.intent for sample in SHOP.sample(20, seed=0))


@pytest.mark.parametrize("options", ["type: money", "type: number, decimals: 1"])
@pytest.mark.parametrize(("language", "text"), [("en", "a million and a half"), ("es", "dos millones y medio")])
def test_half_a_scale_is_not_taken_for_a_half(options, language, text):
    task = atros.Task.from_yaml(f"language: {language}\nintents: {{pay: '{{x}}'}}\nslots: {{x: {{{options}}}}}")
    assert task.parse(text).reason == "that number is not said in full"


def test_a_setting_at_the_top_of_a_task():
    with pytest.raises(atros.AtrosError, match="line 2: 'max_commands' is a setting; move it under 'settings'"):
        atros.Task.from_yaml("intents: {stop: stop}\nmax_commands: 2")
