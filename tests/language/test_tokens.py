import pytest

from atros.language.meaning import target
from atros.language.tokens import split_target, words_of
from atros.parsing.results import assemble


@pytest.mark.parametrize(
    "text",
    [
        "Mr. Smith leaves at 10:30 p.m., doesn't he?",
        "He said, \"it's -5 outside\" (or 3.5%), and took the guests' keys...",
        "She said 'no' twice.",
        "¿Qué? ¡Son $1,200.50, y/o «más»!",
        "Qu'est-ce que c'est, “l'hôtel”; peut-être 20 €?",
    ],
)
def test_a_sentence_survives_being_taken_apart(text):
    assert assemble([], [(0, tuple(map(target, split_target(text))))]).translation == text


def test_only_punctuation_between_words_is_split_off():
    assert split_target("¿qué? Mr. O'Neil, 10:30.") == ["¿", "qué", "?", "Mr", ".", "O'Neil", ",", "10:30", "."]


def test_words_keep_their_vowel_signs_and_inner_apostrophes():
    assert words_of("नमस्ते दुनिया। ¿Qué? 'Zoë\N{RIGHT SINGLE QUOTATION MARK}s'") == ["नमस्ते", "दुनिया", "qué", "zoë's"]
