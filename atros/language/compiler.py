"""Compiles an expression tree to a transducer, without ever listing its sentences."""

from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Mapping
from itertools import compress
from typing import cast

import numpy as np

from atros.base.collector import collector_paused
from atros.base.errors import AtrosError, require
from atros.language.analysis import MAX_SIZE, TOO_LARGE, GrammarAnalysis
from atros.language.builder import UNSPOKEN, Builder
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
    log_shares,
)
from atros.language.graphs import components
from atros.language.optimise import optimised
from atros.language.transducer import EPSILON, Transducer


@collector_paused()
def compile_grammar(
    root: Expression, rules: Mapping[str, Expression] = {}, callees: Mapping[str, Expression] = {}
) -> Transducer:
    """`rules` serves the references and `callees` the calls. A callee may accept nothing, but `root` may not."""
    analysis = GrammarAnalysis(root, rules)
    of_callees = {name: GrammarAnalysis(body, rules) for name, body in callees.items()}
    require(analysis.size + sum(other.size for other in of_callees.values()) <= MAX_SIZE, TOO_LARGE)
    if missing := analysis.calls.union(*(other.calls for other in of_callees.values())) - callees.keys():
        raise AtrosError(f"{min(missing)} is called but not defined; define it or correct the name")
    for name, *others in components({name: other.calls for name, other in of_callees.items()}):
        require(
            not others and name not in of_callees[name].calls, f"{name} calls itself; make it a rule or use a repeat"
        )
    called = {name: _Layout(rules, of_callees[name], callees).of(body) for name, body in callees.items()}
    builder = _Layout(rules, analysis, callees).of(root)
    try:
        return optimised(builder, called)
    except AtrosError:
        analysis.check_termination()
        raise


