"""Judges a path of a learnt translator or tagger by how well training supports it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from atros.base.lazy import cached_property
from atros.language.negation import negations
from atros.language.omissions import dropped_words, negation_fault
from atros.language.tokens import UNKNOWN
from atros.language.trace import Trace, Unit, is_tagger, is_translator
from atros.language.transducer import END, Transducer

# What each event leaves of a translation's support, as chosen on held-out EuTrans pairs and the coffee orders.
_SHORTENED = 0.97  # GIATI backs off, and still remembers a word
_ON_DEBT = 0.9  # it remembers only a debt, and the word pays it or adds to it
_POOLED = 0.45  # OSTIA backs off, and so loses its place
_OUT_OF_CONTEXT, _COPIED, _NEW_NAME = 0.7, 0.5, 0.9
_MOST_STRAYS, _MOST_STRAY_SHARE = 3, 0.3  # of a translator's words, with the end as one more; one stray always passes

# The weights of a tagger's strays, and the most that they may have on average, as chosen on ATIS dev and SNIPS dev.
_UNKNOWN_EXTRA, _IN_SLOT, _MOST_WEIGHT = 0.7, 0.3, 0.5

_WORD_OUT_OF_CONTEXT = 0.5
_SHOWN = 6


@dataclass(frozen=True)
class Verdict:
    reason: str | None = None  # why the path must be refused
    support: float = 1.0  # roughly the chance that the meaning is adequate, if the words are right; 0 if refused
    word_supports: tuple[float, ...] = ()  # by word, for a translator: 1 in context, 0.5 out of it, and 0 if copied
    false_names: frozenset[int] = frozenset()  # the places of unknown words read as names where no name was seen


class Judge:
    """It has nothing against any path of a grammar or a plain n-gram. Threads can share it."""

    def __init__(self, transducer: Transducer, language: str = "") -> None:
        self._trace, self._language = Trace(transducer), language
        self.translates = is_translator(transducer)
        self.is_learnt = self.translates or is_tagger(transducer)

    def verdict(self, arcs: Sequence[int], words: Sequence[str] | None = None) -> Verdict:
        """On all the arcs of a complete path. Only typed text needs `words`, which name those that are unknown."""
        if not self.is_learnt:
            return Verdict()
        units = self._trace.units(arcs, words)
        return self._of_translation(units) if self.translates else self._of_tags(units)

    @cached_property
    def _negations(self) -> tuple[frozenset[str], frozenset[str]]:
        """In the source and in the target, whose language no task records."""
        source = negations(self._language, self._trace.source_vocabulary)
        return source, negations("", self._trace.target_vocabulary)

    def _of_translation(self, units: list[Unit]) -> Verdict:
        pairs = list(zip([None, *units], units, strict=False))
        strays = [unit for before, unit in pairs if self._is_stray(before, unit)]
        reason = self._fault(units, strays)
        support = 0.0 if reason else math.prod(self._support(before, unit) for before, unit in pairs)
        by_word = tuple([_word_support(unit) for unit in units for _ in unit.words])
        false_names = frozenset(unit.place for unit in units if unit.is_unknown and unit.is_category and unit.is_blind)
        return Verdict(reason, support, by_word, false_names)

    def _fault(self, units: list[Unit], strays: list[Unit]) -> str | None:
        if len(strays) > min(_MOST_STRAYS, max(1, _MOST_STRAY_SHARE * len(units))):
            return _outside(strays)
        if not any(unit.backs_off or unit.is_unknown for unit in units):  # training may translate as freely as it likes
            return None
        if reason := negation_fault(units, strays, *self._negations):
            return reason
        may_drop = any(unit.is_blind for unit in units) or not self._trace.has_debts
        dropped = dropped_words(units, self._trace) if may_drop else []
        return f"the translation would leave out {_quoted(dropped)}" if dropped else None

    def _is_stray(self, before: Unit | None, unit: Unit) -> bool:
        """Whether it is unknown, or never came after the word before. Anything may follow an unknown name."""
        if before and before.label == UNKNOWN and (before.is_name or unit.label == END):
            return False
        if not unit.is_blind:
            return unit.is_unknown and not unit.is_category
        if unit.is_unknown or before is None or before.label == UNKNOWN:
            return True
        return unit.label not in self._trace.followers(before.label)

    def _support(self, before: Unit | None, unit: Unit) -> float:
        if unit.label == UNKNOWN or self._is_stray(before, unit):
            return _COPIED if unit.is_unknown else _OUT_OF_CONTEXT
        support = _NEW_NAME if unit.is_unknown else 1.0
        if not unit.backs_off:
            return support
        if not self._trace.has_debts:
            return support * _POOLED
        if not unit.is_blind:
            return support * _SHORTENED
        debt = self._trace.debt(unit.source)
        is_on_debt = debt and (debt.intersection(unit.tokens) or self._trace.owed(unit.arc, unit.source))
        return _ON_DEBT if is_on_debt else _OUT_OF_CONTEXT

    def _of_tags(self, units: list[Unit]) -> Verdict:
        """A stray word tells little inside a slot, or where the corpus was so small that most words are strays."""
        words = [unit for unit in units if unit.words]
        strays = [unit for unit in words if unit.is_unknown or unit.is_blind]
        for unit in strays:
            if unit.text.lower() in self._negations[0] and not (unit.has_output or unit.is_category):
                return Verdict(f"the task never saw the negation '{unit.text}' in such a place", 0.0)
        weights = [
            (1 - self._trace.novelty + _UNKNOWN_EXTRA * unit.is_unknown)
            * (_IN_SLOT if unit.has_output or unit.is_category else 1)
            for unit in strays
        ]
        excess = sum(weights) / (len(words) + 1) / _MOST_WEIGHT
        return Verdict(_outside(strays), 0.0) if excess > 1 else Verdict(None, 1 - excess**3 / 2)


def _word_support(unit: Unit) -> float:
    return 0.0 if unit.is_unknown else _WORD_OUT_OF_CONTEXT if unit.is_blind else 1.0


def _outside(strays: list[Unit]) -> str:
    unknown = [unit for unit in strays if unit.is_unknown]
    misplaced = [unit for unit in strays if unit.words and not unit.is_unknown]
    faults = [f"it does not know {_quoted(unknown)}"] if unknown else []
    faults += [f"it never saw {_quoted(misplaced)} in such a place"] if misplaced else []
    faults += ["it never saw a sentence end so"] if not strays[-1].words else []
    return f"this is outside what the task learnt: {', and '.join(faults)}"


def _quoted(units: list[Unit]) -> str:
    texts = list(dict.fromkeys(f"'{unit.text}'" for unit in units))
    return ", ".join(texts[:_SHOWN]) + f" and {len(texts) - _SHOWN} more" * (len(texts) > _SHOWN)
