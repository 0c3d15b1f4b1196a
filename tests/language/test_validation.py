"""Learnt tasks refuse what training does not support, and read contractions as their long forms."""

from itertools import product

import pytest

from atros import Recognizer, Task
from atros.formats.corpora.corpus import Utterance
from atros.language.tokens import split_target
from atros.training.tagger import learn_tagger
from atros.training.translator import learn_translator
from atros.training.translator.pairs import Pair

FOODS = {"bread": "Brot", "cheese": "Käse", "soup": "Suppe", "rice": "Reis"}
LONG = {
    "i am fond of {}": "Ich bin verrückt nach {}.",
    "i do not eat {}": "Ich esse {} nicht.",
    "we eat {}": "Wir essen {}.",
    "we do not sell {}": "Wir verkaufen {} nicht.",
    "we sell {}": "Wir verkaufen {}.",
    "we want to buy {}": "Wir wollen {} kaufen.",
    "we want to cook {}": "Wir wollen {} kochen.",
    "where is the {}": "Wo ist {}?",
    "bring a spoon for the {}": "Bring einen Löffel für {}.",
}
SHORT = {"i don't eat {}": "Ich esse {} nicht.", "i'm fond of {}": "Ich mag {}.", "we do eat {}": "Wir essen {}."}


def translator(frames, *more, **options):
    lines = [(said.format(food), frames[said].format(FOODS[food])) for said, food in product(frames, FOODS)]
    pairs = [Pair(tuple(said.split()), tuple(split_target(written))) for said, written in [*lines, *more]]
    return Task(learn_translator(pairs, "en", find=False, **options), language="en")


def tagger(negation):
    frames = {f"i {negation} want the": "refuse", "i want the": "order", "what is in the": "ask"}
    lines = [(f"{frame} {food}", frames[frame]) for frame, food in product(frames, FOODS)] * 5
    tags = {text: ("O",) * text.count(" ") + ("B-food",) for text, _ in lines}
    sentences = [Utterance(id=text, text=text, tags=tags[text], intent=intent) for text, intent in lines]
    return Task(learn_tagger(sentences), language="en")


@pytest.fixture(scope="module", params=["giati", "ostia"])
def task(request):
    return translator(LONG, ("i do not mind", "Egal."), method=request.param)


@pytest.fixture(scope="module")
def orders():
    return tagger("do not")


@pytest.mark.parametrize(
    ("text", "translation"), [("I do not eat rice", "Ich esse Reis nicht."), ("I do not mind", "Egal.")]
)
def test_what_training_showed_has_full_support(task, text, translation):
    result = task.parse(text)
    assert (result.translation, result.confidence) == (translation, 1)


@pytest.mark.parametrize(
    ("text", "word"),
    [("I am not fond of soup", "not"), ("we never eat soup", "never"), ("we want to not buy soup", "not")],
)
def test_a_negation_is_never_lost(task, text, word):
    result = task.parse(text)
    assert (result.accepted, result.translation, result.confidence) == (False, None, 0)
    assert f"'{word}'" in result.reason


def test_no_splice_of_two_sentences_loses_or_gains_a_negation(task):
    sentences = [frame.format("soup").split() for frame in LONG]
    heads = {tuple(words[:cut]) for words in sentences for cut in range(len(words))}
    tails = {tuple(words[cut:]) for words in sentences for cut in range(len(words))}
    for head, tail in product(heads, tails):
        if (result := task.parse(" ".join(head + tail))).accepted:
            assert ("not" in head + tail) == ("nicht" in (result.translation or "")), result


def test_a_word_whose_translation_never_comes_is_named():
    result = translator(LONG).parse("we want to buy a spoon for the soup")
    assert result.reason == "the translation would leave out 'buy'"


def test_known_words_in_no_known_order_are_refused(task):
    reason = task.parse("the we spoon is of a").reason
    assert "outside" in reason and "'spoon'" in reason


@pytest.mark.parametrize("method", ["giati", "ostia"])
def test_a_translator_with_no_memory_is_not_refused_for_that(method):
    assert translator(LONG, method=method, order=1).parse("we sell rice").accepted


@pytest.mark.parametrize("text", ["where is Toledo", "where is San Sebastian", "is Toledo far"])
def test_an_unknown_name_is_copied_with_less_support(text):
    result = Task.load("tasks/hotel").parse(text)
    assert result.accepted and result.confidence <= 0.5 and any(link.copied for link in result.alignment)


def test_a_tagger_refuses_another_subject_but_not_a_new_value(orders):
    assert "'weather'" in orders.parse("how cold will our weather be tomorrow").reason
    result = orders.parse("i want the goulash")
    assert result.intent == "order" and result.confidence > 0.9


def test_typed_contractions_read_as_long_forms(task, orders):
    assert task.parse("I don\N{RIGHT SINGLE QUOTATION MARK}t eat rice.").translation == "Ich esse Reis nicht."
    assert task.parse("Where's the soup?").translation == "Wo ist Suppe?"
    assert orders.parse("I don't want the soup").intent == "refuse"


def test_typed_long_forms_read_as_contractions():
    assert translator(SHORT).parse("I do not eat rice").translation == "Ich esse Reis nicht."
    assert tagger("don't").parse("I do not want the soup").intent == "refuse"


@pytest.mark.parametrize(("written", "typed"), [("I can not", "I can't"), ("I can't", "I cannot"), ("I'm", "I am")])
def test_a_grammar_takes_either_form(written, typed):
    assert Task.from_yaml(f'language: en\nintents:\n  say: ["{written} here"]').parse(f"{typed} here").intent == "say"


@pytest.mark.parametrize(
    ("frames", "spoken", "text"),
    [
        (LONG, "We don't sell cheese", "we do not sell cheese"),
        (LONG, "We sell cheese", "we sell cheese"),
        (LONG, "I'm fond of soup", "i am fond of soup"),
        (SHORT, "I do not eat bread", "i don't eat bread"),
    ],
)
def test_a_translator_hears_the_other_form(say, frames, spoken, text):
    result = Recognizer(translator(frames)).decode(say(spoken))
    assert (result.text, result.accepted) == (text, True)


def test_a_tagger_refuses_a_negation_that_it_never_saw(orders):
    assert "negation 'never'" in orders.parse("I never want the cheese").reason


def test_a_tagger_hears_a_contraction(say, orders):
    assert Recognizer(orders).decode(say("I don't want the cheese")).intent == "refuse"


def test_speech_that_would_lose_its_negation_is_refused(say, task):
    result = Recognizer(task).decode(say("I am not fond of soup"))
    assert result.translation is None and "'not'" in result.reason


@pytest.mark.parametrize("text", ["Switch off the garden sprinkler", "It was a dark and stormy night"])
def test_speech_on_another_subject_is_refused(say, text):
    assert "outside" in Recognizer("tasks/hotel").decode(say(text)).reason