class _Layout:
    """Lays each expression between a source and a target state.

    No expression adds an arc into its source or out of its target, so that alternatives can share both.
    """

    def __init__(self, rules: Mapping[str, Expression], analysis: GrammarAnalysis, callees: Collection[str]) -> None:
        self._rules = rules
        self._left_recursive = analysis.left_recursive
        self._callees = callees
        self._builder = Builder()
        self._state, self._arc = self._builder.state, self._builder.arc
        self._pending: deque[tuple[Expression, int, int, float]] = deque()
        self._size = 0
        self._inlined: dict[tuple[str, int], int] = {}

    def of(self, root: Expression) -> Builder:
        start, final = self._state(), self._state()
        self._builder.end(final)
        self._connect(root, start, final)
        while self._pending:
            self._lay(*self._pending.popleft())
            require(self._size <= MAX_SIZE, TOO_LARGE)  # the analysis only estimated it
        return self._builder

    def _connect(self, expression: Expression, source: int, target: int, weight: float = 0.0) -> None:
        """Queue the expression, which spares Python's stack. Leaves are laid at once."""
        if type(expression) is Word:
            self._arc(source, self._label(expression.text), target, weight)
        elif type(expression) is Emit:
            self._arc(source, EPSILON, target, weight, expression.output)
        else:
            self._pending.append((expression, source, target, weight))
        self._size += 1

    def _label(self, word: str) -> str:
        if word in self._callees:
            raise AtrosError(f"{word} is both a word and the name of a call; rename the call")
        return EPSILON if word in UNSPOKEN else word

    def _lay(self, expression: Expression, source: int, target: int, weight: float) -> None:
        match expression:
            case Sequence() if expression.items:
                for item in expression.items[:-1]:
                    after = self._state()
                    self._connect(item, source, after, weight)
                    source, weight = after, 0.0
                self._connect(expression.items[-1], source, target, weight)
            case Choice():
                for item, share in expression.alternatives():
                    self._connect(item, source, target, weight + share)
            case Listing():
                self._list(expression, source, target, weight)
            case Repeat():
                self._repeat(expression, source, target, weight)
            case Permutation(items) if items:
                self._permute(items, source, target, weight)
            case Weighted(item, own):
                self._connect(item, source, target, weight + own)
            case Network():
                self._network(expression, source, target, weight)
            case Reference(name):
                self._inline(name, source, target, weight)
            case Call(name):
                self._arc(source, name, target, weight)
            case Sequence() | Permutation():
                self._arc(source, EPSILON, target, weight)

    def _list(self, listing: Listing, source: int, target: int, weight: float) -> None:
        """A chain of states for each entry. The words and outputs of all are laid at once."""
        items = listing.items
        lengths = np.diff(listing.ends, prepend=0)
        firsts = lengths.cumsum() - lengths
        shares = np.array(log_shares(listing.weights, len(lengths)))
        is_inner = np.ones(len(items), bool)
        is_inner[firsts + lengths - 1] = False
        targets = np.full(len(items), target, np.int32)
        targets[is_inner] = self._builder.states(len(items) - len(lengths))
        sources = np.roll(targets, 1)
        sources[firsts] = source
        weights = np.zeros(len(items))
        weights[firsts] = weight + shares

        is_possible = np.isfinite(shares).repeat(lengths)
        for place in np.flatnonzero(is_possible & ~listing.is_leaf).tolist():
            self._connect(cast(Expression, items[place]), sources.item(place), targets.item(place), weights.item(place))

        laid = is_possible & listing.is_leaf
        leaves = list(compress(items, laid.tolist()))
        words = [leaf.text if type(leaf) is Word else EPSILON for leaf in leaves]
        if not {*self._callees, *UNSPOKEN - {EPSILON}}.isdisjoint(words):
            words = list(map(self._label, words))
        outputs = [leaf if type(leaf) is str else "" for leaf in leaves]
        self._builder.arcs(sources[laid], words, targets[laid], weights[laid], outputs)
        self._size += len(lengths) + len(leaves)

    def _repeat(self, repeat: Repeat, source: int, target: int, weight: float) -> None:
        if repeat.min == 0:
            self._arc(source, EPSILON, target, weight)
        for count in range(1, repeat.min if repeat.max is None else repeat.max + 1):
            after = target if count == repeat.max else self._state()
            self._connect(repeat.item, source, after, weight)
            if count >= repeat.min and after != target:
                self._arc(after, EPSILON, target)
            source, weight = after, 0.0
        if repeat.max is None:
            before, after = self._state(), self._state()
            self._arc(source, EPSILON, before, weight)
            self._connect(repeat.item, before, after)
            self._arc(after, EPSILON, before)
            self._arc(after, EPSILON, target)

    def _permute(self, items: tuple[Expression, ...], source: int, target: int, weight: float) -> None:
        """One state for each set of items said so far, numbered by its bits."""
        states = [source, *(self._state() for _ in range(2 ** len(items) - 2)), target]
        for said, state in enumerate(states):
            for index, item in enumerate(items):
                if not said >> index & 1:
                    self._connect(item, state, states[said | 1 << index], 0.0 if said else weight)

    def _network(self, network: Network, source: int, target: int, weight: float) -> None:
        states = defaultdict[Hashable, int](self._state)
        self._arc(source, EPSILON, states[network.start], weight)
        for before, item, after in network.arcs:
            self._connect(item, states[before], states[after])
        self._arc(states[network.final], EPSILON, target)

    def _inline(self, name: str, source: int, target: int, weight: float) -> None:
        """Uses of a rule that go on to the same state share one copy, and that turns right recursion into a loop.

        Left recursion is the mirror image: uses that come from the same state share a copy.
        """
        is_left = name in self._left_recursive
        key = name, source if is_left else target
        joint = self._inlined.get(key)
        if joint is None:
            joint = self._inlined[key] = self._state()
            self._connect(self._rules[name], source if is_left else joint, joint if is_left else target)
        self._arc(joint if is_left else source, EPSILON, target if is_left else joint, weight)
