"""Confidence is the probability that the whole meaning is right. Speech from `say` is synthetic."""

import numpy as np
import pytest

import atros
from atros.training.ngrams import estimate
from benchmarks.data import Data
from benchmarks.rejection import outcome_of
from benchmarks.rejection_sets import Sets

LETTERS = "-abcdeinoprstu"


def recognizer_for(task, **settings):
    return atros.Recognizer(atros.Task.from_yaml(task), **settings)


@pytest.fixture(scope="module")
def spelt(tmp_path_factory):
    """Decodes made-up scores: a frame is its letter, and perhaps a second with the odds of that."""
    path = tmp_path_factory.mktemp("letters") / "words.dict"
    path.write_text("\n".join(f"{word} {' '.join(word)}" for word in ["red", "bed", "cap", "cat", "to", "do"]))
    model = atros.Model.for_scores(list(LETTERS), "-", path, frame_seconds=0.04)

    def decode(task, sound, **settings):
        odds = np.full((len(sound.split()), len(LETTERS)), 1e-5)
        for row, frame in zip(odds, sound.split(), strict=True):
            row[LETTERS.index(frame[0])] = 1
            if frame[1:]:
                row[LETTERS.index(frame[2])] = float(frame[4:])
        return recognizer_for(task, model=model, **settings).decode_scores(np.log(odds / odds.sum(1, keepdims=True)))

    return decode


SHOP = 'intents: {buy: "(to | do) {kind} {thing}"}\nslots: {kind: [red, bed], thing: [cap, cat]}'


def test_a_doubt_counts_against_its_own_slot_and_the_whole(spelt):
    clear = spelt(SHOP, "- t o - r e d - c a p -")
    result = spelt(SHOP, "- t o - r e d - c a p|t:0.9 -", sensitivity=1)
    kind, thing = result.entities
    assert clear.confidence > 0.9
    assert kind.confidence == pytest.approx(clear.confidence, abs=0.02)
    assert thing.confidence == result.confidence == pytest.approx(0.52 * clear.confidence, abs=0.02)


def test_doubts_in_two_slots_multiply(spelt):
    result = spelt(SHOP, "- t o - r|b:0.9 e d - c a p|t:0.9 -", sensitivity=1, nbest=9)
    kind, thing = (entity.confidence for entity in result.entities)
    total = sum(other.confidence for other in result.alternatives)
    assert len(result.alternatives) == 4
    assert result.confidence == pytest.approx(kind * thing / total, abs=1e-3)
    assert 0.9 < total <= 1


def test_a_doubt_about_a_word_without_meaning_costs_nothing(spelt):
    assert spelt(SHOP, "- t|d:0.9 o - r e d - c a p -").confidence > 0.9


def test_where_all_sentences_mean_the_same_the_words_count(spelt):
    assert spelt("intents: {say: [red cap, red cat]}", "- r e d - c a p|t:0.9 -").confidence < 0.55


def test_the_confidence_is_the_same_however_many_alternatives_are_shown(spelt):
    sound = "- t o - r|b:0.5 e d - c a p|t:0.3 -"
    assert len({spelt(SHOP, sound, nbest=count).confidence for count in (0, 1, 2, 50)}) == 1


def test_a_refusal_in_doubt_names_the_other_reading(spelt):
    result = spelt(SHOP, "- t o - r e d - c a p|t:0.9 -", sensitivity=0.1)
    assert (result.slots, result.reason) == ({}, "it could also have been 'to red cat'")


def test_without_a_lattice_nothing_is_sure(spelt):
    assert 0.5 < spelt(SHOP, "- t o - r e d - c a p -", lattice_beam=0).confidence < 0.9


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("[Ann Reed, Anne Read, Bob Hill]", {"Ann Reed", "Anne Read"}),
        ("[{say: Ann Reed, value: home}, {say: Ann Reed, value: work}, Bob Hill]", {"home", "work"}),
    ],
)
def test_entries_that_sound_alike_split_it(say, names, values):
    with pytest.warns(atros.AtrosWarning, match="ann reed"):
        recognizer = recognizer_for(f'intents: {{call: "call {{name}}"}}\nslots: {{name: {names}}}', nbest=3)
    result = recognizer.decode(say("call Ann Reed"))
    first, second = result.alternatives
    assert not result.accepted
    assert (first.text, first.confidence) == (result.text, result.confidence)
    assert {first.slots["name"], second.slots["name"]} == values
    assert (first.confidence, second.confidence) == pytest.approx((0.5, 0.5), abs=0.03)


@pytest.mark.parametrize(("weight", "slots", "confidence"), [(1, {}, 0.5), (3, {"name": "work"}, 0.75)])
def test_typed_words_with_two_values_split_it_by_their_weights(weight, slots, confidence):
    names = f"[{{say: Ann, value: home}}, {{say: Ann, value: work, weight: {weight}}}]"
    result = atros.Task.from_yaml(f'intents: {{call: "call {{name}}"}}\nslots: {{name: {names}}}').parse("call Ann")
    assert (result.slots, result.confidence) == (slots, confidence)


