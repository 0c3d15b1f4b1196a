import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from atros import Task
from atros.base.errors import AtrosError
from atros.cli import program
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.language.tokens import unknown_words
from atros.training.tagger import learn_tagger
from atros.training.tagger.contexts import _in_order

GEOGRAPHY = Path(__file__).parents[2] / "tasks" / "geography"
QUERIES = {
    "how long is the danube": ("riverLength", {"river": "Danube"}),
    "How long is the Rio Grande?": ("riverLength", {"river": "Rio Grande"}),
    "how far is new york from tokyo": ("distance", {"to": "New York", "from": "Tokyo"}),
    "what is the capital of niger": ("capital", {"country": "Niger"}),
    "where does the niger rise": ("riverSource", {"river": "Niger"}),
}


def labelled(line, intent=None):
    words, tags = zip(*((*token.split("/"), "O")[:2] for token in line.split()), strict=True)
    return Utterance(id=line, text=" ".join(words), tags=tags, intent=intent)


def meaning(task, text):
    result = task.parse(text)
    return result.intent, result.slots


def test_a_few_sentences_teach_intents_slots_and_unknown_words():
    sentences = [labelled(f"call {name}/B-who now", "call") for name in ("ann", "bob", "eve", "joe")]
    sentences += [labelled(f"wait {number}/B-time minutes/I-time", "wait") for number in (10, 15, 20, 45)]
    task = Task(learn_tagger(sentences, epochs=30))
    assert meaning(task, "call Zed now") == ("call", {"who": "Zed"})
    assert meaning(task, "wait 99 minutes") == ("wait", {"time": "99 minutes"})


def test_a_cue_is_remembered_beyond_the_ngram():
    usual, cued = "go on the very next day/B-leave", "return on the very next day/B-back"
    task = Task(learn_tagger([labelled(usual)] * 300 + [labelled(cued)] * 20))
    assert meaning(task, "go on the very next day") == (None, {"leave": "day"})
    assert meaning(task, "return on the very next day") == (None, {"back": "day"})


def test_one_word_with_no_outside_is_enough():
    assert meaning(Task(learn_tagger([labelled("red/I-colour")])), "red") == (None, {"colour": "red"})


def test_a_sentence_without_tags_is_refused():
    with pytest.raises(AtrosError, match="BIO tag"):
        learn_tagger([Utterance(id="a", text="hello")])


def test_unknown_words_go_from_telling_to_plain():
    assert unknown_words("Leaving") == ["<unk:a+:ing>", "<unk:a+:g>", "<unk:a+>", "<unk>"]
    assert unknown_words("dc10") == ["<unk:aa00>", "<unk>"]


def test_rebuilding_geography_gives_the_same_parses(tmp_path):
    sentences, rebuilt = tmp_path / "sentences.jsonl", tmp_path / "task.atros"
    sentences.write_bytes(subprocess.check_output([sys.executable, GEOGRAPHY / "generate.py"]))
    assert "rio grande" not in sentences.read_text()
    lists = [f"--category={path.stem}={path}" for path in sorted(GEOGRAPHY.glob("*.txt"))]
    assert CliRunner().invoke(program, ["learn", "tagger", str(sentences), "-o", str(rebuilt), *lists]).exit_code == 0
    for task in map(Task.load, (GEOGRAPHY / "task.atros", rebuilt)):
        assert {text: meaning(task, text) for text in QUERIES} == QUERIES
        assert all(task.parse(each.text).intent == each.intent for each in read_manifest(sentences)[::10])


def test_real_sentences(shared):
    sentences = read_manifest(shared / "data" / "snips" / "train.jsonl")
    task = Task(learn_tagger(sentences[:1000]))
    assert sum(task.parse(each.text).intent == each.intent for each in sentences[-200:]) >= 184


def test_grams_are_ordered_by_length_and_then_by_their_words():
    ordered = [("a",), ("b",), ("a", "a"), ("a", "b"), ("b", "a"), ("a", "a", "a")]
    assert list(_in_order(reversed(ordered))) == ordered
