"""A transducer's arcs as other tools need them, which know neither refusals, calls nor back-off."""

from collections.abc import Iterator
from typing import NamedTuple

from atros.base.errors import require
from atros.language.meaning import REFUSE
from atros.language.transducer import END_LABEL, EPSILON, NONE, Arc, Output, Transducer

MAX_ADDED_ARCS = 2_000_000  # by writing calls out
FINAL = 1  # the one final state of a flat network. Its start is 0


class FlatArc(NamedTuple):
    source: int
    target: int
    word: str
    weight: float
    output: Output = ()


def allowed_arcs(transducer: Transducer, state: int) -> list[Arc]:
    """The state's own, without those of its back-off state."""
    first, last = transducer.first_arc[state : state + 2].tolist()
    columns = (column[first:last].tolist() for column in (transducer.label, transducer.target, transducer.weight))
    arcs = map(Arc, *columns, map(transducer.output_of, range(first, last)))
    return [arc for arc in arcs if not any(symbol.startswith(REFUSE) for symbol in arc.output)]


def flat_arcs(transducer: Transducer) -> Iterator[FlatArc]:
    """Calls are written out, and to back off is to take an epsilon arc."""
    places: list[tuple[int, ...]] = [(transducer.start,), ()]  # the states to return to, and then the present one
    numbers = {place: number for number, place in enumerate(places)}
    budget = len(transducer.label) + MAX_ADDED_ARCS

    def number(*place: int) -> int:
        if (found := numbers.setdefault(place, len(places))) == len(places):
            places.append(place)
        return found

    for source, place in enumerate(places):
        if source == FINAL:
            continue
        *callers, state = place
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
