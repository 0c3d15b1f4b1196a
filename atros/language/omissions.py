"""Finds the words of a sentence that its translation leaves out."""

from collections import Counter
from collections.abc import Set

from atros.language.meaning import PLACE
from atros.language.trace import Trace, Unit, folded


def dropped_words(units: list[Unit], trace: Trace) -> list[Unit]:
    """Those that training always translated, and whose tokens never came."""
    dropped, later = [], set[str]()
    unplaced = Counter(PLACE + unit.label[1:-1] for unit in units if unit.is_category)
    unplaced.subtract(token for unit in units for token in unit.tokens)
    for unit in reversed(units):
        later.update(unit.tokens)
        if unit.is_category:
            is_dropped = unplaced[PLACE + unit.label[1:-1]] > 0
        elif unit.words and not unit.is_unknown:
            share, owed = trace.share(unit.arc, unit.source), trace.owed(unit.arc, unit.source)
            is_lost = not owed <= later or (bool(share) and later.isdisjoint(share))
            is_dropped = is_lost and trace.is_always_translated(unit.label)
        else:
            is_dropped = False
        if is_dropped:
            dropped.append(unit)
    return dropped[::-1]


def negation_fault(units: list[Unit], strays: list[Unit], in_source: Set[str], in_target: Set[str]) -> str | None:
    """A translation that was pieced together must have each negation in a trained place, and invent none."""
    said = [(word, unit) for unit in units for word in unit.words if folded(word) in in_source]
    written = [token for unit in units for token in unit.tokens if token in in_target]
    if lost := [word for word, unit in said if unit.is_unknown or len(written) < len(said)]:
        return f"the translation would lose the negation '{lost[0]}'"
    gaps = {unit.place for unit in strays}  # each lies before that word
    if loose := [word for word, unit in said if gaps & {unit.place, unit.place + len(unit.words)}]:
        return f"the task never saw the negation '{loose[0]}' in such a place"
    if written and not said:
        return f"the translation would have the negation '{written[0]}', which was not said"
    return None
