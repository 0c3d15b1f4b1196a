import sys

import pytest

from atros import Result
from atros.evaluation.error_rates import Trial
from atros.evaluation.metrics import Mistake, evaluate, worst_mistakes
from atros.formats.corpora.corpus import Utterance
from atros.result import Entity, Word


def trial(expected, found, name="a"):
    return Trial(Utterance(id=name, text=expected), Result(text=found, accepted=bool(found), complete=True, duration=2))


def test_figures_match_a_count_by_eye():
    trials = [trial("a b c d", "a x c d e f"), trial("g h i", ""), trial("j", "j"), trial(None, "not scored")]
    assert evaluate(trials, cpu_seconds=2) == {
        "utterances": 4,
        "rejected": 1,
        "wer": 6 / 8,
        "words": 8,
        "substitutions": 1,
        "insertions": 2,
        "deletions": 3,
        "sentence_accuracy": 1 / 3,
        "audio_seconds": 8,
        "real_time_factor": 0.25,
    }


def test_case_and_punctuation_are_not_errors():
    assert evaluate([trial("Don\N{RIGHT SINGLE QUOTATION MARK}t stop, Zoë!", "DON'T STOP ZOË")], 0)["wer"] == 0


def test_silence_has_insertions_but_no_rate():
    figures = evaluate([trial("", "go"), trial("", "")], 0)
    assert (figures["insertions"], figures["sentence_accuracy"], figures.get("wer")) == (1, 0.5, None)


def test_what_cannot_be_measured_is_left_out():
    assert evaluate([], 0) == {"utterances": 0, "rejected": 0}
    assert evaluate([trial(None, "go")], 0).keys().isdisjoint({"wer", "words", "sentence_accuracy"})


def test_the_worst_mistakes_come_first():
    trials = [trial(None, "x"), trial("a", "a"), trial("a b", "a", "mild"), trial("A, b.", "x y z", "bad")]
    assert worst_mistakes(trials, 5) == [Mistake("bad", 3, "a b", "x y z"), Mistake("mild", 1, "a b", "a")]
    assert [mistake.id for mistake in worst_mistakes(trials, 1)] == ["bad"]


def understood(found, *filled, **labels):
    entities = tuple(Entity(slot=slot, text=str(value), value=value) for slot, value in filled)
    result = Result(text="x", accepted=bool(found), intent=found, slots=dict(filled), entities=entities)
    return Trial(Utterance(id="a", **labels), result)


def test_a_frame_needs_the_intent_and_exactly_the_slots():
    trials = [
        understood("go", ("n", 10), ("to", "Rome"), intent="go", slots={"n": 10.0, "to": "rome"}),
        understood("go", ("n", 10), ("to", "Rome"), intent="go", slots={"n": 10}),
        understood("stop", ("n", -1), intent="go", slots={"n": 1}),
        understood(None, slots={}),
    ]
    figures = evaluate(trials, 0)
    assert (figures["frame_accuracy"], figures["intent_accuracy"], figures["slot_f1"]) == (1 / 4, 2 / 3, 6 / 9)
    assert worst_mistakes(trials, 1) == [Mistake("a", 2, "go n='1'", "stop n='-1' in: x")]


def test_tags_are_scored_as_whole_spans_and_repeats_count():
    labels = {"text": "rome rome new york", "tags": ("B-to", "B-to", "B-via", "I-via")}
    figures = evaluate([understood("go", ("to", "rome"), ("via", "new"), **labels)], 0, typed=True)
    assert (figures["slot_precision"], figures["slot_recall"], figures.get("wer")) == (1 / 2, 1 / 3, None)


def translated(expected, found):
    result = Result(text="x", accepted=bool(found), translation=found, reason=None if found else "noise")
    return Trial(Utterance(id="a", translation=expected), result)


def test_translations_are_scored_by_token_with_case_and_punctuation():
    trials = [translated("a b , c ?", "a b, c?"), translated("Hi, you.", "hi you."), translated("x y z", None)]
    assert evaluate(trials, 0)["translation_wer"] == 5 / 12
    assert worst_mistakes(trials, 5) == [
        Mistake("a", 3, "x y z", "[rejected: noise] in: x"),
        Mistake("a", 2, "Hi, you.", "hi you. in: x"),
    ]


def test_bleu_is_left_out_without_sacrebleu(monkeypatch):
    pytest.importorskip("sacrebleu")
    trials = [translated("a b c d.", "a b c d!")]
    assert evaluate(trials, 0)["bleu"] == pytest.approx(100 * (4 / 5 * 3 / 4 * 2 / 3 * 1 / 2) ** 0.25)
    monkeypatch.setitem(sys.modules, "sacrebleu.metrics.bleu", None)
    assert "bleu" not in evaluate(trials, 0)


def heard(expected, *words, others=()):
    result = Result(
        text=" ".join(word for word, _ in words),
        accepted=True,
        words=tuple(Word(word=word, confidence=confidence) for word, confidence in words),
        alternatives=tuple(Result(text=text, accepted=False) for text in others),
    )
    return Trial(Utterance(id="a", text=expected), result).read_aloud("en")


def test_the_oracle_takes_the_best_alternative_or_else_the_result():
    figures = evaluate([heard("go two", ("no", 1), others=["no", "go 2"]), heard("a b", ("a", 1))], 0)
    assert (figures["wer"], figures["oracle_wer"]) == (3 / 4, 1 / 4)
    assert "oracle_wer" not in evaluate([heard("a", ("b", 1))], 0)


@pytest.mark.parametrize(
    ("right", "wrong", "rate"),
    [
        ([0.9, 0.8], [0.1], 0),
        ([0.1], [0.9, 0.8], 1),
        ([0.5] * 3, [0.5], 0.5),
        ([0.3, 0.7, 0.8, 0.9], [0.1, 0.2, 0.25, 0.75], 0.25),
        ([0.9], [], None),
        ([], [0.9], None),
    ],
)
def test_the_equal_error_rate_is_where_both_errors_meet(right, wrong, rate):
    trials = [heard("twenty one", ("21", c)) for c in right] + [heard("", ("oh", c), ("*", 1)) for c in wrong]
    assert evaluate(trials, 0).get("confidence_eer") == pytest.approx(rate)


@pytest.mark.parametrize(
    ("label", "value", "score"),
    [("20,5", 20.5, 1), ("-3,0", -3, 1), ("1,250", 1250, 1), ("1,250", 1.25, 1), ("1,2", "1,2", 1), ("20,5", 205, 0)],
)
def test_a_number_may_have_a_comma(label, value, score):
    result = Result(text="a", accepted=True, complete=True, slots={"t": value})
    assert evaluate([Trial(Utterance(id="a", slots={"t": label}), result)], 1)["frame_accuracy"] == score
