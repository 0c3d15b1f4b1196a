"""A recogniser's hypotheses, read by each kind of learnt task."""

import pytest
from click.testing import CliRunner

import atros
from atros.cli.learn import ngram
from atros.parsing.correcting_parser import Hypothesis
from atros.search.settings import Settings
from atros.training.tagger import learn_task
from atros.training.translator import learn_translator
from atros.training.translator.pairs import Pair

ROOMS = {"kitchen": "cocina", "bedroom": "alcoba", "garage": "cochera"}
SENTENCES = {f"heat the {room} now": f"calienta la {spanish} ya" for room, spanish in ROOMS.items()}
WRITTEN = """
intents: {heat: "heat the {room} now", note: "remind me to {what}"}
slots: {room: [kitchen, bedroom, garage], what: {type: text}}
"""


@pytest.fixture(scope="module")
def translator():
    pairs = [Pair(tuple(english.split()), tuple(spanish.split())) for english, spanish in SENTENCES.items()]
    return atros.Task(learn_translator(pairs, "en", find=False), language="en")


@pytest.fixture(scope="module")
def tagger():
    return learn_task([], written=atros.Task.from_yaml(WRITTEN))


@pytest.fixture(scope="module")
def class_ngram(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ngram")
    (folder / "text.txt").write_text("\n".join(SENTENCES))
    (folder / "rooms.txt").write_text("\n".join(ROOMS))
    arguments = [f"{folder}/text.txt", "--category", f"room={folder}/rooms.txt", "--unknown", "-o", f"{folder}/n.task"]
    assert CliRunner().invoke(ngram, arguments).exit_code == 0
    return atros.Task.load(folder / "n.task")


@pytest.fixture(params=["translator", "tagger", "class_ngram"])
def task(request):
    return request.getfixturevalue(request.param)


def heard(task, *texts, score=None):
    return task.correcting_parser(Settings()).parse_hypotheses([Hypothesis(text, -1) for text in texts], score)


def test_a_misheard_word_is_corrected(task):
    result, meant = heard(task, "Heat the kitchin now."), task.parse("heat the kitchen now")
    assert result.accepted
    assert (result.text, result.slots, result.translation) == (meant.text, meant.slots, meant.translation)


def test_an_unknown_word_is_refused(task):
    text = "Heat the Pantry now."
    assert not heard(task, text, score=lambda other: -1 if other == text else -30).accepted


def test_hypotheses_that_disagree_are_refused(task):
    assert heard(task, "Heat the kitchen now.").accepted
    assert not heard(task, *SENTENCES).accepted


def test_typed_text_keeps_its_unknown_words(translator):
    assert "Pantry" in translator.parse("heat the Pantry now", error_correction=True).translation


def test_free_text_may_have_unknown_words(tagger):
    assert heard(tagger, "Remind me to water the ferns.").slots == {"what": "water the ferns"}
