import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from atros.acoustic.scorer import matrix_scorer
from atros.language.builder import Builder
from atros.language.transducer import EPSILON, NONE
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.settings import Settings
from tests.search.reference import SENONES, best_score, random_hmms, random_lexicon, random_transducer

INF = math.inf
UNPRUNED = Settings(
    language_weight=1.5,
    word_penalty=0.3,
    silence_penalty=1,
    beam=INF,
    phone_beam=INF,
    word_beam=INF,
    max_active=0,
)
FILLERS = Lexicon.from_entries([("[noise]", Pronunciation(("NOISE",), -2.0))])


class Case:
    def __init__(self, seed, frames=None):
        rng = np.random.default_rng(seed)
        self.hmms, self.lexicon, self.transducer = random_hmms(rng), random_lexicon(rng), random_transducer(rng)
        self.scores = rng.uniform(-8, 0, (frames or rng.integers(0, 15), SENONES)).astype(np.float32)

    def search(self, trace_phones=False, **changes):
        settings = replace(UNPRUNED, **changes)
        network = Network.of(self.transducer, self.lexicon, FILLERS, self.hmms, matrix_scorer(SENONES), settings)
        return Search(network, trace_phones=trace_phones, lattice_phones=trace_phones)

    def decode(self, **changes):
        return self.search(**changes).decode(self.scores)


def score_of(path):
    return path.backpointers[-1].score if path.complete else -INF


@pytest.mark.parametrize("seed", range(200))
def test_unpruned_search_finds_the_brute_force_score_with_and_without_look_ahead(seed):
    case = Case(seed)
    expected = best_score(case.transducer, case.lexicon, FILLERS, case.hmms, UNPRUNED, case.scores)
    assert score_of(case.decode()) == pytest.approx(expected, abs=1e-3)
    assert score_of(case.decode(language_look_ahead=False)) == pytest.approx(expected, abs=1e-3)
    assert score_of(case.decode(word_look_ahead=7.0)) == pytest.approx(expected, abs=1e-3)


def test_most_random_cases_have_a_complete_path():
    assert sum(Case(seed).decode().complete for seed in range(200)) > 120


@pytest.mark.parametrize("seed", range(30))
def test_the_traced_phones_add_up_to_the_score(seed):
    case = Case(seed, frames=700)  # long enough for old backpointers to be swept away
    path, total, start = case.decode(trace_phones=True), 0.0, 0
    if not path.complete:
        assert best_score(case.transducer, case.lexicon, FILLERS, case.hmms, UNPRUNED, case.scores[:9]) == -INF
        return
    for end in path.backpointers:
        total += end.weight * (end.label != NONE)  # inside a word it is only the look-ahead
        if end.hmm != NONE:
            transitions = case.hmms.transitions[case.hmms.topology_of[end.hmm]].astype(float)
            rows = np.append(0, np.full(len(transitions) - 1, -INF))
            for frame in case.scores[start : end.frame]:
                rows = np.append(-INF, (rows[:, None] + transitions[:, :-1]).max(0) + frame[case.hmms.senones[end.hmm]])
            total, start = total + (rows + transitions[:, -1]).max(), end.frame
    assert start == 700
    assert total == pytest.approx(score_of(path), abs=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_chunks_an_earlier_utterance_and_a_tiny_tree_cache_change_nothing(seed):
    case = Case(seed, frames=60)
    search = case.search(beam=9, tree_cache_mb=0)
    search.decode(case.scores[::-1])
    search.begin()
    for piece in np.split(case.scores, [1, 1, 12, 31]):
        search.feed(piece)
        search.path(finished=False)
    assert search.path(finished=True) == case.decode(beam=9)


def test_a_full_tree_cache_drops_trees():
    searches = [(case.search(beam=4, tree_cache_mb=0), case) for case in (Case(seed, 200) for seed in range(60))]
    for search, case in searches:
        search.decode(case.scores)
    assert sum(search.counters()["trees_dropped"] for search, _ in searches) > 10


@pytest.mark.parametrize("cap", [1, 5, 20])
@pytest.mark.parametrize("beam", [12, INF])
def test_the_histogram_cap_holds(cap, beam):
    capped = 0
    for case in (Case(seed, frames=40) for seed in range(30)):
        free, tight = case.search(beam=beam), case.search(beam=beam, max_active=cap)
        assert score_of(tight.decode(case.scores)) <= score_of(case.decode()) + 1e-3
        free.decode(case.scores)
        assert tight.counters()["most_hmms_kept"] <= cap
        capped += free.counters()["most_hmms_kept"] > cap
    assert capped > 10


def test_the_histogram_drops_the_worst_hypotheses():
    """With half the room that it would like, the search still finds the best path nearly always."""
    kept_best = 0
    for case in (Case(seed, frames=40) for seed in range(50)):
        free = case.search()
        best = score_of(free.decode(case.scores))
        half = case.decode(max_active=max(free.counters()["most_hmms_kept"] // 2, 10))
        kept_best += score_of(half) == pytest.approx(best, abs=1e-3)
    assert kept_best >= 40


@pytest.mark.parametrize("trap", ["gaining loop", "endless call"])
def test_silent_arcs_cannot_hang_the_search(trap):
    case, builder = Case(0, frames=20), Builder()
    state = builder.state()
    builder.arc(state, EPSILON if trap == "gaining loop" else "{self}", state, 1.0)
    builder.arc(state, "a", state)
    builder.end(state)
    builder.define("{self}", state)
    case.transducer = builder.build(state)
    assert case.decode().complete


def test_gates_that_are_all_shut_at_the_start_do_not_end_the_search():
    case = next(case for seed in range(50) if (case := Case(seed, frames=40)).decode().complete)
    search, shut = case.search(phone_beam=50), np.zeros((40, len(case.hmms.phones)), np.float32)
    shut[0] = -1000
    search._gates = SimpleNamespace(reset=int, feed=lambda frames, _: (frames, shut))
    assert score_of(search.decode(case.scores)) == score_of(case.decode(phone_beam=50)) > -INF
