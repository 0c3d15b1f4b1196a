"""Decoding the scores of a network from elsewhere."""

import numpy as np
import pytest

import atros

OUTPUTS = ["-", "G", "OW", "N", "S", "T", "AA", "P"]


@pytest.fixture
def recognizer_for(tmp_path):
    (tmp_path / "words.dict").write_text("go G OW\nno N OW\nstop S T AA P")
    (tmp_path / "task.yaml").write_text("intents: {start: [go], halt: [no stop]}")

    def make(ctc):
        model = atros.Model.for_scores(OUTPUTS, "-", tmp_path / "words.dict", frame_seconds=0.04, ctc=ctc)
        model.save(tmp_path / "model")
        return atros.Recognizer(tmp_path / "task.yaml", tmp_path / "model")

    return make


def peaks(frames):
    return np.log(0.002 + 0.984 * np.eye(len(OUTPUTS))[[OUTPUTS.index(name) for name in frames.split()]])


@pytest.mark.parametrize(
    ("ctc", "frames"), [(True, "- - N - - OW S - T AA - - P -"), (False, "- - N N OW OW S T T AA AA P P -")]
)
def test_scores_become_meaning_with_times(recognizer_for, ctc, frames):
    result = recognizer_for(ctc).decode_scores(peaks(frames))
    assert (result.intent, result.text, result.duration) == ("halt", "no stop", pytest.approx(0.56))
    assert [word.start for word in result.words] == [0.08, 0.24]
    assert not recognizer_for(ctc).decode_scores(peaks("- P P AA AA T T G G -")).accepted


def test_misuse_is_named(recognizer_for):
    with pytest.raises(atros.AtrosError, match=r"\[frames, 8\], not \(8, 3\)"):
        recognizer_for(True).decode_scores(peaks("- G OW").T)
    with pytest.raises(atros.AtrosError, match="cannot hear audio"):
        recognizer_for(True).decode("tasks/home/synthetic-lamp.flac")
