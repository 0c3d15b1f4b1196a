"""Against the listing of every path of a small random lattice, in which each phone has one senone."""

from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from atros.acoustic.scorer import gaussian_scorer
from atros.training.gmm.acoustics import monophones, single_gaussians
from atros.training.gmm.mmi import DenominatorLattices, DiscriminativeSums, extended_baum_welch
from atros.training.gmm.mpe import expected_accuracy, phone_accuracies

HMMS = monophones(("A", "B", "C", "SIL"), states=1, skips=False)
MIXTURES = single_gaussians(np.arange(4.0)[:, None], np.ones((4, 1)))
SCORER = gaussian_scorer(MIXTURES)
SAID = [(3, 0, 2), (0, 2, 5), (0, 5, 7), (1, 7, 11), (2, 11, 12)]  # phone, start and end
TIMES = 0, 2, 5, 8, 10, 12  # of the nodes
FRAMES = TIMES[-1]


def random_links(rng):
    """Each is its source, its target and its phones."""
    links = []
    for source, target in sorted([*combinations(range(len(TIMES)), 2)] * 2, key=lambda pair: pair[1]):
        cuts = sorted({TIMES[source], rng.integers(TIMES[source], TIMES[target]), TIMES[target]})
        links.append((source, target, [(rng.integers(4), *span) for span in pairwise(cuts)]))
    return links


def lattices_of(links, language):
    phones = sorted({phone for *_, own in links for phone in own})
    pairs = [(index, phones.index(one)) for index, (*_, own) in enumerate(links) for one in own]
    link, phone = zip(*pairs, strict=True)
    source, target, _ = zip(*links, strict=True)
    length = [end - start for _, start, end in phones]
    turn = [name * FRAMES + frame for name, start, end in phones for frame in range(start, end)]
    indices = link, phone, length, turn, [], *np.divmod(np.arange(4 * FRAMES), FRAMES)
    floats = np.float32([language, 0 * language, 0 * language])
    return DenominatorLattices(*np.int32([source, target]), *floats, *map(np.int32, indices))


def paths(links, node=0):
    if node == len(TIMES) - 1:
        yield []
    for index, (source, target, _) in enumerate(links):
        if source == node:
            yield from ([index, *rest] for rest in paths(links, target))


def accuracy(phone, start, end):
    if phone == HMMS.silence:
        return 0
    shares = [(other, len({*range(start, end)} & {*range(a, b)}) / (b - a)) for other, a, b in SAID]
    return max((2 * share if other == phone else share) - 1 for other, share in shares if other != HMMS.silence)


def accuracies_of(lattices):
    said, start, end = np.int32(SAID).T
    return lattices.by_link(phone_accuracies(lattices, HMMS, said, end - start))


def test_a_right_phone_scores_one_a_substitution_nothing_and_an_insertion_minus_one():
    phones = [(1, 7, 11), (2, 7, 11), (1, 0, 2), (1, 7, 8), (3, 2, 12), (0, 2, 7)]
    lattices = lattices_of([(0, 1, [phone]) for phone in phones], np.zeros(len(phones)))
    assert accuracies_of(lattices).tolist() == [1, 0, -1, -0.5, 0, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_expected_accuracy_and_its_gradient_are_those_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    links = random_links(rng)
    language = rng.normal(-3, 1, len(links))
    frames = rng.normal(1.5, 1, (FRAMES, 1)).astype(np.float32)
    lattices = lattices_of(links, language)

    listed = list(paths(links))
    phones = [[phone for link in path for phone in links[link][2]] for path in listed]
    accuracies = np.array([sum(accuracy(*phone) for phone in path) for path in phones])
    senones = np.array([[name for name, start, end in path for _ in range(start, end)] for path in phones])
    priors = np.array([language[path].sum() for path in listed])

    def objective(scores):
        weights = np.exp(scores[senones, np.arange(FRAMES)].sum(axis=1) + priors)
        return weights @ accuracies / weights.sum()

    scores = SCORER.score(frames).astype(float)[:4] / 5  # the language weight of the lattices
    nudges = 1e-6 * np.eye(scores.size).reshape(-1, *scores.shape)
    numerical = [(objective(scores + nudge) - objective(scores - nudge)) / 2e-6 for nudge in nudges]
    expected, gradient = expected_accuracy(lattices, SCORER, frames, accuracies_of(lattices))
    assert expected == pytest.approx(objective(scores), abs=1e-3)
    assert gradient == pytest.approx(numerical, abs=1e-4)
    assert abs(gradient).max() > 0.05


def test_each_update_raises_the_expected_accuracy():
    rng = np.random.default_rng(0)
    links = random_links(rng)
    lattices = lattices_of(links, np.zeros(len(links)))
    frames = rng.normal(1.5, 1, (FRAMES, 1)).astype(np.float32)
    mixtures = MIXTURES
    objectives = []
    for _ in range(4):
        expected, gradient = expected_accuracy(lattices, gaussian_scorer(mixtures), frames, accuracies_of(lattices))
        data = SimpleNamespace(acoustics=SimpleNamespace(mixtures=mixtures), frames=frames)
        mixtures = extended_baum_welch(mixtures, DiscriminativeSums.of(lattices, data, gradient, expected, 4))
        objectives.append(expected)
    assert (np.diff(objectives) > 1e-4).all()
