"""Digits, letters and codes as people say them."""

from functools import cache

import pytest

from atros import AtrosError, Recognizer, Task

UK = "type: code, pattern: 'AA?9X? 9AA'"
US = "type: code, pattern: ['99999', '99999-9999']"
CARD = "type: digits, checksum: luhn"


@cache
def task(options, language="en"):
    return Task.from_yaml(f"language: {language}\nintents: {{a: '{{x}}'}}\nslots:\n  x: {{{options}}}")


def outcome(result):
    return result.slots["x"] if result.accepted else result.reason


EXAMPLES = {
    ("type: digits", "en"): {
        "triple seven": "777",
        "twelve thirty four": "1234",
        "thirty oh four": "3004",
        "eight hundred": "800",
        "eight hundred five": "805",
        "one eight hundred five five five twelve twelve": "18005551212",
        "two thousand five hundred and fifty two": "2552",
        "20 5": "205",
    },
    ("type: digits", "es"): {"doce treinta y cuatro": "1234", "triple siete": "777", "novecientos doce": "912"},
    ("type: digits, length: 4", "en"): {"nineteen ninety": "1990", "eight hundred": "heard 3 digits; expected 4"},
    ("type: letters", "en"): {
        "sierra mike india t h": "SMITH",
        "zed o e": "ZOE",
        "b as in boy double e": "BEE",
        "x-ray": "X",
        "MIKE": "MIKE",
        "X RAY": "XRAY",
        "b as in dog": "a letter does not match its word",
    },
    ("type: letters", "es"): {"be de barcelona alfa doble ele": "BALL", "uve doble ele": "WL"},
    (UK, "en"): {
        "SW1A 1AA": "SW1A 1AA",
        "n11st": "N1 1ST",
        "bravo thirty three eight t h": "B33 8TH",
        "SW1A 1A": "that does not fit the pattern AA?9X? 9AA",
        "1W1A 1AA": "that does not fit the pattern AA?9X? 9AA",
    },
    (US, "en"): {"nine oh two one oh": "90210", "021341234": "02134-1234"},
    ("type: code, pattern: '9{4} [B-DF-H]{3}'", "es"): {
        "doce treinta y cuatro be ce hache": "1234 BCH",
        "1234 BCE": "that does not fit the pattern 9{4} [B-DF-H]{3}",
    },
    (CARD, "en"): {"7992 7398 713": "79927398713", "7992 7398 731": "that fails the Luhn check"},
    ("type: code, pattern: 'AA 9{3}', checksum: luhn", "en"): {
        "AB 127": "that fails the Luhn check",
        "AB 121": "AB 121",
    },
}


@pytest.mark.parametrize(("options", "language"), EXAMPLES)
def test_examples(options, language):
    examples = EXAMPLES[options, language]
    assert {text: outcome(task(options, language).parse(text)) for text in examples} == examples


@pytest.mark.parametrize(("options", "language"), EXAMPLES)
def test_samples_are_read_back(options, language):
    for sample in task(options, language).sample(8, seed=1):
        assert outcome(task(options, language).parse(sample.text)) == sample.slots["x"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("type: code", "needs a pattern"),
        ("type: code, pattern: AB9", "cannot have 'B'; write A for a letter"),
        ("type: code, pattern: '[Z-A]'", "cannot have"),
        ("type: code, pattern: '9{4,2}'", "write a count"),
        ("type: code, pattern: '9?'", "nothing to say"),
        ("type: code, pattern: '9{41}'", "shorten it"),
        ("type: code, patern: '99'", "did you mean pattern"),
        ("type: digits, checksum: lunh", "did you mean luhn"),
        ("type: letters, checksum: luhn", "no option 'checksum'"),
    ],
)
def test_a_wrong_option_has_its_line_and_cure(options, message):
    with pytest.raises(AtrosError, match=message) as raised:
        task(options)
    assert raised.value.line == 4


@pytest.mark.parametrize(
    ("options", "said", "value"),
    [
        ("type: digits", "five two one, thirty four, fifty six", "5213456"),
        ("type: letters", "kilo, india, november, golf", "KING"),
        ("type: letters", "B as in boy, O, X", "BOX"),
        (CARD, "one two three four four", "12344"),
        (CARD, "one two three four five", "that fails the Luhn check"),
    ],
)
def test_synthetic_speech(say, options, said, value):
    assert outcome(Recognizer(task(options)).decode(say(said))) == value


@pytest.mark.parametrize(("said", "passing", "failing"), [("five two", "59", "52"), ("four two", "42", "49")])
def test_a_checksum_decides_between_numbers_that_sound_alike(say, said, passing, failing):
    """Nine is made to sound like two. However the search breaks the tie, one of these cases must overrule it."""

    speech = say(said)

    def heard(options):
        text = f"{{intents: {{a: '{{x}}'}}, slots: {{x: {{{options}}}}}, pronunciations: {{nine: T UW}}}}"
        return Recognizer(Task.from_yaml(text), nbest=3).decode(speech)

    plain = heard("type: digits")
    assert {result.slots["x"] for result in plain.alternatives[:2]} == {passing, failing}
    assert plain.confidence < 0.55
    checked = heard(CARD)
    assert checked.slots == {"x": passing}
    assert 0.7 < checked.confidence < 0.96  # the speaker may yet have said the other
    assert failing not in [result.slots["x"] for result in checked.alternatives]
