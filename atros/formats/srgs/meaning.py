"""Rewrites SRGS rules so that their tags become our symbols of meaning, with nothing left to evaluate.

A rule is copied for each use of its value. Its body is laid out as a graph and walked from the end, and each node
becomes one new rule for each set of needs that reaches it.
"""

from collections import Counter, defaultdict
from textwrap import shorten
from typing import NamedTuple

from atros.base.errors import require
from atros.formats.srgs.document import Document, Script
from atros.formats.srgs.flow import TOO_TANGLED, WHOLE, Flow, Needs, Want
from atros.formats.srgs.scripts import LATEST, OUT
from atros.language.grammar import EMPTY, VOID, Choice, Emit, Expression, Reference, Repeat, Sequence, sequence
from atros.language.meaning import OPEN
from atros.language.values import CLOSE

MAX_STEPS = 1_000_000  # tags, references and runs of words, with repeats and copies written out
MAX_WAYS = 1000  # the copies of one rule, and the needs at one place in it

_FIRST, _LAST = 0, 1
_MAX_PASSES = 20
_TOO_LARGE = f"written out, the rules have over {MAX_STEPS:,} tags and references; lower the repeat counts"


def with_meaning(document: Document, entries: list[str]) -> tuple[Expression, dict[str, Expression]]:
    """The root and the rules to compile. A script that is not understood leaves a warning in its document."""
    flow = Flow()
    for _ in range(_MAX_PASSES):  # a sum is known to be none only once its terms have been reached
        known = flow.failures
        rewriter = _Rewriter(flow)
        root = Choice(tuple(rewriter.copy(document, name, Needs((Want(OUT, WHOLE),))) for name in entries))
        rewriter.run()
        if flow.failures == known:
            break
    require(flow.failures == known, TOO_TANGLED)
    return root, rewriter.rules


class _Step(NamedTuple):
    source: int
    item: Expression  # a script, a reference, or an expression that holds neither
    share: float


class _Way(NamedTuple):
    item: Expression
    target: int  # the number of the place that it leads to
    share: float


class _Graph:
    def __init__(self, body: Expression) -> None:
        self.steps_into: list[list[_Step]] = [[], []]
        require(_size(body) <= MAX_STEPS, _TOO_LARGE)
        self._lay(body, _FIRST, _LAST, 1.0)

    def _node(self) -> int:
        self.steps_into.append([])
        return len(self.steps_into) - 1

    def _lay(self, item: Expression, source: int, target: int, share: float) -> None:
        match item:
            case Sequence(parts) if _size(item):
                for part in parts[:-1]:
                    after = self._node()
                    self._lay(part, source, after, share)
                    source, share = after, 1.0
                self._lay(parts[-1], source, target, share)
            case Choice(options, weights) if _size(item):
                total = sum(weights or ())
                for index, option in enumerate(options):
                    self._lay(option, source, target, share * weights[index] / total if weights else share)
            case Repeat(part, least, most) if _size(item):
                for count in range(least if most is None else most):
                    if count >= least:
                        self._lay(EMPTY, source, target, share)
                    after = target if count + 1 == most else self._node()
                    self._lay(part, source, after, share)
                    source, share = after, 1.0
                if most is None:
                    loop = self._node()
                    self._lay(EMPTY, source, loop, share)
                    self._lay(part, loop, loop, 1.0)
                    self._lay(EMPTY, loop, target, 1.0)
            case _:
                self.steps_into[target].append(_Step(source, item, share))


def _size(item: Expression) -> int:
    """The steps that it is cut into, or 0 if it holds no script and no reference."""
    match item:
        case Sequence(parts) | Choice(parts):
            total = sum(map(_size, parts))
            return total + len(parts) if total else 0
        case Repeat(part, least, most):
            return _size(part) * (most or least + 1)
    return int(isinstance(item, Script | Reference))


