import numpy as np
import pytest

pytest.importorskip("torch")

from atros.training.neural.augment import HOP, Augmenter

SILENCE, TONE = 0, 1


def test_outputs_keep_time_with_the_sound_whatever_is_done_to_it():
    outputs = np.repeat(np.int16([SILENCE, TONE, SILENCE]), [50, 60, 90])
    samples = (3000 * np.random.default_rng(2).normal(size=200 * HOP) * outputs.repeat(HOP)).astype(np.float32)
    rng, hiss = np.random.default_rng(0), np.random.default_rng(1).normal(0, 500, 5000)
    augment, only_noise, lengths = Augmenter(rng, SILENCE, lambda: hiss.astype("f"), [hiss.astype(np.int16)]), 0, set()
    for _ in range(150):
        sound, labels = augment(samples, outputs)
        assert sound.dtype == np.float32 and 100 < np.abs(sound).max() < 45000
        assert abs(len(sound) / HOP - len(labels)) < 2
        lengths.add(len(labels))
        if not labels.any():
            only_noise += 1
            continue
        power = np.square(sound[: len(sound) // HOP * HOP]).reshape(-1, HOP).mean(axis=1)
        rises = np.convolve(np.pad(power, 10, "edge"), np.repeat([1, -1], 10), "valid")
        assert abs(rises.argmax() - labels.argmax()) <= 10
    assert 1 <= only_noise <= 12 and len(lengths) > 20


def test_measured_rooms_are_heard_in_a_share_of_the_recordings():
    outputs = np.full(200, TONE, np.int16)
    samples = np.random.default_rng(2).normal(0, 3000, 200 * HOP).astype(np.float32)
    room = np.zeros(8001, np.float32)
    room[[0, 8000]] = 1  # no synthetic room has one echo as loud as the voice
    augment, echoes = Augmenter(np.random.default_rng(0), SILENCE, lambda: samples, [], [room]), 0
    for _ in range(100):
        sound, _ = augment(samples, outputs)
        echoes += sound[8000:] @ sound[:-8000] > 0.1 * (sound @ sound)
    assert 12 <= echoes <= 40
