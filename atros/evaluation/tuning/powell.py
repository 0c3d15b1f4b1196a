"""Powell's method: a minimum without derivatives, by line searches along directions that it learns."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Point: TypeAlias = NDArray[np.float64]

_MOST_ROUNDS = 10
_SPACINGS = (1 / 2, 1 / 16, 1 / 128)
_STEPS = sorted(range(-8, 9), key=abs)  # of equals, the shortest wins


def minimise(cost: Callable[[Point], float], dimensions: int) -> Point:
    """From the origin. A unit should be a large step in every dimension."""
    point, directions = np.zeros(dimensions), list(np.eye(dimensions))
    for _ in range(_MOST_ROUNDS):
        trail = [point]
        for direction in directions:
            trail.append(_lowest_on_line(cost, trail[-1], direction))
        if not (distance := np.linalg.norm(trail[-1] - point)):
            break
        # The whole move replaces its longest part, which keeps the directions independent.
        del directions[np.linalg.norm(np.diff(trail, axis=0), axis=1).argmax()]
        directions.append((trail[-1] - point) / distance)
        point = _lowest_on_line(cost, trail[-1], directions[-1])
    return point


def _lowest_on_line(cost: Callable[[Point], float], point: Point, direction: Point) -> Point:
    """On ever finer grids, since a count of errors has plateaus and dips that would mislead a bracketing search."""
    for spacing in _SPACINGS:
        point = min((point + step * spacing * direction for step in _STEPS), key=cost)
    return point
