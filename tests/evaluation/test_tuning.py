"""On made-up scores, so that what is best is known and no acoustic model matters."""

from dataclasses import replace

import numpy as np
import pytest

import atros
from atros.acoustic.calibration import Calibration, MeaningCalibration
from atros.decoding.frames import AudioInfo
from atros.evaluation.tuning import tune
from atros.evaluation.tuning.dev_set import Example
from atros.evaluation.tuning.error_metric import ErrorMetric, Tally
from atros.evaluation.tuning.weights import minimise
from atros.formats.corpora.corpus import Utterance

PHONES = ["-", "G", "N", "OW", "S"]
TASK = """
intents:
  start: {say: go, weight: 20, translation: anda}
  halt: {say: "no", translation: para}
  again: {say: go so, weight: 20, translation: otra vez}
"""


@pytest.fixture
def tuned(tmp_path):
    (tmp_path / "words.dict").write_text("go G OW\nno N OW\nso S OW")
    model = atros.Model.for_scores(PHONES, "-", tmp_path / "words.dict", frame_seconds=0.04)
    model = replace(model, calibration=Calibration(meaning=MeaningCalibration(0.125, (3, -0.5, 0, 0), (9, 0, 0, 0))))

    def run(examples, settings="{}", **held):
        recognizer = atros.Recognizer(atros.Task.from_yaml(f"{TASK}settings: {settings}"), model, **held)
        return tune(recognizer, ErrorMetric.of(recognizer, [example.utterance for example in examples]), examples)

    return run


def example(*frames, **labels):
    """A frame is its one phone, or the scores of its few."""
    frames = [{frame: 0} if isinstance(frame, str) else frame for frame in ("-", *frames, "-")]
    scores = np.array([[frame.get(phone, -300) for phone in PHONES] for frame in frames], np.float32)
    return Example(Utterance(id="a", **labels), scores, AudioInfo(0.04 * len(frames)))


GO = example("G", "OW", intent="start")


def test_powell_follows_a_slanted_valley():
    found = minimise(lambda p: 20 * (p[0] - p[1] - 1) ** 2 + (p[0] + p[1] - 3) ** 2, 2)
    assert found == pytest.approx([2, 1], abs=0.05)


@pytest.mark.parametrize(
    ("label", "go", "no"), [("intent", "start", "halt"), ("translation", "anda", "para"), ("text", "Go!", "No.")]
)
def test_the_language_weight_lands_between_the_cases_that_bound_it(tuned, label, go, no):
    examples = [example({"N": 0, "G": -6}, "OW", **{label: go}), example({"N": 0, "G": -18}, "OW", **{label: no})]
    tuning = tuned(3 * examples)
    assert 6 < tuning.after.language_weight * np.log(20) < 18
    assert (tuning.tally_before.errors, tuning.tally_after.errors) == (3, 0)


def test_the_word_penalty_stops_insertions_unless_it_is_held(tuned):
    examples = 3 * [example("G", "OW", {"S": 0, "-": -5}, {"OW": 0, "-": -5}, intent="start")]
    tuning = tuned(examples, "{word_penalty: -30}", language_weight=7)
    assert tuning.after.word_penalty > 10 and tuning.tally_after.errors == 0
    assert tuning.changes == {"word_penalty": tuning.after.word_penalty, "language_weight": 7}
    assert tuned(examples, word_penalty=-30).after.word_penalty == -30


def test_beams_narrow_with_a_margin_but_only_on_enough_evidence(tuned):
    behind = example("G", "OW", {"-": 0, "S": -40}, {"OW": 0, "-": -100}, intent="again")
    tuning = tuned(20 * [behind], "{beam: inf, phone_beam: inf, word_beam: inf}")
    assert 1.4 * 40 < tuning.after.phone_beam < 150 and tuning.tally_after.errors == 0
    assert tuning.tally_after.hmms_a_frame < tuning.tally_before.hmms_a_frame
    few = tuned(19 * [behind], "{beam: inf, phone_beam: inf, word_beam: inf}")
    assert not few.changes and "not 19" in few.notes[0]
    mended = tuned([behind], "{beam: 10}")
    assert (mended.tally_before.errors, mended.tally_after.errors) == (1, 0)


def test_the_sensitivity_separates_what_is_wanted_from_what_is_not(tuned):
    other = example({"S": 0, "G": -30}, "OW", intent="")
    tuning = tuned(10 * [GO, other], "{sensitivity: 1}")
    assert (tuning.tally_before.wrongly_accepted, tuning.tally_after.faults) == (10, 0)
    assert not tuned(10 * [GO, other], str(tuning.changes)).changes
    for examples in 10 * [GO], 9 * [GO, other]:
        tuning = tuned(examples, "{sensitivity: 1}")
        assert not tuning.changes and "the sensitivity stays" in tuning.notes[-1]


def test_more_work_needs_fewer_errors():
    old = Tally(errors=2, wrongly_rejected=1, wrongly_accepted=0, hmms_a_frame=50)
    assert old._replace(errors=1, hmms_a_frame=99).is_no_worse_than(old)
    assert not old._replace(hmms_a_frame=99).is_no_worse_than(old)
    assert not old._replace(errors=1, wrongly_accepted=2).is_no_worse_than(old)