def test_a_refused_result_is_still_the_first_alternative(say):
    result = recognizer_for('intents: {wait: "wait {1..10:minutes} minutes"}', nbest=3).decode(
        say("wait fifty minutes")
    )
    first = result.alternatives[0]
    assert (first.text, first.reason, first.slots) == ("wait fifty minutes", result.reason, {})
    assert first.confidence == result.confidence == 0


@pytest.mark.parametrize("voice", ["rms", "slt"])
@pytest.mark.parametrize(
    ("template", "text"),
    [
        ("open the garage door", "don't open the garage door"),
        ("open the garage door", "never open the garage door"),
        ("I am ready to pay", "I am not ready to pay"),
        ("[{wildcard}] cancel my order", "I do not want you to cancel my order"),
        ("[{wildcard}] cancel my order", "I won't cancel my order"),
        ("a burger with onions", "a burger without onions"),
        ("the printer is working", "the printer isn't working"),
        ("I have paid the bill", "I haven't paid the bill"),
        ("pack the boxes", "unpack the boxes"),
        ("the address is {wildcard} correct", "the address is not quite correct"),
    ],
)
def test_a_negation_is_never_absorbed(say, template, text, voice):
    recognizer = recognizer_for(f'intents: {{act: "{template}"}}')
    assert not recognizer.decode(say(text, voice)).accepted
    assert not recognizer.task.parse(text).accepted


def test_the_refusal_names_the_negation(say):
    assert "'not'" in recognizer_for("intents: {pay: I am ready to pay}").decode(say("I am not ready to pay")).reason


def test_full_sensitivity_still_gives_the_best_guess_but_no_confidence(say):
    result = recognizer_for("intents: {pay: I am ready to pay}", sensitivity=1).decode(say("I am not ready to pay"))
    assert (result.intent, result.confidence, result.reason) == ("pay", 0, None)


def test_a_closing_wildcard_keeps_its_negation(say):
    recognizer = recognizer_for('intents: {remind: "remind me {wildcard:job}"}')
    text = "remind me not to water the plants"
    negation = atros.align(say(text), text).words[2]
    assert recognizer.decode(say(text)).slots["job"]["start"] == pytest.approx(negation.start, abs=0.07)
    assert recognizer.task.parse(text).slots == {"job": "not to water the plants"}
    assert not recognizer.task.parse("remind me not").accepted


@pytest.mark.parametrize("text", ["oh dear", "how are you", "what a lovely day it is"])
def test_a_wildcard_does_not_make_its_fixed_words_cheap(say, text):
    recognizer = recognizer_for('intents: {later: "in {1..24:hours} hour[s] {wildcard}"}')
    assert not any(recognizer.decode(say(text, voice)).accepted for voice in ("rms", "slt", "awb"))
    assert recognizer.decode(say("in two hours feed the cat")).slots["hours"] == 2


def test_a_word_that_was_never_said_is_not_made_from_its_neighbour(say):
    recognizer = recognizer_for('intents: {heat: "set the heating to {0..90:degrees} degrees"}')
    for voice in "rms", "slt", "awb":
        result = recognizer.decode(say("set the heating twenty five degrees", voice))
        assert result.slots in ({}, {"degrees": 25})
    assert recognizer.decode(say("set the heating sixty degrees")).reason == "the word 'to' was not heard"


def test_a_loop_of_words_is_not_doubted_for_all_that_could_be_squeezed_in(say, tmp_path):
    (tmp_path / "loop.gram").write_text("#JSGF V1.0;\ngrammar loop;\npublic <s> = (go | up | left | right | stop)+;")
    recognizer = atros.Recognizer(tmp_path / "loop.gram")
    for voice in "rms", "slt", "awb":
        result = recognizer.decode(say("go left", voice))
        assert (result.text, result.accepted) == ("go left", True)


def test_a_small_rescoring_model_does_not_rule_out_the_words_that_it_lacks(say, tmp_path):
    larger = atros.Task(estimate([["open", "the", "door"], ["close", "the", "door"], ["lock", "it"]]).to_transducer())
    with pytest.warns(atros.AtrosWarning, match="lacks 1 of"):
        recognizer = recognizer_for("intents: {lock: lock the door, unlock: unlock the door}", rescore=larger)
    assert recognizer.decode(say("unlock the door")).intent == "unlock"


@pytest.fixture(scope="module")
def real_sets(shared):
    return Sets(atros.Model.load(), Data(shared / "data"))


@pytest.mark.parametrize(("name", "most_wrong"), [("grid", 0.05), ("rhyme", 0.052), ("commands", 0.01), ("an4", 0.05)])
def test_it_is_honest_on_real_speech(real_sets, name, most_wrong):
    confidence, right, _ = map(np.array, zip(*map(outcome_of, getattr(real_sets, name)()), strict=True))
    assert abs(confidence.mean() - right.mean()) <= 0.08
    assert (~right[confidence >= 0.9]).mean() <= most_wrong


@pytest.mark.parametrize(("name", "most"), [("other_words", 0.08), ("wrong_length", 0.1), ("negations", 0)])
def test_real_speech_outside_the_task_is_refused(real_sets, name, most):
    assert np.mean([outcome_of(case).confidence >= 0.5 for case in getattr(real_sets, name)()]) <= most
