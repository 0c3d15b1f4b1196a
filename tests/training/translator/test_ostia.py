import random
from itertools import product

import pytest

from atros.base.errors import AtrosError
from atros.language.builder import Builder
from atros.language.linking import with_callees
from atros.language.meaning import OPEN, target
from atros.language.values import CLOSE
from atros.task import Task
from atros.training.translator.merging import merge_states, onward_tree
from atros.training.translator.ostia import learn_ostia
from atros.training.translator.pairs import Pair

NOUNS, ADJECTIVES = {"gato": "cat", "perro": "dog"}, {"negro": "black", "viejo": "old"}


def pairs_of(examples):
    return [Pair(tuple(source.split()), tuple(translation.split())) for source, translation in examples]


def learn(examples, order=2):
    return Task(learn_ostia(pairs_of(examples), order), language="es")


def animals(length):
    """Every list of that many animals. An adjective, if there is one, changes places with its noun."""
    phrases = [*NOUNS.items()]
    phrases += [(f"{noun} {kind}", f"{ADJECTIVES[kind]} {NOUNS[noun]}") for noun, kind in product(NOUNS, ADJECTIVES)]
    for chosen in product(phrases, repeat=length):
        sources, translations = zip(*chosen, strict=True)
        yield " y ".join(sources), " and ".join(translations)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_reordering_is_identified_from_short_samples(order):
    task = learn([example for length in range(1, 5) for example in animals(length)], order)
    for source, translation in random.Random(0).sample(list(animals(6)), 100):
        assert task.parse(source).translation == translation


@pytest.mark.parametrize("order", [1, 2, 3])
def test_merging_never_changes_a_training_translation(order):
    choose = random.Random(order)
    examples = {
        " ".join(choose.choices("abc", k=choose.randint(1, 6))): " ".join(choose.choices("xy", k=choose.randint(1, 4)))
        for _ in range(200)
    }
    task = learn(examples.items(), order)
    assert {source: task.parse(source).translation for source in examples} == examples


def test_a_sentence_seen_once_does_not_lend_its_whole_translation():
    words = {"uno": "one", "dos": "two", "tres": "three", "cuatro": "four", "cinco": "five", "seis": "six"}
    sources = random.Random(0).sample(list(product(words, repeat=4)), 110)
    examples = [(" ".join(source), " ".join(words[word] for word in source)) for source in sources]
    task = learn(examples[:60])
    assert [(source, task.parse(source).translation) for source, _ in examples[60:]] == examples[60:]


def test_the_commonest_of_conflicting_translations_wins():
    task = learn([("hola", "hi"), ("hola", "hello"), ("hola", "hello"), ("hola", "hey")])
    assert task.parse("hola").translation == "hello"


def test_commoner_sentences_score_higher():
    transducer = learn([("gato", "cat")] * 3 + [("perro", "dog")]).transducer
    weights = {transducer.words[arc.label]: arc.weight for arc in transducer.arcs(transducer.start)}
    assert weights["gato"] > weights["perro"] > weights["<unk>"]


def test_stray_input_is_still_translated():
    task = learn([("hola", "hello"), ("gracias", "thanks")])
    assert task.parse("gracias hola").translation == "thanks hello"
    links = task.parse("hola Marta").alignment
    assert [(link.token, link.copied) for link in links] == [("hello", False), ("Marta", True)]


def test_a_category_is_placed_where_the_target_has_it():
    builder = Builder()
    start, end = builder.state(), builder.state()
    builder.arc(start, "dos", end, output=(OPEN + "number", target("2")))
    builder.end(end, output=(CLOSE,))
    host = learn([("{number} por favor", "please , room {number}")]).transducer
    task = Task(with_callees(host, {"{number}": builder.build(start)}), language="es")
    assert task.parse("dos por favor").translation == "please, room 2"


def test_sentences_may_be_longer_than_the_call_stack():
    sources = [("a",) * 1500, ("b",) + ("a",) * 1500]
    (state,) = merge_states(onward_tree((source, [*[()] * len(source), ("x",)]) for source in sources), 0)
    assert state.moves["a"].uses == 3000


@pytest.mark.parametrize(("examples", "order", "message"), [([], 2, "no pairs"), ([("a", "x")], 0, "order")])
def test_bad_requests_are_explained(examples, order, message):
    with pytest.raises(AtrosError, match=message):
        learn(examples, order)
