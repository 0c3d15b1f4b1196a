import random
import wave
from functools import cache

import numpy as np
import pytest

from atros import Model, Recognizer, Task
from atros.base.errors import AtrosError, AtrosWarning
from atros.grammar.slot_types.options import SLOT_TYPES, typed_slot
from atros.language.compiler import compile_grammar
from atros.language.grammar import Call, Emit, Sequence
from atros.language.meaning import OPEN
from atros.language.values import CLOSE
from atros.lexicon.number_words import number_words

both_languages = pytest.mark.parametrize("language", ["en", "es"])


@cache
def task(kind, language="en", **options):
    body, form = typed_slot({"type": kind} | {name: str(option) for name, option in options.items()}, language)
    root = Sequence((Emit((OPEN + "x",)), Call("{x}"), Emit((CLOSE + form,))))
    return Task(compile_grammar(root, callees={"{x}": body}), language=language, ignore=())


def values(task, *texts):
    return [task.parse(str(text)).slots.get("x") for text in texts]


EXAMPLES = {
    ("number", "en"): {"a hundred and five": 105, "fifteen hundred": 1500, "1,000": 1000, "2.0": 2, "2.5": None},
    ("number", "es"): {"veintiún mil": 21000, "un millón": 10**6, "ciento una": 101, "dos mil millones": 2 * 10**9},
    ("ordinal", "en"): {"twenty-first": 21, "2nd": 2, "101st": None},
    ("ordinal", "es"): {"1º": 1, "tercer": 3, "vigésima segunda": 22},
    ("digits", "en"): {"007": "007", "oh double five": "055", "555-123-4567": "5551234567"},
    ("digits", "es"): {"007": "007", "uno dos": "12"},
    ("letters", "en"): {"ABC": "ABC", "a double l": "ALL"},
    ("letters", "es"): {"uve doble eñe": "WÑ", "XYZ": "XYZ"},
    ("duration", "en"): {
        **{"an hour and a half": 5400, "ninety seconds": 90, "half an hour": 1800, "1 hour 20 minutes": 4800},
        **{"two and a half minutes": 150, "1.25 hours": 4500, "5 min": 300, "5 seconds 2 hours": None},
    },
    ("duration", "es"): {"5 minutos": 300, "hora y media": 5400, "un cuarto de hora": 900, "1 día y 1 hora": 90000},
    ("time", "en"): {
        **{"seven thirty pm": "19:30", "7:30 p.m.": "19:30", "quarter to eight": "07:45", "noon": "12:00"},
        **{"12am": "00:00", "12:05 PM": "12:05", "two at night": "02:00", "ten to midnight": "23:50"},
        **{"quarter to twelve in the morning": "11:45", "13 am": None, "7:60": None},
    },
    ("time", "es"): {"las siete y media de la tarde": "19:30", "la una menos cuarto de la tarde": "12:45"},
    ("date", "en"): {
        **{"March 3rd, 2027": "2027-03-03", "the first of May": "--05-01", "2028-02-29": "2028-02-29"},
        **{"February 29": "--02-29", "February 29, 1900": None, "April 31": None, "Friday": "friday"},
    },
    ("date", "es"): {"el 3 de marzo de 2027": "2027-03-03", "30 de febrero": None, "mañana": "tomorrow"},
    ("yes_no", "en"): {"Yes!": True, "of course not": False},
    ("yes_no", "es"): {"sí": True, "no": False},
    ("wildcard", "de"): {"guten Tag": "guten Tag"},
}


@pytest.mark.parametrize(("kind", "language"), EXAMPLES)
def test_examples(kind, language):
    examples = EXAMPLES[kind, language]
    assert dict(zip(examples, values(task(kind, language), *examples), strict=True)) == examples


@both_languages
def test_numbers_survive_the_round_trip(language):
    draw = random.Random(1)
    for number in [draw.randrange(10 ** draw.randint(1, 12)) for _ in range(60)]:
        texts = [number, *map(" ".join, number_words(number, language))]
        assert values(task("number", language), *texts) == [number] * len(texts)


@both_languages
def test_times_survive_the_round_trip(language):
    times = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in range(0, 1440, 25)]
    assert values(task("time", language), *times) == times


@both_languages
@pytest.mark.parametrize(("low", "high"), [(1, 10), (-40, 120), (-9, -3), (95, 1234), (1999, 20001)])
def test_a_range_ends_exactly_and_its_neighbours_are_refused(language, low, high):
    ranged = task("number", language, min=low, max=high)
    assert values(ranged, low, high) == [low, high]
    for number in (low - 1, high + 1):
        assert ranged.parse(str(number)).reason == f"that number is not from {low} to {high}"


