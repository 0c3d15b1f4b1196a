import numpy as np
import pytest

from atros.acoustic.tdnn import NeuralStream
from tests.acoustic.test_tdnn import NETWORK

LEVEL = np.eye(7, dtype=np.float32)[0]


def speech_with_pauses(*lengths):
    """Loud and quiet by turns. The first feature is the level."""
    frames = np.random.default_rng(0).normal(size=(sum(lengths), 7)).astype(np.float32)
    frames[:, 0] -= 40 * np.repeat(np.arange(len(lengths)) % 2, lengths)
    return frames


def skipping(frames, size):
    stream = NeuralStream(NETWORK, 1, skipping={"level": LEVEL, "quiet_db": 25}, silence=1)
    chunks = np.split(frames, range(size, len(frames), size))
    return np.concatenate([*map(stream.feed, chunks), stream.feed(frames[:0], last=True)])


def test_scores_stand_still_in_a_long_pause_and_are_the_networks_own_wherever_there_is_sound():
    frames = speech_with_pauses(30, 150, 30, 20, 31)
    scores, unskipped = skipping(frames, 1000), NeuralStream(NETWORK, 1).feed(frames, last=True)
    assert scores.shape == unskipped.shape
    assert (scores[20:55] == scores[20]).all() and not (unskipped[20:55] == unskipped[20]).all()
    np.testing.assert_array_equal(scores[:17], unskipped[:17])
    np.testing.assert_array_equal(scores[60:], unskipped[60:])


def test_only_silence_can_be_heard_where_the_network_is_not_run():
    scores = skipping(speech_with_pauses(30, 150), 1000)
    assert np.flatnonzero(scores[30] > -50).tolist() == [1, 4, 5, 6]


@pytest.mark.parametrize("lengths", [(30, 150, 30), (0, 100), (0, 40, 1, 37, 2, 44), (10, 101), (1,), (0,)])
def test_chunks_change_nothing_and_no_frame_is_lost(lengths):
    frames = speech_with_pauses(*lengths)
    whole = skipping(frames, 1000)
    assert len(whole) == len(NeuralStream(NETWORK, 1).feed(frames, last=True))
    for size in 1, 2, 7, 50:
        np.testing.assert_array_equal(skipping(frames, size), whole)
