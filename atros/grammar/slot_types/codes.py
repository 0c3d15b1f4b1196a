"""Grammars for strings of digits or letters: the product of the ways to say characters with the string's shape."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, Protocol

from atros.grammar.slot_types.characters import FINAL_MODES, Mode, Step, digit_steps, letter_steps, mismatch
from atros.grammar.slot_types.combinators import either, refused, say, unfinished
from atros.language.grammar import EMPTY, Emit, Expression, Network, Weighted
from atros.language.values import APPEND

_COUNTED_EXCESS = 20  # characters; a longer string is still heard, but no longer counted
_FINAL, _MISMATCH = "final", "mismatch"
ASTRAY = None  # the place of a string that has been refused. It is heard to its end, and needs no value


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
    steps = [*(digit_steps(language) if digits else ()), *(letter_steps(language) if letters else ())]
    start = shape.start, Mode.START
    arcs: list[tuple[Hashable, Expression, Hashable]] = []
    states: list[tuple[Hashable, Mode]] = [start]
    if letters:
        explained, example = mismatch(language)
        states.append((ASTRAY, Mode.FREE))
        arcs.append((_MISMATCH, say(refused(EMPTY, "a letter does not match its word"), example), states[-1]))
    laid: set[Hashable] = {*states}
    for state in states:
        place, mode = state
        if mode in FINAL_MODES:
            arcs.append((state, EMPTY if place is ASTRAY else shape.ending(place), _FINAL))
        if letters and mode in explained.sources:
            arcs.append((state, Weighted(say(explained.ways[""]), explained.weight), _MISMATCH))
        for number, step in enumerate(steps):
            if mode in step.sources:
                weight = step.weight + step.extra_weights.get(mode, 0)
                arcs.append((state, Weighted(EMPTY, weight), (place, number)))
            if mode in step.sources and (place, number) not in laid:
                laid.add((place, number))
                for said, target in _taken(step, shape, place):
                    arcs.append(((place, number), said, target))
                    states += [] if target in laid else [target]
                    laid.add(target)
    return Network(tuple(arcs), start, _FINAL)


def _taken(step: Step, shape: Shape, place: Hashable) -> Iterator[tuple[Expression, tuple[Hashable, Mode]]]:
    ways: dict[Hashable, list[Expression]] = defaultdict(list)
    for text, words in step.ways.items():
        after, output = (ASTRAY, EMPTY) if place is ASTRAY else shape.after(place, text)
        ways[after].append(say(words, output))
    return ((either(*said), (after, step.target)) for after, said in ways.items())