def test_decimals():
    ranged = task("number", min=-1.5, max=21.55)
    assert values(ranged, "21.55", "21.50", "-1.5", "two and a half", "point five") == [21.55, 21.5, -1.5, 2.5, 0.5]
    assert values(ranged, "21.56", "21.6", "-1.51", "-2", "1.234") == [None] * 5
    assert values(task("number", "es", max=9, decimals=2), "3,5", "tres coma veinticinco") == [3.5, 3.25]


def test_steps():
    assert values(task("number", min=16, max=20, step=0.5), 16, 17.5, 20, 17.2, 20.5) == [16, 17.5, 20, None, None]


def in_yaml(templates, **slots):
    return Task.from_yaml(f"intents: {{a: {templates}}}\nslots: {slots}")


@both_languages
@pytest.mark.parametrize(("kind", "character"), [("digits", "7 "), ("letters", "K ")])
def test_a_string_of_the_wrong_length_is_counted_and_refused(kind, character, language):
    five = task(kind, language, length=5)
    for count in (2, 4, 6, 25):
        assert five.parse(character * count).reason == f"heard {count} {kind}; expected 5"
    assert five.parse(character).reason == f"heard 1 {kind[:-1]}; expected 5"
    assert five.parse(character * 90).reason == f"heard more than 25 {kind}; expected 5"
    assert task(kind, language, min_length=3).parse(character * 2).reason.endswith("expected at least 3")
    assert task(kind, language, max_length=3).parse(character * 4).reason.endswith("expected 1 to 3")


def test_doubles_and_triples_are_counted():
    assert task("digits", length=4).parse("triple two double nine").reason == "heard 5 digits; expected 4"
    assert values(task("digits", length=20), "triple oh " * 6 + "double one") == ["0" * 18 + "11"]
    assert values(task("letters"), "triple a b") == ["AAAB"]


def test_a_refusal_never_beats_an_allowed_reading():
    slots = {name: {"type": "digits", "length": length} for name, length in {"area": 3, "line": 7}.items()}
    phone = in_yaml(["[one] [{area}] {line}", "{digits:short} please"], **slots)
    assert phone.parse("2025550147").slots == {"area": "202", "line": "5550147"}
    assert phone.parse("two oh oh oh oh five oh one oh oh").slots == {"area": "200", "line": "0050100"}
    assert phone.parse("1550147").slots == {"line": "1550147"}
    assert phone.parse("202555014").reason.startswith("heard")


def test_a_wildcard_takes_no_typed_character():
    assert in_yaml(["{letters} {wildcard}"]).parse("A B E hello").slots["letters"] == "ABE"


NO_TIME, NO_DATE = "there is no such time", "there is no such date"
REFUSED = {
    ("time", "en", NO_TIME): ["twenty five thirty", "seven sixty five", "thirteen p m", "13 am", "24:00", "7:60 pm"],
    ("time", "es", NO_TIME): ["las veinticinco treinta", "las siete y sesenta y cinco", "las quince de la mañana"],
    ("time", "en", "over 29 minutes"): ["forty past six"],
    ("time", "es", "over 29 minutes"): ["las dos menos cuarenta"],
    ("date", "en", NO_DATE): ["March thirty fifth", "February thirtieth", "the 40th of May 2027", "February 29, 2027"],
    ("date", "es", NO_DATE): ["el treinta y cinco de marzo", "30 de febrero", "cero de mayo"],
    ("date", "en", "year is not from"): ["July fourth seventeen seventy six"],
    ("date", "es", "year is not from"): ["el 2 de mayo de 1808"],
    ("date", "en", "no day"): ["March twenty twenty seven", "June"],
    ("duration", "en", "is over"): ["two thousand minutes", "one hour two hundred seconds"],
    ("duration", "es", "is over"): ["dos mil horas"],
    ("duration", "en", "lacks a unit"): ["fifteen", "an hour twenty"],
    ("duration", "en", "is in days"): ["two weeks", "a month"],
    ("duration", "es", "is in days"): ["una semana"],
    ("yes_no", "en", "neither"): ["not sure", "I'm not sure", "I don't know", "maybe", "yeah no", "no that's right"],
    ("yes_no", "es", "neither"): ["no sé", "no lo sé", "no estoy seguro", "tal vez", "cómo no"],
}


@pytest.mark.parametrize(("kind", "language", "reason"), REFUSED)
def test_near_misses_are_refused_with_a_reason(kind, language, reason):
    for text in REFUSED[kind, language, reason]:
        assert reason in (task(kind, language).parse(text).reason or ""), text


ANSWERS = {
    ("en", True): "yes please|that is correct|go ahead|yeah that's right|I think so|okay sure",
    ("en", False): "that's not right|no thanks|not really|I don't think so|no, that isn't correct|not okay|don't do it",
    ("es", True): "sí, por favor|es correcto|creo que sí|adelante|sí, está bien",
    ("es", False): "no gracias|no es correcto|creo que no|no, no está bien|no estoy de acuerdo|por supuesto que no",
}


