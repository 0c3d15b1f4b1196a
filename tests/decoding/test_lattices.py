import itertools

import numpy as np
import pytest

from atros.base.native import lib, new_result
from atros.parsing.results import result_of
from tests.search.test_decoder import Case


def found(seed, frames=None, **changes):
    case = Case(seed, frames)
    search = case.search(**{"lattice_beam": 6.0} | changes)
    path = search.decode(case.scores)
    links, phones = search.lattice()
    return case, path, result_of(new_result(lib.atros_evidence_of, search.native)).lattice, links, phones


def every_path(lattice, node=0):
    if node == len(lattice.times) - 1:
        yield []
    for link in np.flatnonzero(lattice.source == node).tolist():
        yield from ([link, *rest] for rest in every_path(lattice, lattice.target[link]))


def words(lattice, path):
    return tuple(lattice.words[word] for word in lattice.word[path] if word)


@pytest.mark.parametrize("seed", range(60))
def test_the_best_path_is_the_searchs_own_and_all_are_the_transducers(seed):
    case, path, lattice, links, _ = found(seed, frames=300 if seed < 4 else None, trace_phones=seed % 2)
    if not lattice:
        return
    best = next(lattice.paths())
    assert lattice.language_weight * lattice.scores[best].sum() == pytest.approx(path.backpointers[-1].score, abs=0.02)
    weights = lattice.language_weight * links["language"][best] + links["penalty"][best]
    assert weights.sum() == pytest.approx(sum(end.weight for end in path.backpointers if end.label >= 0), abs=0.02)
    assert [place for place in links[best][["frame", "arc"]].tolist() if place[1] >= 0] == [
        (end.frame, end.arc) for end in path.backpointers if end.arc >= 0
    ]
    assert lattice.posteriors[lattice.source == 0].sum() == pytest.approx(1)
    assert len(lattice.pruned(6.01).source) == len(lattice.source)
    assert {word for word in lattice.words if word} <= {*case.transducer.words}


def small_lattices():
    for seed in range(150):
        if (lattice := found(seed, frames=7)[2]) and 3 < len([*itertools.islice(every_path(lattice), 300)]) < 300:
            yield lattice


def test_paths_posteriors_and_pruning_agree_with_listing_every_path():
    lattices = list(small_lattices())
    assert len(lattices) > 20
    for lattice in lattices:
        paths = sorted(every_path(lattice), key=lambda path: -lattice.scores[path].sum())
        totals = np.array([lattice.scores[path].sum() for path in paths])
        best = {}
        for path, total in zip(paths, totals, strict=True):
            best.setdefault(words(lattice, path), total)
        listed = list(lattice.paths())
        assert {words(lattice, path): lattice.scores[path].sum() for path in listed} == pytest.approx(best)
        assert [lattice.scores[path].sum() for path in listed] == pytest.approx(list(best.values()))

        shares, expected = np.exp(totals - np.logaddexp.reduce(totals)), np.zeros(len(lattice.source))
        for path, share in zip(paths, shares, strict=True):
            expected[path] += share
        assert lattice.posteriors == pytest.approx(expected)
        near = [path for path, total in zip(paths, totals, strict=True) if total >= totals[0] - 2 / 1.5]
        assert len(lattice.pruned(2).source) == len({link for path in near for link in path})

        places = lattice.confusions()
        assert [sum(place.values()) for place in places] == pytest.approx([1] * len(places), abs=0.01)
        length = sum(share * len(words(lattice, path)) for path, share in zip(paths, shares, strict=True))
        assert sum(p for place in places for word, p in place.items() if word) == pytest.approx(length, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_traced_phones_fill_each_link_and_those_of_the_best_path_are_the_searchs_own(seed):
    frames = 1500 if seed < 4 else None  # long enough for backpointers to be swept
    _, path, lattice, _, phones = found(seed, frames, trace_phones=True)
    if not lattice:
        return
    phones = np.sort(phones, order=["link", "first"])
    lengths = np.bincount(phones["link"], phones["last"] - phones["first"], len(lattice.source))
    np.testing.assert_array_equal(lengths, lattice.times[lattice.target] - lattice.times[lattice.source])
    best = phones[np.isin(phones["link"], next(lattice.paths()))]
    assert best[["hmm", "last"]].tolist() == [(end.hmm, end.frame) for end in path.backpointers if end.phone >= 0]
