from dataclasses import replace

import pytest

from atros.base.bundled import locate
from atros.base.errors import AtrosError
from atros.formats.dictionary import read_dictionary
from atros.language.walker import Walker
from atros.lexicon import english, spanish
from atros.lexicon.guessing import guess, language_of
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.model import Model
from atros.training.letters import align_letters, error_rates, hold_out, learn_letters


def lexicon(**words):
    return Lexicon.from_entries((word, Pronunciation(tuple(phones.split()))) for word, phones in words.items())


KNOWN = lexicon(lamp="L AE M P", two="T UW", zoe="Z OW IY", box="B AA K S", city="S IH T IY", t="T IY", v="V IY")
TOY = lexicon(ax="a k s", xa="k s a", sa="s a", ka="k a", aka="a k a", has="a s", ah="a", sak="s a k")


@pytest.mark.parametrize(
    ("word", "phones", "is_guess"),
    [
        ("lamp_two", "L AE M P T UW", False),
        ("Zoë", "Z OW IY", False),
        ("Zoë's", "Z OW IY Z", False),
        ("lamps", "L AE M P S", False),
        ("boxes", "B AA K S IH Z", False),
        ("cities", "S IH T IY Z", False),
        ("TV", "T IY V IY", False),
        ("blick", "B L IH K", True),
        ("blick_lamp", "B L IH K L AE M P", True),
    ],
)
def test_english(word, phones, is_guess):
    found, guessed = guess([word, "lamp"], KNOWN, english.PHONES, "en")
    assert [" ".join(variant.phones) for _, variant in found.entries()] == [phones]
    assert word in found and guessed == [word] * is_guess


@pytest.mark.parametrize(
    ("word", "phones", "language"),
    [
        ("свет", english.PHONES, "en"),
        ("свет", spanish.PHONES, "es"),
        ("<unk>", english.PHONES, "en"),
        ("?", english.PHONES, "en"),
        ("blick", spanish.PHONES, "en"),
        ("blick", english.PHONES, ""),
    ],
)
def test_what_cannot_be_said_is_left_out(word, phones, language):
    found, guessed = guess([word], KNOWN, phones, language)
    assert not found.words and not guessed


@pytest.mark.parametrize(
    "entry",
    ["pingüino p i n g u i n o", "guiñó g i gn o", "honra o n rr a", "acción a k z i o n", "hoy o i", "tv t e u b e"],
)
def test_spanish(entry):
    word, *phones = entry.split()
    assert guess([word], lexicon(), spanish.PHONES, "es")[0][word] == [Pronunciation(tuple(phones))]


def test_spanish_rules_agree_with_a_real_dictionary(shared):
    words = read_dictionary(shared / "data/sphinx-es/es.dict")
    agreed = sum(Pronunciation(spanish.say(word)) in words[word] for word in words.words)
    assert agreed / len(words.words) > 0.98
    assert Model.load(shared / "data/sphinx-es").language == "es"


def test_a_language_is_known_by_its_exact_phones():
    assert [language_of(phones) for phones in (english.PHONES, english.PHONES | {"AX"})] == ["en", ""]


def test_letters_take_no_phone_one_or_two():
    pairs = {pair for word in align_letters(TOY) for pair in word}
    assert pairs == {("a", ("a",)), ("k", ("k",)), ("s", ("s",)), ("h", ()), ("x", ("k", "s"))}


def test_given_letters_come_before_the_languages_own():
    found, _ = guess(["haxak"], lexicon(), spanish.PHONES, "es", learn_letters(TOY))
    assert found["haxak"] == [Pronunciation(tuple("aksak"))]


def test_any_variant_counts_as_right():
    truth = [("kas", "kaz"), ("kas", "kas"), ("ak", "ag")]
    truth = Lexicon.from_entries((word, Pronunciation(tuple(phones))) for word, phones in truth)
    assert error_rates(learn_letters(TOY), truth) == (1 / 2, 1 / 5)


def test_held_out_words_are_not_learnt():
    seen, unseen = hold_out(TOY, 0.25)
    assert len(unseen.words) == 2 and sorted([*seen.entries(), *unseen.entries()]) == list(TOY.entries())


def test_damaged_letters_are_refused():
    letters = learn_letters(TOY)
    with pytest.raises(AtrosError, match="do not fit"):
        replace(letters, target=letters.target + 1000)


def test_a_model_takes_and_keeps_letters(tmp_path):
    (tmp_path / "more.dict").write_text("blick B L IY K")
    Model.load(lexicon=[tmp_path / "more.dict", locate("models/en/letters.g2p")]).save(tmp_path / "model")
    model = Model.load(tmp_path / "model")
    assert isinstance(model.letters, LetterToSound) and model.letters.say("blick") == ("B", "L", "IH", "K")
    assert model.lexicon["blick"][0].phones == ("B", "L", "IY", "K")
    learn_letters(TOY).save(tmp_path / "toy.g2p")
    with pytest.raises(AtrosError, match=r"toy\.g2p: .*lack \(a k s\)"):
        Model.load(model, tmp_path / "toy.g2p")


def test_a_spanish_model_that_lacks_a_phone_still_says_the_words_without_it():
    found, _ = guess(["mesa", "año", "ñ"], lexicon(), [*spanish.PHONES - {"gn"}, "SIL"], "es")
    assert list(found.entries()) == [("mesa", Pronunciation(tuple("mesa")))]


def test_words_sounded_out_together_get_the_paths_of_the_general_search():
    letters = LetterToSound.load(locate("models/en/letters.g2p"))
    walker = Walker(letters._ngram, beam=9.0)
    stems, endings = ("", "a", "blor", "kowal", "Mac", "zz", "日"), ("", "s", "ski", "owski", "eigh", "o'n", "日")
    words = [stem + ending for stem in stems for ending in endings] * 2
    walks = (walker.walk_words(word.lower()[::-1]).moves[::-1] for word in words)
    expected = [tuple(" ".join(letters.sounds[letters.label[arc]] for _, arc in moves).split()) for moves in walks]
    assert letters.say_all(words) == expected
    assert letters.say("kowalski") == expected[words.index("kowalski")] != ()
