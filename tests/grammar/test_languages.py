"""Typed slots in the languages whose grammars come from tables."""

import random
from functools import cache

import pytest
from unicode_rbnf import FormatPurpose, RbnfEngine

from atros import Task
from atros.base.errors import AtrosError

LOCALES = "de", "de_CH", "fr", "fr_BE", "fr_CH", "it", "pt", "pt_PT"
LANGUAGES = "de", "fr", "it", "pt"
_engine = cache(RbnfEngine.for_language)


@cache
def task(language, slot, template="{x}"):
    return Task.from_yaml(f"language: {language}\nintents: {{say: ['{template}']}}\nslots: {{x: {{type: {slot}}}}}")


def value(task, text):
    result = task.parse(text)
    return result.slots["x"] if result.accepted else None


def spellings(number, locale, purpose=FormatPurpose.CARDINAL):
    texts = _engine(locale).format_number(number, purpose).text_by_ruleset
    return {text for ruleset, text in texts.items() if "plural" not in ruleset}


@pytest.mark.parametrize("locale", LOCALES)
def test_every_spelling_by_the_rules_gives_its_number(locale):
    chance = random.Random(locale)
    sparse = [int("".join(chance.choices("0001128379", k=chance.randint(3, 12)))) for _ in range(40)]
    numbers = task(locale[:2], "number")
    for number in [*range(0, 102, 1 if len(locale) == 2 else 3), 108, 180, 1001, 21_000, 23_023, 80_000, *sparse]:
        for text in {*spellings(number, locale), str(number)}:
            assert value(numbers, text) == number, text


@pytest.mark.parametrize("locale", LOCALES)
def test_a_number_out_of_range_is_heard_and_refused(locale):
    numbers = task(locale[:2], "number, min: 4, max: 70")
    for number in 3, 4, 70, 71, 77, 80, 90, 104, 170, 400:
        for text in spellings(number, locale):
            expected = (True, None) if 4 <= number <= 70 else (False, "that number is not from 4 to 70")
            result = numbers.parse(text)
            assert (result.accepted, result.reason) == expected, text


@pytest.mark.parametrize("locale", LOCALES)
def test_ordinals_by_the_rules(locale):
    ordinals = task(locale[:2], "ordinal, max: 80")
    for number in 1, 2, 3, 8, 11, 17, 21, 30, 71, 80, 81, 99:
        for text in spellings(number, locale, FormatPurpose.ORDINAL):
            assert value(ordinals, text) == (number if number <= 80 else None), text


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_typed_leading_zero_is_a_digit(language):
    assert value(task(language, "digits"), "2 05") == "205"


@pytest.mark.parametrize("language", LANGUAGES)
def test_typed_figures_are_the_same_digits_however_they_are_grouped(language):
    chance = random.Random(1)
    digits = task(language, "digits")
    for _ in range(40):
        groups = chance.choices(["0", "2", "4", "7", "10", "17", "20", "60", "80", "100", "200", "05", "2000"], k=3)
        assert value(digits, " ".join(groups)) == "".join(groups), groups


