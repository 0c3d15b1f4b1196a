from datetime import date, datetime
from functools import cache

import pytest

from atros import AtrosError, Recognizer, Task, resolve_date

FRIDAY = date(2027, 1, 29)


@cache
def booking(language):
    at = "at" if language == "en" else "a"
    templates = [f"{{date}} [{at} {{time}}]", f"{at} {{time}} {{date}}"]
    return Task.from_yaml(f"language: {language}\nintents: {{a: {templates}}}\nsettings: {{max_commands: 2}}")


@pytest.mark.parametrize(
    ("english", "spanish", "value", "day"),
    [
        ("Friday", "el viernes", "friday", "2027-01-29"),
        ("this Friday", "este viernes", "this friday", "2027-01-29"),
        ("next Friday", "el viernes que viene", "next friday", "2027-02-05"),
        ("last Friday", "el viernes pasado", "last friday", "2027-01-22"),
        ("next Saturday", "el próximo sábado", "next saturday", "2027-01-30"),
        ("Saturday next week", "el sábado de la semana que viene", "saturday next week", "2027-02-06"),
        ("tonight", "esta noche", "tonight", "2027-01-29"),
        ("last night", "anoche", "last night", "2027-01-28"),
        ("tomorrow morning", "mañana por la mañana", "tomorrow morning", "2027-01-30"),
        ("the third", "el día tres", "---03", "2027-02-03"),
        ("in two weeks", "dentro de dos semanas", "in 2 weeks", "2027-02-12"),
        ("in a month", "en un mes", "in 1 month", "2027-02-28"),
        ("February 29", "el 29 de febrero", "--02-29", "2028-02-29"),
        ("May 2, 2020", "el 2 de mayo de 2020", "2020-05-02", "2020-05-02"),
    ],
)
def test_from_words_to_a_day(english, spanish, value, day):
    assert booking("en").parse(english).slots == booking("es").parse(spanish).slots == {"date": value}
    assert resolve_date(value, FRIDAY) == date.fromisoformat(day)


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_sample_can_be_resolved(language):
    for sample in booking(language).sample(60, seed=1):
        assert 1900 <= resolve_date(sample.slots["date"], FRIDAY).year < 2100


def test_a_month_without_the_day_is_passed_over():
    assert resolve_date("---30", datetime(2027, 1, 31, 12)) == date(2027, 3, 30)


@pytest.mark.parametrize("value", ["soon", "--02-30", "---32", "next week", "in 99999999999 days", None])
def test_other_values_are_refused(value):
    with pytest.raises(AtrosError, match="is not a date"):
        resolve_date(value, FRIDAY)


def times(result):
    return [(entity.value, entity.ambiguous) for entity in result.entities if entity.slot == "time"]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "tomorrow at eight", [("08:00", True)]),
        ("en", "tomorrow at eight a m", [("08:00", False)]),
        ("en", "tomorrow at 20:00", [("20:00", False)]),
        ("en", "tonight at eight", [("20:00", False)]),
        ("en", "tonight at one", [("01:00", False)]),
        ("en", "at half past seven tomorrow evening", [("19:30", False)]),
        ("es", "mañana a las ocho", [("08:00", True)]),
        ("es", "esta noche a las ocho", [("20:00", False)]),
        ("en", "tonight at eight and at nine tomorrow", [("20:00", False), ("09:00", True)]),
        ("en", "tomorrow morning at nine and at eight tonight", [("09:00", False), ("20:00", False)]),
    ],
)
def test_a_part_of_the_day_settles_the_time_of_its_own_command(language, text, expected):
    assert times(booking(language).parse(text)) == expected


def test_synthetic_speech(say):
    result = Recognizer(booking("en")).decode(say("tomorrow evening at seven"))
    assert (result.slots["date"], times(result)) == ("tomorrow evening", [("19:00", False)])
