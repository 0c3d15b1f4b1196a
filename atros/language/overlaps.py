"""Looks for sentences that two intents both accept, with bounded effort."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from functools import cache
from itertools import chain, islice, pairwise
from typing import NamedTuple

from atros.language.meaning import INTENT, REFUSE
from atros.language.transducer import END_LABEL, FIRST_WORD_LABEL, NONE, SYMBOL_SEPARATOR, Arc, Transducer

_EFFORT = 100_000  # places visited
_WORDS_TRIED = 8  # of those that only one list offers, since they nearly all lead to the same place


class _Place(NamedTuple):
    state: int
    returns: tuple[int, ...] = ()
    intent: str | None = None

    def after(self, arc: Arc) -> "_Place":
        intents = (symbol[1:] for symbol in arc.output if symbol[:1] == INTENT)
        return _Place(arc.target, self.returns, next(intents, self.intent))


def overlaps(transducer: Transducer) -> dict[tuple[str, str], list[str]]:
    """A short example for each pair of intents that was found to share one."""
    symbols = (symbol for output in transducer.outputs if INTENT in output for symbol in output.split(SYMBOL_SEPARATOR))
    return _Search(transducer).run() if len({symbol for symbol in symbols if symbol[:1] == INTENT}) > 1 else {}


class _Search:
    """Breadth first, over the sets of places to which the same words lead."""

    def __init__(self, transducer: Transducer) -> None:
        self._transducer, self._effort = transducer, _EFFORT
        self._arcs = cache(self._sort_arcs)

    def run(self) -> dict[tuple[str, str], list[str]]:
        found: dict[tuple[str, str], list[str]] = {}
        pending = deque([(frozenset([_Place(self._transducer.start)]), list[str]())])
        seen = set()
        while pending and self._effort > 0:
            arrivals, words = pending.popleft()
            places, intents = self._close(arrivals)
            for pair in pairwise(sorted(intents)):  # all pairs of many would be too many to read
                found.setdefault(pair, words)
            for label in self._next_labels(places):
                self._effort -= len(places) + len(words) // 100
                if self._effort < 0:
                    break
                targets = frozenset(at.after(arc) for at in places for arc in self._arcs(at.state)[0].get(label, ()))
                if targets not in seen:
                    seen.add(targets)
                    pending.append((targets, [*words, self._transducer.words[label]]))
        return found

    def _sort_arcs(self, state: int) -> tuple[dict[int, list[Arc]], list[Arc]]:
        """Those with a word, by label, and the others."""
        spoken, silent = defaultdict[int, list[Arc]](list), list[Arc]()
        for arc in self._transducer.arcs(state):
            if not any(symbol[:1] == REFUSE for symbol in arc.output):
                is_word = arc.label >= FIRST_WORD_LABEL and self._transducer.callee[arc.label] == NONE
                (spoken[arc.label] if is_word else silent).append(arc)
        return spoken, silent

    def _close(self, arrivals: Iterable[_Place]) -> tuple[list[_Place], set[str]]:
        """The places that no further word is needed for, and the intents of the sentences that end there."""
        reached = set(arrivals)
        pending = list(arrivals)
        intents = set()
        while pending:
            place = pending.pop()
            self._effort -= 1
            for arc in self._arcs(place.state)[1]:
                state, returns, intent = place.after(arc)
                if arc.label == END_LABEL:
                    if not returns:
                        intents.update([intent] if intent else [])
                        continue
                    state, returns = returns[-1], returns[:-1]
                elif (callee := int(self._transducer.callee[arc.label])) != NONE:
                    state, returns = callee, (*returns, state)
                further = _Place(state, returns, intent)
                if further not in reached:
                    reached.add(further)
                    pending.append(further)
        return [place for place in reached if self._arcs(place.state)[0]], intents

    def _next_labels(self, places: list[_Place]) -> list[int]:
        """Every word outside the lists, every word that two states share, and a few others."""
        is_in_list = {place.state: bool(place.returns) for place in places}
        offers = {state: self._arcs(state)[0].keys() for state in is_in_list}
        labels = {
            label
            for state, offer in offers.items()
            for label in islice(offer, _WORDS_TRIED if is_in_list[state] else None)
        }
        # The longest list is only looked into, so that passing it often costs nothing.
        lists = sorted((offers[state] for state in offers if is_in_list[state]), key=len)
        counts = Counter(chain(*lists[:-1]))
        self._effort -= counts.total() // 20
        return sorted(labels.union(label for label, count in counts.items() if count > 1 or label in lists[-1]))
