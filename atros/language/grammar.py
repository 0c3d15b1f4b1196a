"""The expression tree that every grammar notation is parsed into."""

import math
from array import array
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, require
from atros.base.lazy import cached_property
from atros.language.transducer import Output

MAX_NESTING = 100  # of brackets, for parsers that recurse; the compiler does not


@dataclass(frozen=True, slots=True)
class Word:
    text: str


@dataclass(frozen=True, slots=True)
class Emit:
    """Writes output symbols at this place between words, and consumes nothing."""

    output: Output


@dataclass(frozen=True, slots=True)
class Sequence:
    items: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Choice:
    """One of the items. Weights are relative frequencies; without them no item costs anything."""

    items: tuple["Expression", ...]
    weights: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        _check_weights(self.weights, len(self.items))

    def alternatives(self) -> list[tuple["Expression", float]]:
        """The items that can be taken, each with its log probability."""
        shares = log_shares(self.weights, len(self.items))
        return [(item, share) for item, share in zip(self.items, shares, strict=True) if share > -math.inf]


@dataclass(frozen=True, eq=False)
class Listing:
    """A `Choice` of sequences, none empty, which are laid end to end so that a long list needs few objects.

    An item that is a string stands for an `Emit`, and has its symbols joined.
    """

    items: list["Expression | str"]
    ends: "array[int]"  # of each sequence among the items
    weights: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        _check_weights(self.weights, len(self.ends))

    @cached_property
    def is_leaf(self) -> NDArray[np.bool_]:
        """By item, whether it is a word or an output, as nearly all are."""
        return np.fromiter(map({Word, str}.__contains__, map(type, self.items)), bool, len(self.items))


def _check_weights(weights: tuple[float, ...] | None, count: int) -> None:
    if weights is not None:
        require(len(weights) == count, "some alternatives have no weight; give each one")
        require(
            all(weight >= 0 for weight in weights) and 0 < sum(weights) < math.inf,
            "these weights cannot be shared out; use finite numbers from zero up, at least one above zero",
        )


def log_shares(weights: tuple[float, ...] | None, count: int) -> list[float]:
    if weights is None:
        return [0.0] * count
    total = math.log(sum(weights))
    return [math.log(weight) - total if weight else -math.inf for weight in weights]


@dataclass(frozen=True, slots=True)
class Repeat:
    """The item from `min` to `max` times, or without end if `max` is None."""

    item: "Expression"
    min: int = 0
    max: int | None = None

    def __post_init__(self) -> None:
        require(
            self.min >= 0 and (self.max is None or self.min <= self.max),
            f"nothing can repeat from {self.min} to {self.max} times; count from zero up, the smaller number first",
        )


@dataclass(frozen=True, slots=True)
class Permutation:
    """Each item once, in any order."""

    items: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Weighted:
    """The item, with a log probability that is not shared out among alternatives."""

    item: "Expression"
    weight: float


@dataclass(frozen=True, slots=True)
class Network:
    """Items as arcs between named states. It can count, where a tree would repeat itself."""

    arcs: tuple[tuple[Hashable, "Expression", Hashable], ...]
    start: Hashable
    final: Hashable


@dataclass(frozen=True, slots=True)
class Reference:
    """A rule, written out in place at compile time."""

    name: str
    path: StrPath | None = None
    line: int | None = None

    def undefined(self, known: Iterable[str]) -> AtrosError:
        near = get_close_matches(self.name, known, n=1)
        cure = f"did you mean <{near[0]}>?" if near else "define it or correct the name"
        return AtrosError(f"there is no rule <{self.name}>; {cure}", self.path, self.line)


@dataclass(frozen=True, slots=True)
class Call:
    """A sub-transducer, entered at run time. Its name becomes a label, so it must not be a word too."""

    name: str


Expression: TypeAlias = (
    Word | Emit | Sequence | Choice | Listing | Repeat | Permutation | Weighted | Network | Reference | Call
)

EMPTY = Sequence(())  # is said by saying nothing
VOID = Choice(())  # cannot be said


def sequence(items: Iterable[Expression]) -> Expression:
    """`EMPTY` is left out, since it would hide that a recursion comes last."""
    kept = tuple(item for item in items if item is not EMPTY)
    if not kept:
        return EMPTY
    return kept[0] if len(kept) == 1 else Sequence(kept)


def one_of(alternatives: Iterable[tuple[Expression, float | None]]) -> Expression:
    pairs = list(alternatives)
    items = tuple(item for item, _ in pairs)
    weights = filled_weights([weight for _, weight in pairs])
    return items[0] if len(items) == 1 and weights is None else Choice(items, weights)


def filled_weights(given: list[float | None]) -> tuple[float, ...] | None:
    """A missing weight is 1 beside others. If all are missing, no alternative costs anything."""
    return None if given.count(None) == len(given) else tuple(1.0 if weight is None else weight for weight in given)
