"""A transducer's arcs for other tools, which have no refusals, calls or back-off."""

from collections.abc import Iterator
from typing import NamedTuple

from atros.base.errors import require
from atros.language.meaning import REFUSE
from atros.language.transducer import END_LABEL, EPSILON, NONE, Arc, Output, Transducer

MAX_ADDED_ARCS = 2_000_000  # by expanding calls
FINAL = 1  # the one final state of a flat network. Its start is 0


class FlatArc(NamedTuple):
    source: int
    target: int
    word: str
    weight: float
    output: Output = ()


def allowed_arcs(transducer: Transducer, state: int) -> list[Arc]:
    """The state's own arcs that refuse nothing. Those of its back-off state are left out."""
    first, last = transducer.first_arc[state : state + 2].tolist()
    columns = (column[first:last].tolist() for column in (transducer.label, transducer.target, transducer.weight))
    arcs = map(Arc, *columns, map(transducer.output_of, range(first, last)))
    return [arc for arc in arcs if not any(symbol.startswith(REFUSE) for symbol in arc.output)]


def flat_arcs(transducer: Transducer) -> Iterator[FlatArc]:
    """Calls are expanded, and each back-off becomes an epsilon arc."""
    stacks: list[tuple[int, ...]] = [(transducer.start,), ()]  # the states to return to, and then the present one
    numbers = {stack: number for number, stack in enumerate(stacks)}
    budget = len(transducer.label) + MAX_ADDED_ARCS

    def number(*stack: int) -> int:
        if stack not in numbers:
            numbers[stack] = len(stacks)
            stacks.append(stack)
        return numbers[stack]

    for source, stack in enumerate(stacks):
        if source == FINAL:
            continue
        *callers, state = stack
        arcs = allowed_arcs(transducer, state)
        budget -= len(arcs)
        require(budget >= 0 and len({*callers}) == len(callers), "this is too large to write out; shorten its lists")
        for label, target, weight, output in arcs:
            if label == END_LABEL:
                yield FlatArc(source, number(*callers), EPSILON, weight, output)
            elif (callee := int(transducer.callee[label])) != NONE:
                yield FlatArc(source, number(*callers, target, callee), EPSILON, weight, output)
            else:
                yield FlatArc(source, number(*callers, target), transducer.words[label], weight, output)
        if (backoff := int(transducer.backoff[state])) != NONE:
            yield FlatArc(source, number(*callers, backoff), EPSILON, float(transducer.backoff_weight[state]))
