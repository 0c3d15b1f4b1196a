from functools import cache

import pytest

from atros import AtrosError, Recognizer, Task


@cache
def task(language="en", options=""):
    return Task.from_yaml(f"language: {language}\nintents: {{a: '{{x}}'}}\nslots:\n  x: {{type: money, {options}}}")


def outcome(result):
    return tuple(result.slots["x"].values()) if result.accepted else result.reason


EXAMPLES = {
    ("en", ""): {
        "twelve dollars fifty": (12.5, "USD"),
        "$12.50": (12.5, "USD"),
        "£3.05": (3.05, "GBP"),
        "€1,200.00": (1200, "EUR"),
        "a hundred dollars and five cents": (100.05, "USD"),
        "fifty pence": (0.5, "GBP"),
        "fifty": (50, None),
        "five pesos": "that currency is not USD or EUR or GBP",
        "two fifty dollars": "that amount can be read in two ways",
        "two point five million dollars": "that amount is not said in full",
        "$1.250": "that amount has over two decimals",
    },
    ("es", ""): {
        "doce euros con cincuenta": (12.5, "EUR"),
        "12,50 €": (12.5, "EUR"),
        "un millón de euros": (10**6, "EUR"),
    },
    ("en", "min: 0.5, max: 200, currencies: CAD"): {
        "$0.50": (0.5, "CAD"),
        "$200": (200, "CAD"),
        **dict.fromkeys(["$0.49", "$200.01", "minus five dollars"], "that amount is not from 0.50 to 200"),
    },
}


@pytest.mark.parametrize(("language", "options"), EXAMPLES)
def test_examples_and_samples(language, options):
    money = task(language, options)
    examples = EXAMPLES[language, options] | {sample.text: outcome(sample) for sample in money.sample(10, seed=1)}
    assert {text: outcome(money.parse(text)) for text in examples} == examples


def test_a_price_with_no_unit_is_ambiguous():
    (price,) = task().parse("twelve fifty").entities
    assert (price.value, price.ambiguous) == ({"amount": 12.5, "currency": None}, True)
    assert not task().parse("12.50").entities[0].ambiguous


def test_synthetic_speech(say):
    assert outcome(Recognizer(task()).decode(say("forty two dollars and ten cents"))) == (42.1, "USD")


@pytest.mark.parametrize(
    ("options", "message"),
    [("currencies: [dollars]", "use one of USD"), ("currencies: [USD, CAD]", "keep one"), ("max: 1.234", "round")],
)
def test_a_wrong_option_has_its_line_and_cure(options, message):
    with pytest.raises(AtrosError, match=message) as raised:
        task("en", options)
    assert raised.value.line == 4
