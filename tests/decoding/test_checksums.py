"""Two digits are said. Of those that begin with one, only 18 passes the check."""

import numpy as np
import pytest

import atros

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
PHONES = ["-", "OTHER", *map(str.upper, DIGITS)]
TASK = "{intents: {give: '{code}'}, slots: {code: {type: digits, length: 2, checksum: luhn}}, ignore: []}"


@pytest.fixture(scope="module")
def heard(tmp_path_factory):
    """Takes the log scores of the few digits that each frame may be."""
    words = tmp_path_factory.mktemp("digits") / "digits.dict"
    task = atros.Task.from_yaml(TASK)
    sounds = {word: word.upper() if word in DIGITS else "OTHER" for word in task.transducer.word_labels}
    words.write_text("".join(f"{word} {sound}\n" for word, sound in sounds.items()))
    model = atros.Model.for_scores(PHONES, "-", words, frame_seconds=0.04)
    recognizer = atros.Recognizer(task, model, beam=200, word_beam=200, lattice_beam=200, nbest=3)

    def decode(*frames):
        rows = [[frame.get(phone.lower(), -40) for phone in PHONES] for frame in ({"-": 0}, *frames, {"-": 0})]
        return recognizer.decode_scores(np.repeat(np.float32(rows) / 2, 2, axis=0))

    return decode


def test_the_best_that_passes_wins_and_those_that_fail_still_cast_doubt(heard):
    near, far = heard({"one": 0}, {"seven": 0, "eight": -1}), heard({"one": 0}, {"seven": 0, "eight": -5})
    assert near.slots == {"code": "18"} and far.text == "one eight"
    assert near.confidence > far.confidence + 0.1


def test_two_that_pass_share_the_confidence(heard):
    result = heard({"one": 0, "two": -0.1}, {"seven": 0, "eight": -1, "six": -1})
    assert not result.accepted and {other.slots["code"] for other in result.alternatives} == {"18", "26"}


def test_a_number_that_was_clearly_said_is_not_bent_into_one_that_passes(heard):
    result = heard({"one": 0}, {"seven": 0, "eight": -12})
    assert (result.text, result.reason) == ("one seven", "that fails the Luhn check")
