"""Accepts or refuses a path of a learnt translator or tagger, by how well its training data support the path.

A word is called unseen if it is unknown, or if training never had it after the word before it.
"""

import math
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass

from atros.base.lazy import cached_property
from atros.language.evidence import TrainingEvidence, Unit, is_tagger, is_translator
from atros.language.meaning import PLACE
from atros.language.negation import negations
from atros.language.tokens import UNKNOWN, folded
from atros.language.transducer import END, Transducer

# Each event multiplies a translation's support by its factor, as chosen on held-out EuTrans pairs and coffee orders.
_SHORTENED = 0.97  # GIATI backs off, and still remembers a word
_ON_DELAYED_OUTPUT = 0.9  # it remembers only its delayed output, and the word writes that or adds to it
_POOLED = 0.45  # OSTIA backs off, and so loses its place
_OUT_OF_CONTEXT = 0.7
_COPIED = 0.5
_NEW_NAME = 0.9
_MOST_UNSEEN, _MOST_UNSEEN_SHARE = 3, 0.3  # of a translator's words, with the end as one more; one always passes

# The weights of a tagger's unseen words, and the limit on their mean, as chosen on ATIS dev and SNIPS dev.
_UNKNOWN_EXTRA, _IN_SLOT, _MOST_WEIGHT = 0.7, 0.3, 0.5

_WORD_OUT_OF_CONTEXT = 0.5
_SHOWN = 6


@dataclass(frozen=True)
class Validation:
    reason: str | None = None  # why the path must be refused
    support: float = 1.0  # roughly the chance that the meaning is adequate, if the words are right; 0 if refused
    word_supports: tuple[float, ...] = ()  # by word, for a translator: 1 in context, 0.5 out of it, and 0 if copied
    false_names: frozenset[int] = frozenset()  # the places of unknown words read as names where no name was seen


class PathValidator:
    """Every path of a grammar or a plain n-gram is valid. Threads can share it."""

    def __init__(self, transducer: Transducer, language: str = "") -> None:
        self._evidence = TrainingEvidence(transducer)
        self._language = language
        self.translates = is_translator(transducer)
        self.is_learnt = self.translates or is_tagger(transducer)

    def validate(self, arcs: Sequence[int], words: Sequence[str] | None = None) -> Validation:
        """`arcs` is a complete path. Typed text also gives its `words`, so that unknown ones can be named."""
        if not self.is_learnt:
            return Validation()
        units = self._evidence.units(arcs, words)
        return self._of_translation(units) if self.translates else self._of_tags(units)

    @cached_property
    def _negations(self) -> tuple[frozenset[str], frozenset[str]]:
        """Those of the source, and those of the target, whose language has to be guessed."""
        source = negations(self._language, self._evidence.source_vocabulary)
        return source, negations("", self._evidence.target_vocabulary)

    def _of_translation(self, units: list[Unit]) -> Validation:
        pairs = list(zip([None, *units], units, strict=False))
        unseen = [unit for before, unit in pairs if self._is_unseen(before, unit)]
        reason = self._fault(units, unseen)
        support = 0.0 if reason else math.prod(self._support(before, unit) for before, unit in pairs)
        by_word = tuple([_word_support(unit) for unit in units for _ in unit.words])
        false_names = frozenset(
            unit.place for unit in units if unit.is_unknown and unit.is_category and unit.lacks_context
        )
        return Validation(reason, support, by_word, false_names)

    def _fault(self, units: list[Unit], unseen: list[Unit]) -> str | None:
        if len(unseen) > min(_MOST_UNSEEN, max(1, _MOST_UNSEEN_SHARE * len(units))):
            return _out_of_domain(unseen)
        if not any(unit.backs_off or unit.is_unknown for unit in units):  # training may translate as freely as it likes
            return None
        if reason := _negation_fault(units, unseen, *self._negations):
            return reason
        may_drop = any(unit.lacks_context for unit in units) or not self._evidence.delays_output
        dropped = _dropped_words(units, self._evidence) if may_drop else []
        return f"the translation would leave out {_quoted(dropped)}" if dropped else None

    def _is_unseen(self, before: Unit | None, unit: Unit) -> bool:
        """Whether it is unknown, or never came after the word before. Anything may follow an unknown name."""
        if before and before.label == UNKNOWN and (before.is_name or unit.label == END):
            return False
        if not unit.lacks_context:
            return unit.is_unknown and not unit.is_category
        if unit.is_unknown or before is None or before.label == UNKNOWN:
            return True
        return unit.label not in self._evidence.followers(before.label)

    def _support(self, before: Unit | None, unit: Unit) -> float:
        if unit.label == UNKNOWN or self._is_unseen(before, unit):
            return _COPIED if unit.is_unknown else _OUT_OF_CONTEXT
        support = _NEW_NAME if unit.is_unknown else 1.0
        if not unit.backs_off:
            return support
        if not self._evidence.delays_output:
            return support * _POOLED
        if not unit.lacks_context:
            return support * _SHORTENED
        delayed = self._evidence.delayed(unit.source)
        is_linked = delayed and (
            delayed.intersection(unit.tokens) or self._evidence.newly_delayed(unit.arc, unit.source)
        )
        return _ON_DELAYED_OUTPUT if is_linked else _OUT_OF_CONTEXT

    def _of_tags(self, units: list[Unit]) -> Validation:
        """An unseen word tells little inside a slot, or if the corpus was so small that most words are unseen."""
        words = [unit for unit in units if unit.words]
        unseen = [unit for unit in words if unit.is_unknown or unit.lacks_context]
        if reason := next(filter(None, map(self._passed_over, units, units[1:])), None):
            return Validation(reason, 0.0)
        weights = [
            (1 - self._evidence.novelty + (_UNKNOWN_EXTRA if unit.is_unknown else 0))
            * (_IN_SLOT if unit.has_output or unit.is_category else 1)
            for unit in unseen
        ]
        excess = sum(weights) / (len(words) + 1) / _MOST_WEIGHT
        return Validation(_out_of_domain(unseen), 0.0) if excess > 1 else Validation(None, 1 - excess**3 / 2)

    def _passed_over(self, unit: Unit, after: Unit) -> str | None:
        """A reason to refuse, if a tagger's meaning would lose a negation or a value."""
        text = unit.text.lower()
        is_doubtful = unit.is_unknown and self._evidence.has_calls  # without lists, unknown values are the rule
        is_a_value = unit.is_category or (unit.has_output and not is_doubtful)
        if text in self._negations[0] and not is_a_value:
            is_unseen = any(each.is_unknown or each.lacks_context for each in (unit, after) if each.words)
            if is_unseen and not (self._evidence.is_inside_a_slot(unit) or self._evidence.is_inside_a_slot(after)):
                return f"the task never saw the negation '{unit.text}' in such a place"
        if unit.is_unknown and not unit.has_output and self._evidence.may_be_a_value(text):
            return f"'{unit.text}' may be a slot's value, and the task has none in such a place"
        return None


