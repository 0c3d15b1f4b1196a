"""Checks a grammar before any state is made: its names, its recursion and its size."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from atros.base.errors import AtrosError, require
from atros.language.grammar import (
    Call,
    Choice,
    Emit,
    Expression,
    Listing,
    Network,
    Permutation,
    Reference,
    Repeat,
    Sequence,
    Weighted,
    Word,
)
from atros.language.graphs import components, postorder

MAX_SIZE = 5_000_000  # items, with rules, repeats and permutations written out; each makes about one state or arc
TOO_LARGE = (
    f"written out, the grammar has over {MAX_SIZE:,} items; "
    "lower its repeat counts, shorten its any-order groups or use its long rules in fewer places"
)


class _Use(NamedTuple):
    reference: Reference
    first: bool  # nothing in the rule can come before it
    last: bool
    copies: int


@dataclass
class _Outline:
    size: int = 0
    uses: list[_Use] = field(default_factory=list)
    calls: set[str] = field(default_factory=set)


class GrammarAnalysis:
    """Making one raises if the grammar is at fault, or one of its rules too large."""

    def __init__(self, root: Expression, rules: Mapping[str, Expression]) -> None:
        self._rules = rules
        self._outlines: dict[str, _Outline] = {}
        self._sizes: dict[str, int] = {}
        self._own_sizes: dict[str, int] = {}
        self._loops: list[tuple[set[str], list[Reference]]] = []  # rules that use each other, and those uses
        self.left_recursive: set[str] = set()
        top = _outline(root)
        postorder(self._names(top), self._visit, set())
        for group in components({name: self._names(outline) for name, outline in self._outlines.items()}):
            self._check_recursion(group)
            self._own_sizes |= {name: self._own_size(self._outlines[name]) for name in group}
            self._sizes |= dict.fromkeys(group, self._size(group))
        tails = postorder(_tail_calls(top), lambda name: _tail_calls(self._outlines[name]), set())
        self.size = self._own_size(top) + sum(self._own_sizes[name] for name in tails)
        self.calls = top.calls.union(*(outline.calls for outline in self._outlines.values()))

    def check_termination(self) -> None:
        """For a grammar that accepts nothing. In any other, a rule that never ends is only a dead branch."""
        for members, uses in self._loops:
            written = next((use for use in uses if use.line), None)
            if written and not any(_can_avoid(self._rules[name], members) for name in members):
                cause = f"<{written.name}> always comes back to itself, so no sentence is accepted"
                raise AtrosError(f"{cause}; give it an alternative that ends", written.path, written.line)

    def _visit(self, name: str) -> list[str]:
        self._outlines[name] = _outline(self._rules[name])
        return self._names(self._outlines[name])

    def _names(self, outline: _Outline) -> list[str]:
        for use in outline.uses:
            if use.reference.name not in self._rules:
                raise use.reference.undefined(self._rules)
        return [use.reference.name for use in outline.uses]

    def _check_recursion(self, group: list[str]) -> None:
        """Rules that use each other are loops only if all those uses come last, or all come first."""
        members = set(group)
        uses = [use for name in group for use in self._outlines[name].uses if use.reference.name in members]
        if uses:
            self._loops.append((members, [use.reference for use in uses]))
        if all(use.last for use in uses):
            return
        if not all(use.first for use in uses):
            culprit = min(uses, key=lambda use: (use.last, use.first)).reference
            raise AtrosError(
                f"<{culprit.name}> comes back inside itself with words or tags on both sides, which no finite-state "
                "network can count; recurse only at the end of rules or only at their start, or use a repeat",
                culprit.path,
                culprit.line,
            )
        self.left_recursive |= members

    def _own_size(self, outline: _Outline) -> int:
        """Without the rules that come last, since all such uses of a rule share one copy."""
        inner = (use.copies * self._sizes.get(use.reference.name, 0) for use in outline.uses if not use.last)
        return outline.size + sum(inner)

    def _size(self, group: list[str]) -> int:
        """An estimate: of the rules that come last, only the largest counts."""
        tails = (self._sizes.get(tail, 0) for name in group for tail in _tail_calls(self._outlines[name]))
        size = sum(self._own_sizes[name] for name in group) + max(tails, default=0)
        require(size <= MAX_SIZE, TOO_LARGE)
        return size


def _can_avoid(expression: Expression, names: set[str]) -> bool:
    match expression:
        case Sequence(items) | Permutation(items):
            return all(_can_avoid(item, names) for item in items)
        case Choice():
            return any(_can_avoid(item, names) for item, _ in expression.alternatives())
        case Repeat(item, least):
            return not least or _can_avoid(item, names)
        case Weighted(item):
            return _can_avoid(item, names)
    return not (isinstance(expression, Reference) and expression.name in names)


def _tail_calls(outline: _Outline) -> list[str]:
    return [use.reference.name for use in outline.uses if use.last]


def _outline(expression: Expression) -> _Outline:
    outline = _Outline()
    pending = [(expression, True, True, 1)]
    while pending:
        expression, first, last, copies = pending.pop()
        outline.size += copies
        if outline.size > MAX_SIZE:
            break
        match expression:
            case Sequence(items):
                for index, item in enumerate(items):
                    if type(item) in (Word, Emit):  # the bulk of a long list, so not worth queueing
                        outline.size += copies
                    else:
                        pending.append((item, first and index == 0, last and index == len(items) - 1, copies))
            case Listing(parts, ends):
                compound = (~expression.is_leaf).nonzero()[0].tolist()
                outline.size += copies * (len(ends) + len(parts) - len(compound))
                for place in compound:
                    entry = bisect_right(ends, place)
                    begins = place == (ends[entry - 1] if entry else 0)
                    item = cast(Expression, parts[place])
                    pending.append((item, first and begins, last and place + 1 == ends[entry], copies))
            case Choice(items) | Permutation((_,) as items):
                pending += [(item, first, last, copies) for item in items]
            case Permutation(items):
                pending += [(item, False, False, copies << min(len(items) - 1, 64)) for item in items]
            case Repeat(item, least, most):
                times = max(least, 1) if most is None else most
                pending.append((item, first and most == 1, last and most == 1, copies * times))
            case Weighted(item):
                pending.append((item, first, last, copies))
            case Network(arcs):
                pending += [(item, False, False, copies) for _, item, _ in arcs]
            case Reference():
                outline.uses.append(_Use(expression, first, last, copies))
            case Call(name):
                outline.calls.add(name)
    return outline
