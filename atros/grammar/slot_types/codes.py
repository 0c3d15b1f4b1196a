"""Grammars for strings of digits or letters: the product of the ways to say characters with the string's shape."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, Protocol

from atros.grammar.slot_types.characters import (
    WEIGHT,
    Barred,
    Mode,
    Step,
    digit_steps,
    is_final,
    letter_steps,
    mismatch,
)
from atros.grammar.slot_types.combinators import either, refused, say, unfinished
from atros.grammar.slot_types.digit_groups import group_steps
from atros.language.grammar import EMPTY, Emit, Expression, Network, Weighted
from atros.language.values import APPEND
from atros.lexicon.numerals import NUMERALS

_COUNTED_EXCESS = 20  # characters; a longer string is still heard, but no longer counted
_OWN_DIGIT_STEPS = "en", "es"  # they have thousands, and weights for the styles of speaking
_FINAL, _MISMATCH, _TOO_LARGE = "final", "mismatch", "too large"
ASTRAY = None  # the place of a string that has been refused. It is heard to its end, and needs no value
_State = tuple[Hashable, Mode | Barred]


class Shape(Protocol):
    """A deterministic automaton over characters, whose states are called places."""

    @property
    def start(self) -> Hashable: ...

    def after(self, place: Any, text: str) -> tuple[Hashable, Expression]:
        """The next place, and what the text writes or refuses."""

    def ending(self, place: Any) -> Expression: ...


class Lengths(NamedTuple):
    """The shape of `digits` and `letters`. A place is the count so far."""

    shortest: int
    longest: int | None
    noun: str
    check: Expression = EMPTY

    @property
    def start(self) -> int:
        return 0

    def after(self, place: int, text: str) -> tuple[int, Expression]:
        last = self.longest + _COUNTED_EXCESS + 1 if self.longest else self.shortest  # it stands for any more too
        count = place + len(text)
        # A string that is too long needs no value, which saves most of its arcs.
        return min(count, last), appended(text) if count <= (self.longest or count) else EMPTY

    def ending(self, place: int) -> Expression:
        """Stopping short costs more than a character, or a slot would give one up to an optional word beside it."""
        shortest, longest = self.shortest, self.longest
        if shortest <= place <= (longest or place):
            return self.check
        heard = f"more than {place - 1}" if longest and place > longest + _COUNTED_EXCESS else place
        wanted = shortest if shortest == longest else f"{shortest} to {longest}" if longest else f"at least {shortest}"
        refuse = unfinished if place < shortest else refused
        return refuse(EMPTY, f"heard {heard} {self.noun}{'s' if place > 1 else ''}; expected {wanted}")


def appended(text: str) -> Expression:
    return Emit((APPEND + text,)) if text else EMPTY


def code(shape: Shape, language: str, *, digits: bool = False, letters: bool = False) -> Expression:
    """A state is a place and a mode. Modes that share a step lead to one copy of it."""
    is_grouped = digits and language not in _OWN_DIGIT_STEPS
    of_digits = group_steps if is_grouped else digit_steps
    steps = [*(of_digits(language) if digits else ()), *(letter_steps(language) if letters else ())]
    start = shape.start, Mode.START
    arcs: list[tuple[Hashable, Expression, Hashable]] = []
    states: list[_State] = [start]
    if letters or is_grouped:
        states.append((ASTRAY, Mode.FREE))
    if is_grouped:
        too_large = refused(NUMERALS[language].large_scales, "a group of digits is over 999")
        arcs.append((_TOO_LARGE, Weighted(too_large, 4 * WEIGHT), states[-1]))
    if letters:
        explained, example = mismatch(language)
        arcs.append((_MISMATCH, say(refused(EMPTY, "a letter does not match its word"), example), states[-1]))
    laid: set[Hashable] = {*states}
    for state in states:
        place, mode = state
        if is_final(mode):
            arcs.append((state, EMPTY if place is ASTRAY else shape.ending(place), _FINAL))
        if is_grouped:
            arcs.append((state, EMPTY, _TOO_LARGE))
        if letters and explained.may_follow(mode):
            arcs.append((state, Weighted(say(explained.ways[""]), explained.weight), _MISMATCH))
        for number, step in enumerate(steps):
            if step.may_follow(mode):
                weight = step.weight + step.extra_weights.get(mode, 0)
                arcs.append((state, Weighted(EMPTY, weight), (place, number)))
            if step.may_follow(mode) and (place, number) not in laid:
                laid.add((place, number))
                for said, target in _taken(step, shape, place):
                    arcs.append(((place, number), said, target))
                    states += [] if target in laid else [target]
                    laid.add(target)
    return Network(tuple(arcs), start, _FINAL)


def _taken(step: Step, shape: Shape, place: Hashable) -> Iterator[tuple[Expression, _State]]:
    ways: dict[Hashable, list[Expression]] = defaultdict(list)
    for text, words in step.ways.items():
        after, output = (ASTRAY, EMPTY) if place is ASTRAY else shape.after(place, text)
        ways[after].append(say(words, output))
    return ((either(*said), (after, step.target)) for after, said in ways.items())