def _dropped_words(units: list[Unit], evidence: TrainingEvidence) -> list[Unit]:
    """The words that training always translated, and whose tokens this translation lacks."""
    dropped = []
    later = set[str]()
    unplaced = Counter(PLACE + unit.label[1:-1] for unit in units if unit.is_category)
    unplaced.subtract(token for unit in units for token in unit.tokens)
    for unit in reversed(units):
        later.update(unit.tokens)
        if unit.is_category:
            if unplaced[PLACE + unit.label[1:-1]] > 0:
                dropped.append(unit)
        elif unit.words and not unit.is_unknown:
            tokens = evidence.tokens_for(unit.arc, unit.source)
            is_lost = not evidence.newly_delayed(unit.arc, unit.source) <= later or (
                tokens and later.isdisjoint(tokens)
            )
            if is_lost and evidence.is_always_translated(unit.label):
                dropped.append(unit)
    return dropped[::-1]


def _negation_fault(units: list[Unit], unseen: list[Unit], in_source: Set[str], in_target: Set[str]) -> str | None:
    """A translation that was pieced together must have each negation in a trained place, and invent none."""
    said = [(word, unit) for unit in units for word in unit.words if folded(word) in in_source]
    written = [token for unit in units for token in unit.tokens if token in in_target]
    if lost := [word for word, unit in said if unit.is_unknown or len(written) < len(said)]:
        return f"the translation would lose the negation '{lost[0]}'"
    gaps = {unit.place for unit in unseen}  # each lies before that word
    if loose := [word for word, unit in said if gaps & {unit.place, unit.place + len(unit.words)}]:
        return f"the task never saw the negation '{loose[0]}' in such a place"
    if written and not said:
        return f"the translation would have the negation '{written[0]}', which was not said"
    return None


def _word_support(unit: Unit) -> float:
    if unit.is_unknown:
        return 0.0
    return _WORD_OUT_OF_CONTEXT if unit.lacks_context else 1.0


def _out_of_domain(unseen: list[Unit]) -> str:
    unknown = [unit for unit in unseen if unit.is_unknown]
    misplaced = [unit for unit in unseen if unit.words and not unit.is_unknown]
    faults = [f"it does not know {_quoted(unknown)}"] if unknown else []
    faults += [f"it never saw {_quoted(misplaced)} in such a place"] if misplaced else []
    faults += ["it never saw a sentence end so"] if not unseen[-1].words else []
    return f"this is outside what the task learnt: {', and '.join(faults)}"


def _quoted(units: list[Unit]) -> str:
    texts = list(dict.fromkeys(f"'{unit.text}'" for unit in units))
    shown = ", ".join(texts[:_SHOWN])
    return f"{shown} and {len(texts) - _SHOWN} more" if len(texts) > _SHOWN else shown