@pytest.mark.parametrize(("language", "answer"), ANSWERS)
def test_everyday_answers(language, answer):
    texts = ANSWERS[language, answer].split("|")
    assert values(task("yes_no", language), *texts) == [answer] * len(texts)


@both_languages
def test_no_negated_answer_is_true(language):
    transducer = task("yes_no", language).transducer
    negations = {"no", "not", "nope", "nah", "never", "nunca", "jamás", "nada", "ni", "ninguna"}
    negations |= {word for word in transducer.words if word.endswith("n't")}
    arcs = np.flatnonzero([transducer.words[label] in negations for label in transducer.label])
    _, later = transducer.reached(transducer.target[arcs])
    assert {symbol for arc in later for symbol in transducer.output_of(arc)} >= {"=false"}
    assert "=true" not in {symbol for arc in later for symbol in transducer.output_of(arc)}


def test_an_intent_keeps_its_own_sentence():
    with pytest.warns(AtrosWarning):
        both = Task.from_yaml("intents: {confirm: ['{yes_no}'], resume: [go ahead]}")
    assert both.parse("go ahead").intent == "resume"


@both_languages
@pytest.mark.parametrize("kind", ["digits", "time", "date", "duration", "yes_no"])
def test_samples_are_never_refused(kind, language):
    typed = task(kind, language, **{"length": 4} if kind == "digits" else {})
    for sample in typed.sample(40, seed=1):
        assert sample.accepted
        assert typed.parse(sample.text).slots == sample.slots


@pytest.mark.parametrize(
    ("kind", "options", "said", "expected"),
    [
        ("digits", {"length": 6}, "nine oh three three seven one", "903371"),
        ("digits", {"length": 6}, "nine oh three seven one", "heard 5 digits; expected 6"),
        ("digits", {"length": 6}, "nine two three eight seven one four", "heard 7 digits; expected 6"),
        ("letters", {}, "P, R, I, C, E", "PRICE"),
        ("time", {}, "seven sixty five", NO_TIME),
        ("time", {}, "twenty five thirty", NO_TIME),
        ("date", {}, "March thirty fifth", NO_DATE),
        ("yes_no", {}, "that is not correct", False),
        ("yes_no", {}, "I'm not sure", "that is neither yes nor no"),
    ],
)
def test_speech_is_heard_as_said(say, kind, options, said, expected):
    result = Recognizer(task(kind, **options), sensitivity=1).decode(say(said))
    assert result.slots.get("x", result.reason) == expected


def test_a_stream_waits_for_the_rest_of_a_string(say):
    chunks = []
    for said in "five two nine", "three seven one":
        with wave.open(str(say(said))) as file:
            chunks += [file.readframes(file.getnframes()), bytes(2 * 9600)]
    stream = Recognizer(task("digits", length=6)).stream(16000)
    events = [event for chunk in [*chunks, bytes(32000)] for event in stream.feed(chunk)]
    assert [event.result.slots for event in events if event.kind in ("final", "no_match")] == [{"x": "529371"}]


def test_a_double_counts_as_two_wherever_it_stands():
    limited = task("digits", min_length=4, max_length=7)
    for length in range(2, 10):
        for before in range(length - 1):
            after = length - 2 - before
            expected = "1" * before + "55" + "2" * after if 4 <= length <= 7 else None
            assert values(limited, "one " * before + "double five" + " two" * after) == [expected]


def test_the_default_model_can_say_every_word():
    lexicon = Model.load().lexicon
    kinds = SLOT_TYPES.keys() - {"wildcard", "code"}  # a code has the words of digits and letters
    words = {word for kind in kinds for word in task(kind, "en").transducer.word_labels}
    assert [word for word in words if word not in lexicon] == []


@pytest.mark.parametrize(
    ("options", "language", "message"),
    [
        ({"type": "numbr"}, "en", "did you mean number"),
        ({"type": "number", "maximum": "3"}, "en", "did you mean max"),
        ({"type": "number", "max": "ten"}, "en", "give a number"),
        ({"type": "number", "max": "nan"}, "en", "give a number"),
        ({"type": "number", "max": ["1"]}, "en", "give a number"),
        ({"type": "number", "min": "5", "max": "1"}, "en", "above max"),
        ({"type": "number", "step": "5"}, "en", "narrow the range"),
        ({"type": "digits", "length": "2.5"}, "en", "whole number"),
        ({"type": "time"}, "fr", "list the values"),
    ],
)
def test_wrong_options_come_with_a_cure(options, language, message):
    with pytest.raises(AtrosError, match=message):
        typed_slot(options, language)
