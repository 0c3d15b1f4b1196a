"""N-best lists and rescoring, on scores whose near misses are made to measure."""

import numpy as np
import pytest

import atros

LETTERS = "-abcegimnoprstuw"
WORDS = ["a", "an", "cap", "cat", "cup", "get", "see"]
SHOP = """
intents:
  fetch: ["get (a | an) {thing}"]
slots:
  thing: [cap, cat, cup]
"""
PHRASEBOOK = """
intents:
  fetch:
    - {say: "get (a | an) cap", translation: "gorra"}
    - {say: "get (a | an) (cat | cup)", translation: "cosa"}
"""
# "an" is a nearer miss than any other word.
SOUND = "- g e t - a a|n:0.9 - c a|u:0.3 p|t:0.5 -"


def scores(sound=SOUND):
    """A frame is its letter, and perhaps a rival with its odds."""
    odds = np.full((len(sound.split()), len(LETTERS)), 1e-4)
    for row, frame in zip(odds, sound.split(), strict=True):
        row[LETTERS.index(frame[0])] = 1
        if frame[1:]:
            row[LETTERS.index(frame[2])] = float(frame[4:])
    return np.log(odds / odds.sum(axis=1, keepdims=True))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("letters") / "words.dict"
    path.write_text("\n".join(f"{word} {' '.join(word)}" for word in WORDS))
    return atros.Model.for_scores(list(LETTERS), "-", path, frame_seconds=0.04)


@pytest.fixture
def decode(model):
    def decode(task, **settings):
        task = atros.Task.from_yaml(task) if isinstance(task, str) else task
        return atros.Recognizer(task, model, **{"sensitivity": 1} | settings).decode_scores(scores())

    return decode


@pytest.fixture
def ngram(tmp_path):
    def write(name, *bigrams):
        unigrams = [f"-1 {word} 0" for word in ("<s>", "</s>", *WORDS)]
        bigrams = ["-1 <s> get", *bigrams]
        head = ["\\data\\", f"ngram 1={len(unigrams)}", f"ngram 2={len(bigrams)}"]
        (tmp_path / name).write_text(
            "\n".join([*head, "", "\\1-grams:", *unigrams, "", "\\2-grams:", *bigrams, "\\end\\"])
        )
        return tmp_path / name

    return write


def test_alternatives_differ_in_meaning_and_come_best_first(decode, model):
    result = decode(SHOP, nbest=10)
    assert [other.slots["thing"] for other in result.alternatives] == ["cap", "cat", "cup"]
    first, second, third = (other.confidence for other in result.alternatives)
    assert (result.alternatives[0].words, first) == (result.words, pytest.approx(result.confidence, abs=1e-4))
    power = model.acoustic_scale * model.meaning_calibration.posterior_scale
    assert (second, third) == pytest.approx((0.5**power * first, 0.3**power * first), abs=1e-3)
    assert result.lattice.texts(2) == ["get a cap", "get an cap"]


def test_alternatives_differ_in_translation(decode):
    assert [other.translation for other in decode(PHRASEBOOK, nbest=10).alternatives] == ["gorra", "cosa"]


def test_without_meaning_they_differ_in_words(decode, ngram):
    texts = [other.text for other in decode(ngram("flat.arpa"), nbest=3).alternatives]
    assert texts == ["get a cap", "get an cap", "get a cat"]


@pytest.mark.parametrize("count", [0, 1, 2])
def test_there_are_no_more_than_were_asked_for(decode, count):
    assert len(decode(SHOP, nbest=count).alternatives) == count


def test_they_keep_their_meaning_when_the_result_is_rejected(decode):
    result = decode(SHOP, nbest=2, sensitivity=0)
    assert (result.accepted, result.intent, result.slots) == (False, None, {})
    meanings = [(other.accepted, other.intent, other.slots) for other in result.alternatives]
    assert meanings == [(False, "fetch", {"thing": "cap"}), (False, "fetch", {"thing": "cat"})]


def test_a_better_ngram_changes_the_answer_and_the_same_one_does_not(decode, ngram):
    flat, better = ngram("flat.arpa"), ngram("better.arpa", "-0.1 a cup")
    plain, same, rescored = (decode(flat, rescore=second, nbest=3) for second in (None, flat, better))
    assert (plain.text, same.words) == ("get a cap", plain.words)
    assert [other.text for other in same.alternatives] == [other.text for other in plain.alternatives]
    assert rescored.text == rescored.alternatives[0].text == "get a cup"
    assert decode(SHOP, rescore=better).slots == {"thing": "cup"}


@pytest.mark.parametrize("name", ["a.slf", "a.lat.gz"])
def test_a_saved_lattice_comes_back_whole(decode, tmp_path, name):
    def whole(lattice):
        columns = lattice.times, lattice.source, lattice.target, lattice.acoustic, lattice.language
        said = [lattice.words[word] for word in lattice.word], [lattice.outputs[output] for output in lattice.output]
        return [column.tolist() for column in columns], said, lattice.language_weight

    lattice = decode(SHOP, language_weight=7.3, word_penalty=1).lattice
    lattice.save(tmp_path / name)
    assert any(lattice.outputs) and whole(atros.Lattice.load(tmp_path / name)) == whole(lattice)
    assert atros.Task.load(tmp_path / name).parse("get an cup").accepted
