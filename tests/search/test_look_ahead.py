from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from atros import Model, Recognizer
from atros.base.native import BLOCK, lib, pointer
from atros.decoding.engine import engine_of
from atros.search.decoder import Search
from tests.search.reference import SENONES
from tests.search.test_decoder import Case

PHONES, STATES, WINDOW = 4, 3, 5
SCORES = np.random.default_rng(0).uniform(-9, 0, (21, PHONES * STATES)).astype(np.float32)


def best_path(frames, state):
    """Tries every way through a free phone loop."""
    if not len(frames):
        return 0
    onward = range(0, PHONES * STATES, STATES) if state % STATES == STATES - 1 else [state + 1]
    return frames[0, state] + max(best_path(frames[1:], following) for following in [state, *onward])


@pytest.mark.parametrize("portable", [False, True])
def test_a_look_ahead_score_is_the_loss_from_starting_that_phone_now(portable):
    scores, found = np.pad(SCORES, ((0, WINDOW + BLOCK), (0, 0))).T.copy(), np.empty((21, PHONES), np.float32)
    assert lib.atros_phone_look_ahead(
        pointer(scores), scores.shape[1], PHONES, STATES, 21, WINDOW, pointer(found), portable
    )
    best = np.array([[best_path(SCORES[t : t + WINDOW], s) for s in range(PHONES * STATES)] for t in range(21)])
    np.testing.assert_allclose(found, best[:, ::STATES] - best.max(axis=1, keepdims=True), atol=1e-4)


@pytest.mark.parametrize("name", ["sphinx-en-us", "en"])
def test_it_saves_work_and_chunks_change_nothing(name):
    model = Model.load(name)
    runs = []
    for window, cuts in (0, []), (6, []), (6, [1, 2, 2, 13, 100]):
        engine = engine_of(Recognizer("tasks/home", model, phone_look_ahead=window))
        frames, _ = engine.frames.utterance(engine.frames.samples("tasks/home/synthetic-timer.flac", None))
        search = engine.new_search()
        for piece in np.split(frames, cuts):
            search.feed(piece)
        search.feed(frames[:0], last=True)
        runs.append((search.path(finished=True), search.counters()["frames"], search.counters()["hmms_updated"]))
    assert runs[1] == runs[2]
    assert runs[1][1] == len(frames) and runs[1][2] < runs[0][2]


def test_only_silence_may_begin_in_a_long_quiet():
    case = next(case for seed in range(50) if len((case := Case(seed, frames=80)).decode().backpointers) > 20)
    network = case.search().network

    def starts_of_speech(level):
        ends = Search(replace(network, level=level), trace_phones=True).decode(case.scores).backpointers
        ends = [end for end in ends if end.phone >= 0]
        return [before.frame for before, end in pairwise(ends) if end.phone != case.hmms.silence]

    assert max(starts_of_speech(None)) > 60
    assert max(starts_of_speech(np.full(SENONES, 100, np.float32)), default=0) < 20  # the scores are all below zero
