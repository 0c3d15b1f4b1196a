"""Tunes the language weight and the word penalty: proposed on N-best lists, and confirmed by decoding."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from atros.evaluation.tuning.dev_set import DevSet
from atros.evaluation.tuning.nbest import NbestLists
from atros.search.settings import Settings

Point: TypeAlias = NDArray[np.float64]

WEIGHTS = ("language_weight", "word_penalty")

_MOST_DECODINGS = 4
_LATTICE_BEAM = 80.0
_PENALTY_UNIT = 20.0  # nats; about as large a step as doubling the language weight
_REGULARISATION = 0.25  # the errors that a unit's distance from the default weights must save
_MOST_ROUNDS = 10
_SPACINGS = (1 / 2, 1 / 16, 1 / 128)
_STEPS = sorted(range(-8, 9), key=abs)  # of equals, the shortest wins


def tuned_weights(dev_set: DevSet, settings: Settings) -> dict[str, float]:
    """The weights of `settings` are kept unless others make fewer errors."""
    if dev_set.task.spotting:
        dev_set.note("the weights stay as they were: a search for keywords keeps no lattice")
        return {}
    if dev_set.held.keys() >= {*WEIGHTS}:
        return {}
    settings = replace(settings, lattice_beam=_LATTICE_BEAM)
    lists = NbestLists(dev_set.metric)
    errors: dict[Settings, int] = {}
    while settings not in errors and len(errors) < _MOST_DECODINGS and all(errors.values()):
        errors[settings] = 0
        for place, (utterance, result) in enumerate(dev_set.decode(settings)):
            errors[settings] += dev_set.metric.errors(utterance, result)
            lists.add(place, utterance, result.lattice, settings.word_penalty)
        settings = _proposal(dev_set, lists, settings)
    best = min(errors, key=errors.__getitem__)  # of equals, the first
    return {name: getattr(best, name) for name in WEIGHTS}


def _proposal(dev_set: DevSet, lists: NbestLists, settings: Settings) -> Settings:
    smoothed_errors = lists.smoothed_errors()

    def weights_at(point: Point) -> list[float]:
        weight = dev_set.defaults.language_weight * 2 ** point[0]
        penalty = dev_set.defaults.word_penalty + _PENALTY_UNIT * point[1]
        return [float(dev_set.held.get(name, value)) for name, value in zip(WEIGHTS, (weight, penalty), strict=True)]

    def cost(point: Point) -> float:
        return smoothed_errors(*weights_at(point)) + _REGULARISATION * float(point @ point)

    best = minimise(cost, len(WEIGHTS))
    return dev_set.changed(settings, {name: round(x, 1) for name, x in zip(WEIGHTS, weights_at(best), strict=True)})


def minimise(cost: Callable[[Point], float], dimensions: int) -> Point:
    """Powell's method, starting from the origin. A unit should be a large step in every dimension."""
    point = np.zeros(dimensions)
    directions = list(np.eye(dimensions))
    for _ in range(_MOST_ROUNDS):
        visited = [point]
        for direction in directions:
            visited.append(_line_search(cost, visited[-1], direction))
        distance = np.linalg.norm(visited[-1] - point)
        if not distance:
            break
        # The whole move replaces its longest part, which keeps the directions independent.
        del directions[np.linalg.norm(np.diff(visited, axis=0), axis=1).argmax()]
        directions.append((visited[-1] - point) / distance)
        point = _line_search(cost, visited[-1], directions[-1])
    return point


def _line_search(cost: Callable[[Point], float], point: Point, direction: Point) -> Point:
    """It uses ever finer grids, since the plateaus and dips of an error count would mislead a bracketing search."""
    for spacing in _SPACINGS:
        point = min((point + step * spacing * direction for step in _STEPS), key=cost)
    return point
