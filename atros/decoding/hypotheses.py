"""The distinct meanings that a search found, and how they and their slots share the confidence."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from atros.confidence.meaning import COMPARED, Scores
from atros.language.meaning import Meaning
from atros.language.writing import WRITTEN_LABEL
from atros.result import WILDCARD, Entity, Result

_PATHS_A_MEANING = 3  # the most that are read, since many paths of a translator end in one translation
_MERE_WORDING = WRITTEN_LABEL, "response:"  # labels that are no part of a meaning
_FAILED_CHECK = math.log(0.05)  # how much less often a given number is said if it fails its checksum


class Hypothesis(NamedTuple):
    """A path's result with all its meaning. Its confidence takes its words to be right, and is 0 if refused."""

    result: Result
    meaning: Meaning
    scores: Scores = Scores(0, 0)

    def is_free(self, entity: Entity) -> bool:
        return any(span.is_free and span.slot == entity.slot for span in self.meaning.spans)


def distinct(best: Hypothesis, others: Iterable[Hypothesis], count: int, by_meaning: bool) -> list[Hypothesis]:
    """The best, and then the first of the others with each further meaning, or else with further words."""
    sense_of = _meaning if by_meaning else _words
    found = {sense_of(best): best}
    for other in islice(others, _PATHS_A_MEANING * count):
        found.setdefault(sense_of(other), other)
        if len(found) >= count:
            break
    return list(found.values())


def by_checksum(hypotheses: list[Hypothesis], acoustic_scale: float) -> list[Hypothesis]:
    """Ranks them again, with the chance that the speaker said a number that fails its checksum."""
    if not any(each.meaning.failed_check for each in hypotheses):
        return hypotheses
    totals = [
        each.scores.log_odds(acoustic_scale) + _FAILED_CHECK * bool(each.meaning.failed_check) for each in hypotheses
    ]
    ranked = sorted(zip(totals, hypotheses, strict=True), key=lambda pair: -pair[0])
    return [each._replace(scores=Scores(0, total - max(totals))) for total, each in ranked]


def with_confidences(hypotheses: Sequence[Hypothesis], acoustic_scale: float, best: float) -> list[Result]:
    """`best` is the probability of the first one's words. It stays the first, and the others follow by confidence.

    A slot has the sum over the meanings that agree on it. For free text, that is multiplied by its words' confidences.
    """
    shares = [best * each.scores.odds(acoustic_scale) * each.result.confidence for each in hypotheses]
    shares = [min(share, shares[0] or share) for share in shares]
    slots = list(map(_slots, hypotheses))
    totals = defaultdict[Hashable, float](float)
    for share, own_slots in zip(shares[:COMPARED], slots, strict=False):
        for slot in own_slots:
            totals[slot] += share
    results = []
    for share, own_slots, each in zip(shares, slots, hypotheses, strict=True):
        entities = []
        for entity, slot in zip(each.result.entities, own_slots, strict=True):
            confidence = min(totals.get(slot, share), 1) * (entity.confidence if each.is_free(entity) else 1)
            entities.append(replace(entity, confidence=round(confidence, 4)))
        results.append(replace(each.result, confidence=round(share, 4), entities=tuple(entities)))
    return [results[0], *sorted(results[1:], key=lambda result: -result.confidence)]


def _slots(hypothesis: Hypothesis) -> list[Hashable]:
    """For each entity: its slot, which occurrence of that it is, and its value, unless that could be anything."""
    seen = Counter[str]()
    slots: list[Hashable] = []
    for entity in hypothesis.result.entities:
        seen[entity.slot] += 1
        is_open = WILDCARD in entity.text or hypothesis.is_free(entity)
        slots.append((entity.slot, seen[entity.slot], WILDCARD if is_open else repr(entity.value)))
    return slots


def _meaning(hypothesis: Hypothesis) -> Hashable:
    result, meaning, _ = hypothesis
    unspoken = (span for span in meaning.spans if span.first == span.last and span.value is not None)
    fixed = {(span.command, span.slot): repr(span.value) for span in unspoken}
    slots = frozenset([*_slots(hypothesis), *fixed.items()])
    labels = tuple(label for label in result.labels if not label.startswith(_MERE_WORDING))
    return *meaning.intents, slots, result.translation, labels, result.reason


def _words(hypothesis: Hypothesis) -> Hashable:
    return tuple(word.word for word in hypothesis.result.words if word.word != WILDCARD), hypothesis.result.reason
