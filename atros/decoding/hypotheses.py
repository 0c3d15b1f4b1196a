"""The distinct meanings that a search found, and how they and their slots share the confidence."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from atros.confidence.meaning import COMPARED, Scores
from atros.result import WILDCARD, Result

_PATHS_A_MEANING = 3  # the most that are read, since many paths of a translator end in one translation


class Hypothesis(NamedTuple):
    """A path's result with all its meaning. Its confidence takes its words to be right, and is 0 if refused."""

    result: Result
    scores: Scores


def distinct(best: Result, others: Iterable[Hypothesis], count: int, by_meaning: bool) -> list[Hypothesis]:
    """The best, and then the first of the others with each further meaning, or else with further words."""
    sense_of = _meaning if by_meaning else _words
    found = {sense_of(best): Hypothesis(best, Scores(0, 0))}
    for other in islice(others, _PATHS_A_MEANING * count):
        found.setdefault(sense_of(other.result), other)
        if len(found) >= count:
            break
    return list(found.values())


def with_confidences(hypotheses: Sequence[Hypothesis], acoustic_scale: float, best: float) -> list[Result]:
    """`best` is the probability of the first one's words. It stays the first, and the others follow by confidence.

    A slot has the sum over the meanings that agree on it.
    """
    shares = [best * each.scores.odds(acoustic_scale) * each.result.confidence for each in hypotheses]
    shares = [min(share, shares[0] or share) for share in shares]
    slots = [_slots(each.result) for each in hypotheses]
    totals = defaultdict[Hashable, float](float)
    for share, own_slots in zip(shares[:COMPARED], slots, strict=False):
        for slot in own_slots:
            totals[slot] += share
    results = []
    for share, own_slots, each in zip(shares, slots, hypotheses, strict=True):
        entities = tuple(
            replace(entity, confidence=round(min(totals.get(slot, share), 1), 4))
            for entity, slot in zip(each.result.entities, own_slots, strict=True)
        )
        results.append(replace(each.result, confidence=round(share, 4), entities=entities))
    return [results[0], *sorted(results[1:], key=lambda result: -result.confidence)]


def _slots(result: Result) -> list[Hashable]:
    """For each entity: its slot, which occurrence of that it is, and its value."""
    seen = Counter[str]()
    slots: list[Hashable] = []
    for entity in result.entities:
        seen[entity.slot] += 1
        value = WILDCARD if WILDCARD in entity.text else repr(entity.value)  # a wildcard's times are no meaning
        slots.append((entity.slot, seen[entity.slot], value))
    return slots


def _meaning(result: Result) -> Hashable:
    spoken = {entity.slot for entity in result.entities}
    fixed = [(slot, repr(value)) for slot, value in result.slots.items() if slot not in spoken]
    return result.intent, frozenset([*_slots(result), *fixed]), result.translation, result.labels, result.reason


def _words(result: Result) -> Hashable:
    return tuple(word.word for word in result.words if word.word != WILDCARD), result.reason
