import numpy as np
import pytest

pytest.importorskip("torch")

from atros.features.frontend import FrontEnd
from atros.training.neural import batches
from atros.training.neural.augment import HOP
from atros.training.neural.examples import Examples

SILENCE = 0


def recording(outputs):
    """Loud noise wherever the output is not silence."""
    noise = np.random.default_rng(0).normal(0, 3000, len(outputs) * HOP)
    return (noise * (outputs != SILENCE).repeat(HOP)).astype(np.int16)


def test_a_tight_cut_is_one_whole_phrase_with_its_sound():
    outputs = np.repeat(np.int16([0, 1, 0, 1, 0, 2, 0]), [40, 20, 5, 10, 30, 25, 2])
    rng, seen = np.random.default_rng(0), set()
    for _ in range(40):
        samples, cut = batches.cut_tight(recording(outputs), outputs, SILENCE, rng)
        assert np.array_equal(samples.reshape(-1, HOP).any(axis=1), cut != SILENCE)
        speech = np.trim_zeros(cut)
        assert len(cut) - len(speech) <= 6
        seen.add((speech[0], len(speech)))
    assert seen == {(1, 35), (2, 25)}


def test_silence_alone_is_not_cut():
    outputs = np.zeros(30, np.int16)
    assert len(batches.cut_tight(recording(outputs), outputs, SILENCE, np.random.default_rng(0))[1]) == 30


def test_masks_hide_a_few_bands_and_moments():
    rng = np.random.default_rng(0)
    hidden = np.array([batches.spec_augment(np.ones((300, 40), np.float32), rng) == 0 for _ in range(100)])
    assert 0.005 < hidden.all(axis=2).mean() < 0.04
    assert 0.01 < hidden.all(axis=1).mean() < 0.07


def test_a_shard_is_drawn_by_its_weight_and_a_round_depends_on_its_number_alone(monkeypatch):
    monkeypatch.setattr(batches, "BATCHES_PER_ROUND", 2)
    monkeypatch.setattr(batches, "FRAMES_PER_ROUND", 2 * batches.STRIDE * batches.BATCH)
    targets = [np.repeat(np.int16([SILENCE, output, SILENCE]), [10, 40, 10]) for output in (1, 2)]
    examples = [Examples.of([recording(outputs)], [outputs]) for outputs in targets]
    rounds = batches.Rounds(examples, [], FrontEnd(basis="bands", derivatives=0), SILENCE, (5, 2), weights=[1, 4])
    features, outputs = rounds[3]
    assert features.shape[:1] == outputs.shape[:1] == (2,)
    assert 2.8 < (outputs == 2).sum() / (outputs == 1).sum() < 5.5
    assert np.array_equal(rounds[3][0], features)