SIGNED = "number, min: -99, max: 99, decimals: 3"
EXAMPLES = {
    ("de", "number"): {
        **{"hundertundeins": 101, "neunzehnhundertvierundachtzig": 1984, "Zwei Hundert": 200, "zwo": 2, "1.200": 1200},
        **dict.fromkeys(["zwanzigeins", "hunderthundert", "einundhundert", "acht zehn", "anderthalb", "2,5"]),
    },
    ("fr", "number"): {
        **{"douze cents": 1200, "octante": 80, "2 150": 2150, "2\u202f150": 2150, "vingt et une": 21},
        **dict.fromkeys(["un cent", "4 20", "60 10", "vingt dix", "septante douze", "deux et demi"]),
    },
    ("it", "number"): {"centuno": 101, "ventitre": 23, **dict.fromkeys(["ventiuno", "unomila", "duemille", "mila"])},
    ("pt", "number"): {"quatorze": 14, "tres": 3, **dict.fromkeys(["vinte um", "dois cem", "um bilião", "meia"])},
    ("de", SIGNED): {"minus zwei komma fünf": -2.5, "zweieinhalb": 2.5, "anderthalb": 1.5, "-1,05": -1.05},
    ("fr", SIGNED): {"un virgule quatre-vingt": 1.8, "1,420": 1.42, "moins deux et demi": -2.5},
    ("de", "ordinal, max: 80"): {"3.": 3},
    ("fr", "ordinal, max: 80"): {"1er": 1, "2e": 2, "21ème": 21, "seconde": 2, "deux": None},
    ("it", "ordinal, max: 80"): {"3°": 3, "1ª": 1},
    ("de", "digits"): {"zwo einundzwanzig null achthundert": "2210800", "dreihundertvier": "304", "tausend": None},
    ("fr", "digits"): {
        **{"zéro six soixante-dix quatre-vingt-douze": "067092", "vingt deux": "22", "deux cent trente": "230"},
        **{"dix sept": "17", "nonante neuf": "99", "cent zéro": "1000", "deux mille": None},
    },
    ("it", "digits"): {"zero sei ventuno centotto": "0621108", "doppio zero": "00"},
    ("pt", "digits"): {"meia vinte e um vinte um": "621201", "cento e dois": "102"},
    ("de", "letters"): {"ABC": "ABC", "vau we ü": "VWÜ", "be wie Berta doppel el": "BLL", "be wie Dora": None},
    ("fr", "letters"): {"double vé i grec": "WY", "bé comme Berthe double elle": "BLL", "x y z": "XYZ"},
    ("it", "letters"): {"doppia vu acca": "WH", "Ancona bi come Bologna": "AB"},
    ("pt", "letters"): {"agá xis": "HX", "bê de bola": "B", "EO": "EO"},
    ("fr", "code, pattern: AA-99"): {"a bé quatre-vingt-un": "AB-81", "AB12": "AB-12", "a bé un": None},
    ("de", "duration"): {
        **{"eine halbe Stunde": 1800, "anderthalb Stunden": 5400, "zweieinhalb Minuten": 150},
        **{"eine Viertelstunde": 900, "1 Stunde und 20 Minuten": 4800, "zwei Wochen": None, "eine Stunde zehn": None},
    },
    ("fr", "duration"): {"une demi-heure": 1800, "une heure et demie": 5400, "trois quarts d'heure": 2700},
    ("it", "duration"): {"mezz'ora": 1800, "un'ora e un quarto": 4500, "centoventi secondi": 120},
    ("pt", "duration"): {"meia hora": 1800, "hora e meia": 5400, "uma hora e vinte e cinco minutos": 5100},
    ("de", "yes_no"): {"ja bitte": True, "doch": True, "doch nicht": False, "nein danke": False, "ja nein": None},
    ("fr", "yes_no"): {"oui, c'est ça": True, "pas d'accord": False, "non merci": False, "peut-être": None},
    ("it", "yes_no"): {"sì, va bene": True, "non va bene": False, "certo che no": False, "non lo so": None},
    ("pt", "yes_no"): {"sim, por favor": True, "claro que não": False, "nao": False, "pois não": None},
}


@pytest.mark.parametrize(("language", "slot"), EXAMPLES)
def test_examples(language, slot):
    expected = EXAMPLES[language, slot]
    assert {text: value(task(language, slot), text) for text in expected} == expected


@pytest.mark.parametrize(("language", "text"), [("de", "hundertdrei"), ("fr", "soixante-dix"), ("it", "centotre")])
def test_two_slots_do_not_share_a_number(language, text):
    pair = task(language, "number, max: 100", "{x} {x:y}")
    assert pair.parse("7 3").slots == {"x": 7, "y": 3}
    assert not pair.parse(text).accepted


@pytest.mark.parametrize(
    ("language", "slot", "cure"), [("de", "date", "use en or es"), ("nl", "number", "use en, es, de, fr, it or pt")]
)
def test_a_type_that_a_language_lacks_is_named(language, slot, cure):
    with pytest.raises(AtrosError, match=f"the type {slot} has no words in '{language}'; list the values, or {cure}"):
        task(language, slot)