class _Rewriter:
    def __init__(self, flow: Flow) -> None:
        self.rules: dict[str, Expression] = {}
        self._flow = flow
        self._steps = 0
        self._names: dict[tuple[Document, str, Needs], str] = {}
        self._pending: list[tuple[Document, str, Needs]] = []
        self._copies = Counter[tuple[Document, str]]()
        self._namesakes = Counter[str]()

    def copy(self, document: Document, rule: str, wanted: Needs, use: Reference | None = None) -> Reference:
        key = (document, rule, wanted)
        if key not in self._names:
            self._copies[document, rule] += 1
            name = "".join(rule.split())
            self._namesakes[name] += 1
            require(self._copies[document, rule] <= MAX_WAYS, TOO_TANGLED)
            self._names[key] = f"{name} (copy {self._namesakes[name]})" if self._namesakes[name] > 1 else name
            self._pending.append(key)
        return Reference(self._names[key], use.path if use else None, use.line if use else None)

    def run(self) -> None:
        for document, rule, wanted in self._pending:
            self._rewrite(self._names[document, rule, wanted], _Graph(document.rules[rule]), document, wanted)

    def _rewrite(self, name: str, graph: _Graph, document: Document, wanted: Needs) -> None:
        # A path without scripts has the value of its last reference, or else its words.
        inherited = tuple(want._replace(variable=LATEST + want.variable[1:]) for want in wanted.wants)
        has_scripts = any(isinstance(step.item, Script) for steps in graph.steps_into for step in steps)
        places = [(_LAST, Needs(inherited, scripts=False, join=wanted.join.without_scripts() if wanted.join else None))]
        if has_scripts:
            places.append((_LAST, wanted._replace(scripts=True)))
        onward: defaultdict[tuple[int, Needs], list[_Way]] = defaultdict(list)
        ways = Counter[int]()
        starts = list[Expression]()
        for number, (node, needs) in enumerate(places):  # grows as places are reached
            if node == _FIRST and not needs.scripts:
                rest = Reference(f"{name} {number}")
                starts.append(_inside(self._flow.slots_around(needs), rest))
            for source, item, share in graph.steps_into[node]:
                self._steps += 1
                if share and not (isinstance(item, Script) and needs.scripts is False):
                    earlier, item = self._step_back(item, needs, document, is_whole=(source, node) == (_FIRST, _LAST))
                    if earlier.join:
                        join, text = earlier.join.written()
                        earlier = earlier._replace(join=join)
                        item = sequence([Emit(text) if text else EMPTY, item])
                    if (source, earlier) not in onward:
                        places.append((source, earlier))
                        ways[source] += 1
                    onward[source, earlier].append(_Way(item, number, share))
            require(ways[node] <= MAX_WAYS, TOO_TANGLED)
            require(self._steps <= MAX_STEPS, _TOO_LARGE)
        self._define_places(name, [onward[place] for place in places])
        self.rules[name] = Choice(tuple(starts))

    def _define_places(self, name: str, places: list[list[_Way]]) -> None:
        """A place with nothing after it is not referred to, so recursion before a silent tag still comes last."""
        ends: set[int] = set()
        for number, ways in enumerate(places):
            if not ways or (len(ways) == 1 and ways[0].target in ends and (ways[0].item, ways[0].share) == (EMPTY, 1)):
                ends.add(number)
        for number, ways in enumerate(places):
            options = []
            for item, target, share in ways:
                rest = EMPTY if target in ends else Reference(f"{name} {target}")
                options.append(_weighted(sequence([item, rest]), share))
            self.rules[f"{name} {number}"] = Choice(tuple(options))

    def _step_back(
        self, item: Expression, needs: Needs, document: Document, is_whole: bool
    ) -> tuple[Needs, Expression]:
        if isinstance(item, Script):
            if self._flow.is_unclear(item):
                tag = shorten(item.output[0][1:], 80, placeholder=" ...")
                message = f"no script is run, so the tag '{tag}' goes to labels; use plain assignments"
                document.warn(message, item.line)
            needs, output = self._flow.before_script(item, needs)
            return needs, Emit(output) if output else EMPTY
        if isinstance(item, Reference):
            owner, rule = document.targets[item.name]
            needs, wanted, captures = self._flow.before_reference(rule, needs)
            return needs, _inside(captures, self.copy(owner, rule, wanted, item))
        if needs.join and is_whole and needs.scripts is False:
            with self._flow.joining(needs.join.script):
                return needs._replace(join=None), needs.join.spelled(item)
        return needs, item


def _inside(slots: list[str], item: Expression) -> Expression:
    return Sequence((Emit(tuple(OPEN + slot for slot in slots)), item, Emit((CLOSE,) * len(slots)))) if slots else item


def _weighted(item: Expression, share: float) -> Expression:
    return item if share >= 1 else Choice((item, VOID), (share, 1 - share))
