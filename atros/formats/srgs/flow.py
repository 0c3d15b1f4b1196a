"""Follows values backward through the tags of one SRGS rule, from where they are wanted to where they are made.

`$size {out.size = rules.size}` names the slot only after its words. Read from right to left, the tag turns a want for
`out` into a want for `rules.size`, and the reference hands that on to its rule, which opens the slot.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from atros.base.errors import require
from atros.formats.srgs.document import Script
from atros.formats.srgs.joins import Join, Piece, UnjoinableError
from atros.formats.srgs.scripts import LATEST, OUT, OWN_WORDS, Assignment, Opaque, Sum, Variable, begins, overlap
from atros.grammar.hand_written import Literal
from atros.language.meaning import INTENT, fixed_slot
from atros.language.transducer import Output
from atros.language.values import ADD, value

WHOLE = ""  # the slot name of the sentence's own value
TOO_TANGLED = "the tags pass values on in too many ways; assign each value right after its rule, and nest them less"

_PLAIN_VALUE = "value"  # the slot of a sentence whose value is a number
_MAX_DEPTH, _MAX_WANTS, _LARGEST_FACTOR = 20, 1000, 10**15


class Want(NamedTuple):
    """The variable's value belongs in the slot, or, times the factor, in the sum that the script makes there."""

    variable: Variable
    slot: str
    factor: Decimal = Decimal(1)
    sum: Script | None = None
    settled: frozenset[str] = frozenset()  # the slots of its properties whose earlier values a later tag replaces


class Needs(NamedTuple):
    """What the rest of a path through a rule asks of the part before it."""

    wants: tuple[Want, ...]
    scripts: bool | None = None  # whether a script must still be met, or none may be; None if either will do
    around: str | None = None  # the slot that is open around the rule's words
    join: Join | None = None


