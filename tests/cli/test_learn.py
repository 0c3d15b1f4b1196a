import math
from pathlib import Path

import pytest

from atros import AtrosError, Task
from atros.formats.corpora.manifest import read_manifest
from atros.lexicon.letters import LetterToSound
from tests.language.walking import word_scores


@pytest.fixture(autouse=True)
def texts(robot_folder):
    Path("text.txt").write_text("Fly to New York City!\n\n<s> fly from York to Paris </s>\nfly from {city}.\n")
    Path("cities.txt").write_text("York\nNew York\nNew York City\nParis\nSão Paulo\n", encoding="utf-8")


def test_a_member_never_seen_fills_its_slot_as_written(run):
    run("learn ngram text.txt --category city=cities.txt -o fly.task")
    task = Task.load("fly.task")
    assert task.parse("fly to são paulo").slots == {"city": "São Paulo"}
    assert task.parse("fly to new york city").slots == {"city": "New York City"}


@pytest.mark.parametrize("name", ["fly.arpa", "fly.arpa.gz"])
def test_arpa_scores_as_the_compiled_task_does(run, name):
    for output in name, "fly.task":
        run(f"learn ngram text.txt -o {output}")
    ours, theirs = (word_scores(Task.load(path).transducer, "fly to paris york") for path in ("fly.task", name))
    assert ours == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("smoothing", ["kneser-ney", "katz", "witten-bell"])
def test_pocketsphinx_agrees(run, smoothing):
    pocketsphinx = pytest.importorskip("pocketsphinx")
    run(f"learn ngram text.txt --smoothing {smoothing} --prune 0.01 -o fly.arpa")
    model, words = pocketsphinx.NGramModel.readfile("fly.arpa"), ["<s>", "fly", "to", "paris", "york", "city", "</s>"]
    theirs = [model.prob(words[end::-1][:3]) * math.log(1.0001) for end in range(1, len(words))]
    assert word_scores(Task.load("fly.arpa").transducer, " ".join(words[1:-1])) == pytest.approx(theirs, abs=1e-3)


def test_perplexity_pays_for_members_and_skips_unknown_words(run, manifest):
    manifest({"text": "to paris"})
    Path("test.txt").write_text("to new york now")
    printed = run("learn ngram list.jsonl --order 1 --category city=cities.txt --test test.txt -o x").stdout
    assert printed == f"perplexity {(3**3 * 5) ** (1 / 4):.2f} on 4 words, 1 out of vocabulary\n"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("ngram text.txt -o text.txt", 2, "overwrite"),
        ("ngram text.txt -o none/x", 2, "no folder"),
        ("ngram text.txt -o x --category cities.txt", 2, "NAME=FILE"),
        ("ngram text.txt -o x.arpa --category city=cities.txt", 2, "cannot hold"),
        ("ngram text.txt -o x --category city=empty", 1, "empty: the category city has no members"),
        ("ngram empty -o x", 1, "empty: there are no sentences"),
        ("g2p cities.txt -o x", 1, "cities.txt:1: 'York' has no phones"),
    ],
)
def test_mistakes(run, line, status, cause):
    Path("empty").touch()
    assert cause in run(f"learn {line}", status).stderr


def test_letter_to_sound(run):
    Path("toy.dict").write_text("\n".join(f"{a}{b} {a.upper()} {b.upper()}" for a in "bdfg" for b in "aeiou"))
    assert run("learn g2p toy.dict --holdout 0.1 -o x").stdout == "word error 0.00%, phone error 0.00% on 2 words\n"
    assert LetterToSound.load("x").say("Bode") == tuple("BODE")


def test_a_translator_needs_its_language(run):
    Path("pairs.tsv").write_text("la 12\troom 12\n")
    assert "--language" in run("learn translator pairs.tsv -o a.task", status=2).output


def test_pairs_given_as_a_manifest_get_the_cure():
    Path("pairs.tsv").write_text("la 12\troom 12\n")
    with pytest.raises(AtrosError, match=r"no header.*translation"):
        read_manifest("pairs.tsv")
