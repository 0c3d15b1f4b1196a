import numpy as np
import pytest
from atros.search.look_ahead import PhoneLookAhead, QuietLookAhead

from atros.acoustic.scorer import matrix_scorer
from tests.search.reference import random_hmms

PHONES, STATES, WINDOW = 4, 3, 5
SCORES = np.random.default_rng(0).uniform(-9, 0, (21, PHONES * STATES)).astype(np.float32)


def best_path(frames, state):
    """Tries every way through a free phone loop."""
    if not len(frames):
        return 0
    onward = range(0, PHONES * STATES, STATES) if state % STATES == STATES - 1 else [state + 1]
    return frames[0, state] + max(best_path(frames[1:], following) for following in [state, *onward])


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("cuts", [[], [1, 2, 2, 13]])
def test_a_look_ahead_score_is_the_loss_from_starting_that_phone_now(portable, cuts):
    ahead = PhoneLookAhead(matrix_scorer(PHONES * STATES), PHONES, WINDOW, weight=2, portable=portable)
    pieces = [ahead.feed(piece, last=False) for piece in np.split(SCORES, cuts)] + [ahead.feed(SCORES[:0], last=True)]
    frames, found = (np.vstack(column) for column in zip(*pieces, strict=True))

    best = np.array([[best_path(SCORES[t : t + WINDOW], s) for s in range(PHONES * STATES)] for t in range(21)])
    assert (frames == SCORES).all()
    np.testing.assert_allclose(found, 2 * (best[:, ::STATES] - best.max(axis=1, keepdims=True)), atol=1e-4)


@pytest.mark.parametrize("cuts", [[], [3, 3, 21, 40]])
def test_only_silence_may_begin_in_a_long_quiet(cuts):
    ahead = QuietLookAhead(np.float32([1]), 25, random_hmms(np.random.default_rng(0)))
    levels = np.float32([-30] * 2 + [0] + [-30] * 40 + [-20])[:, None]
    found = np.vstack([ahead.feed(piece) for piece in np.split(levels, cuts)])
    assert (found[:, 0] == 0).all()
    assert np.flatnonzero(found[:, 1:].max(axis=1) == 0).tolist() == [*range(22), 43]