@dataclass
class Flow:
    not_sums: set[Script] = field(default_factory=set)  # a + in them turned out to meet more than numbers
    not_joins: set[Script] = field(default_factory=set)  # and could not be read as joining strings either

    @property
    def failures(self) -> int:
        return len(self.not_sums) + len(self.not_joins)

    def before_script(self, script: Script, needs: Needs) -> tuple[Needs, Output]:
        needs = needs._replace(scripts=None)
        output = script.output if self.is_unclear(script) else ()
        for assignment in reversed(script.assignments):
            needs, written = self._before_assignment(assignment, script, needs)
            output = written + output
        return needs, output

    def before_reference(self, name: str, needs: Needs) -> tuple[Needs, Needs, list[str]]:
        """Also what the rule must deliver, and the slots that take its words."""
        kept, passed, captures = [], [], []
        for want in needs.wants:
            if want.variable[0] not in ("rules", "meta") or want.variable[1] not in (name, LATEST[1]):
                kept.append(want)
            elif want.variable[0] == "rules":
                passed.append(want._replace(variable=OUT + want.variable[2:]))
            elif self.takes_words(want):
                captures.append(want.slot)
        if captures or len({want.sum for want in passed}) > 1:  # their slots would catch the terms
            self.not_sums.update(want.sum for want in passed if want.sum)
        join = passed_join = None
        if needs.join:
            with self.joining(needs.join.script):
                join, passed_join = needs.join.before_reference(name)
                if passed_join and (passed or captures):  # or the pieces
                    raise UnjoinableError
        return needs._replace(wants=tuple(kept), join=join), Needs(self._tidy(passed), join=passed_join), captures

    @contextmanager
    def joining(self, script: Script) -> Iterator[None]:
        """A failure spoils this pass, and the next one leaves the script's strings alone."""
        try:
            yield
        except UnjoinableError:
            self.not_joins.add(script)

    def slots_around(self, needs: Needs) -> list[str]:
        """Those that span the whole rule, given what is still wanted at its start."""
        if needs.join:  # a piece has no value
            self.not_joins.add(needs.join.script)
        own = (OWN_WORDS, LATEST) if needs.scripts is False else (OWN_WORDS,)
        slots = [want.slot for want in needs.wants if want.variable in own and self.takes_words(want)]
        return slots if needs.around is None else [*slots, needs.around]

    def takes_words(self, want: Want) -> bool:
        if want.sum:
            self.not_sums.add(want.sum)
        return not want.sum and want.slot != WHOLE

    def is_unclear(self, script: Script) -> bool:
        unknown = (each for each in script.assignments if self._source(script, each) is Opaque.UNKNOWN)
        return not all(self._joins(script, assignment) for assignment in unknown)

    def _source(self, script: Script, assignment: Assignment) -> Literal | Sum | Variable | Opaque:
        return Opaque.UNKNOWN if isinstance(assignment.value, Sum) and script in self.not_sums else assignment.value

    def _joins(self, script: Script, assignment: Assignment) -> bool:
        is_no_sum = self._source(script, assignment) is Opaque.UNKNOWN
        return is_no_sum and bool(assignment.operands) and script not in self.not_joins

    def _before_assignment(self, assignment: Assignment, script: Script, needs: Needs) -> tuple[Needs, Output]:
        variable = assignment.variable
        source = self._source(script, assignment)
        around, join = needs.around, None
        if needs.join:
            with self.joining(needs.join.script):
                join = needs.join.before_assignment(assignment)
        wants = [want for want in needs.wants if not overlap(variable, want.variable)]
        awaited = {want.slot for want in wants}  # a later tag fills these from earlier words
        output: Output = ()
        for want in [want for want in needs.wants if overlap(variable, want.variable)]:
            slot = _slot(want, variable)
            if not begins(want.variable, variable):  # the object's other properties are still wanted
                wants.append(want if _comes_last(source) else want._replace(settled=want.settled | {slot}))
            if slot in want.settled or (slot in awaited and not want.sum):
                continue
            if self._joins(script, assignment) and not want.sum and begins(variable, want.variable):
                with self.joining(script):
                    if around is not None or slot == "intent":
                        raise UnjoinableError
                    join = Join(script, (Piece(variable, must_be_text=False),)).before_assignment(assignment)
                    around = slot or _PLAIN_VALUE
            else:
                earlier, around, written = self._assign(Assignment(variable, source), want, script, around)
                wants += earlier
                output = written + output
        return Needs(self._tidy(wants), None, around, join), output

    def _assign(
        self, assignment: Assignment, want: Want, script: Script, around: str | None
    ) -> tuple[list[Want], str | None, Output]:
        """What is wanted before the assignment, the slot around the rule, and what is written at the tag."""
        variable, source, _ = assignment
        properties, part = variable[len(want.variable) :], want.variable[len(variable) :]
        slot = _slot(want, variable)
        if isinstance(source, tuple) and not isinstance(source, Sum) and not (want.sum and properties):
            return [want._replace(variable=source + part, slot=slot)], around, ()
        if part or source is Opaque.EMPTY_OBJECT:
            return [], around, ()
        if isinstance(source, Opaque):  # the rule's words are better than no value
            return [want._replace(variable=OWN_WORDS)] if variable == OUT or want.sum else [], around, ()
        if type(source) in (int, float) and want.sum:
            source = Sum(Decimal(str(source)), ())
        if isinstance(source, Sum) and not (properties if want.sum else around is not None):
            terms = [Want(name, slot, want.factor * factor, want.sum or script) for name, factor in source.terms]
            constant = want.factor * source.constant
            if abs(constant) <= _LARGEST_FACTOR:
                return terms, around if want.sum else slot or _PLAIN_VALUE, (f"{ADD}{constant:f}",)
        if want.sum or isinstance(source, tuple):
            self.not_sums.add(want.sum or script)
            return [], around, ()
        return [], *_fixed(slot, source, around, is_whole=variable == OUT)

    def _tidy(self, wants: Iterable[Want]) -> tuple[Want, ...]:
        """In one order, so that equal needs are seen to be equal, and bounded, so that loops come to an end."""
        kept: dict[Want, None] = {}
        for want in sorted(wants, key=lambda want: want[:3]):
            require(len(want.variable) + want.slot.count(".") < _MAX_DEPTH and len(kept) < _MAX_WANTS, TOO_TANGLED)
            if want.sum and (want in kept or not 1 / _LARGEST_FACTOR <= abs(want.factor) <= _LARGEST_FACTOR):
                self.not_sums.add(want.sum)
            else:
                kept[want] = None
        return tuple(kept)


def _fixed(slot: str, content: Literal, around: str | None, is_whole: bool) -> tuple[str | None, Output]:
    """A rule's own value stands for its words, so the slot is put around them if no other is there."""
    if slot == "intent" or (slot == WHOLE and isinstance(content, str)):
        return around, (f"{INTENT}{content}",)
    if is_whole and around is None:
        return slot or _PLAIN_VALUE, (value(content),)
    return around, fixed_slot(slot or _PLAIN_VALUE, content)


def _comes_last(source: Literal | Sum | Variable | Opaque) -> bool:
    """Whether its slot is written after those of earlier tags, and so replaces them in the result by itself."""
    if isinstance(source, tuple):
        return source[0] in ("rules", "meta")
    return source not in (Opaque.UNKNOWN, "")


def _slot(want: Want, assigned: Variable) -> str:
    """A property of a wanted object has a slot of its own."""
    return ".".join(filter(None, (want.slot, *assigned[len(want.variable) :])))
