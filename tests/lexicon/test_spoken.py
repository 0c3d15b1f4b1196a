import pytest

from atros.lexicon.number_words import MAX_READINGS
from atros.lexicon.spoken import readings


def said(token, language="en"):
    return [" ".join(words) for words in readings(token, language)]


def pairs(text):
    return [entry.strip().split(" ", 1) for entry in text.split(";")]


@pytest.mark.parametrize(
    ("token", "words"),
    pairs("""lamp_2 lamp two; Zoë's zoe's; TV t. v.; TV's t. v.'s; 3D three d.; A/C a. c.; Dr. doctor; St. saint;
        livingRoom living room; 007 oh oh seven; 21.5 twenty one point five; -3 minus three; 1,000 one thousand;
        2nd second; 7:30 seven thirty; 7pm seven p. m.; p.m. p. m.; 50% fifty percent; 20° twenty degrees; & and;
        $5 five dollars; $1 one dollar; 1984 nineteen eighty four; twenty-one twenty one; lamp?! lamp; TURN turn;
        B-52 b. fifty two; 20°C twenty degrees celsius; 5. five; McDonald's mcdonald's"""),
)
def test_the_likeliest_english_reading(token, words):
    assert said(token)[0] == words


@pytest.mark.parametrize(
    ("token", "words"),
    pairs("1º primero; 3,5 tres coma cinco; Sr. señor; 1.000 mil; TV te uve; ¿Qué qué; 1:30 una y media"),
)
def test_the_likeliest_spanish_reading(token, words):
    assert said(token, "es-MX")[0] == words


def test_spanish_numbers_come_in_each_gender():
    assert said("21", "es")[:3] == ["veintiuno", "veintiún", "veintiuna"]


@pytest.mark.parametrize(("typed", "name"), [("tv", "TV"), ("usb", "USB"), ("ac", "A/C"), ("dr", "Dr."), ("3d", "3D")])
def test_careless_typing_meets_the_name(typed, name):
    assert set(said(typed)) & set(said(name))


def test_plain_words_have_one_reading_and_punctuation_none():
    assert (said("Kitchen"), said("..."), said("")) == (["kitchen"], [], [])


def test_other_languages_get_what_is_known():
    assert said("21", "de")[0] == "einundzwanzig"
    assert said("TV_21", "xx") == ["tv 21"]


@pytest.mark.parametrize("token", ["A1-" * 50, "9" * 5000, "1" * 5000 + "th", "aBcDeFgH", "1." + "0" * 3000])
def test_monstrous_tokens_have_few_readings(token):
    assert 1 <= len(said(token)) <= MAX_READINGS
