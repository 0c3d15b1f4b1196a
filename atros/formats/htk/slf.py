"""HTK's standard lattice format (SLF), and the word networks that are written in it."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.storage import write_lines
from atros.base.text import read_text
from atros.formats.htk.text import STRING, escaped, number, unquoted
from atros.formats.plain_arcs import allowed_arcs
from atros.language.builder import Builder
from atros.language.grammar import MAX_NESTING
from atros.language.graphs import postorder
from atros.language.optimise import optimised
from atros.language.transducer import ANY_PHONE, END_LABEL, EPSILON, EPSILON_LABEL, NONE, Transducer
from atros.lexicon.lexicon import spelling

SIGN = re.compile(r"^[ \t]*(N|NODES)=\d+\s+(L|LINKS)=\d+", re.MULTILINE)
FIRST_WORD, LAST_WORD = "SENT-START", "SENT-END"
NULL = "!NULL"

# The search adds its own silences, so the words that stand for them are dropped.
_UNSPOKEN = re.compile(r"!(NULL|ENTER|EXIT)|!?SENT[-_](START|END)|(START|END)_SIL|!?SIL|<(SIL|/?S|EPS)>|SP", re.I)
_FIELD = re.compile(rf"(\w+)=({STRING})|(#.*)|\S+")
_SHORT_NAMES = {"NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E"}
_SHORT_NAMES |= {"time": "t", "acoustic": "a", "language": "l"}
_MAX_LINKS = 2_000_000


class Node(NamedTuple):
    word: str
    time: float
    inner: "Network | None"  # a sub-network, which replaces the word


class Link(NamedTuple):
    name: str
    start: str
    end: str
    word: str
    acoustic: float  # natural logarithms, whatever the file's base
    language: float
    pronunciation: float


@dataclass
class Network:
    """The content of a file, which is a grammar or a lattice."""

    header: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    depth: int = 0  # of its sub-networks
    added: int = 0  # the nodes and links that its sub-networks add when expanded

    def setting(self, name: str, default: float) -> float:
        return number(self.header[name]) if name in self.header else default

    def logarithm(self, score: str | None) -> float:
        if score is None:
            return 0.0
        base = self.setting("base", math.e)
        value = number(score)
        require(base > 0 or value > 0, "with base=0, a score must be a probability above 0")
        return value * math.log(base) if base > 0 else math.log(value)

    def ends(self) -> tuple[set[str], set[str]]:
        """The nodes where a path may start, and those where it may end."""
        nodes = self.nodes.keys()
        starts = nodes & {self.header["start"]} if "start" in self.header else nodes - {link.end for link in self.links}
        ends = nodes & {self.header["end"]} if "end" in self.header else nodes - {link.start for link in self.links}
        return starts, ends


def read_network(path: StrPath) -> Network:
    network = Network()
    named: dict[str, Network] = {}
    for line, content in enumerate(read_text(path).split("\n"), 1):
        with blame(path, line):
            content = content.strip()
            if content.startswith("#"):
                network.comments.append(content)
            elif content != ".":
                _add(network, _fields(content), named)
            elif name := network.header.get("SUBLAT", network.header.get("S")):
                named[name] = network
                network = Network()
    with blame(path):
        for part in (*named.values(), network):
            nodes, links = len(part.nodes), len(part.links)
            require(
                (part.setting("N", -1), part.setting("L", -1)) == (nodes, links),
                f"there are {nodes} nodes and {links} links, which N= and L= must say; copy the file again",
            )
    return network


def spoken(word: str) -> str:
    return "" if _UNSPOKEN.fullmatch(word) else word


def read_slf(path: StrPath) -> Transducer:
    """Words may be on nodes or links. Of a lattice's scores, only the language model's are kept."""
    builder = Builder()
    with blame(path):
        builder.end(_lay_out(read_network(path), builder, builder.state()))
        return optimised(builder)


def _fields(line: str) -> dict[str, str]:
    fields = {}
    for found in _FIELD.finditer(line):
        if not found[3]:
            require(found[1], f"expected NAME=VALUE where {found[0]!r} stands; correct it")
            fields[_SHORT_NAMES.get(found[1], found[1])] = unquoted(found[2])
    return fields


def _add(network: Network, fields: dict[str, str], named: dict[str, Network]) -> None:
    word = fields.get("W", NULL)
    if "I" in fields:
        require("L" not in fields or fields["L"] in named, "this sub-network is not defined; put it above this line")
        inner = named.get(fields.get("L", ""))
        network.nodes[fields["I"]] = Node(word, number(fields.get("t", "0")), inner)
        if inner:
            network.depth = max(network.depth, inner.depth + 1)
            network.added += len(inner.nodes) + len(inner.links) + inner.added
            require(network.depth <= MAX_NESTING, f"sub-networks nest over {MAX_NESTING} deep; write some of them out")
            require(network.added <= _MAX_LINKS, f"sub-networks add over {_MAX_LINKS:,} nodes and links; use fewer")
    elif "J" in fields:
        require({fields.get("S"), fields.get("E")} <= network.nodes.keys(), "S= and E= must name nodes defined above")
        scores = (network.logarithm(fields.get(name)) for name in ("a", "l", "r"))
        network.links.append(Link(fields["J"], fields["S"], fields["E"], word, *scores))
    else:
        network.header |= fields


def _lay_out(network: Network, builder: Builder, source: int) -> int:
    """Adds the network after the state `source`, and returns the state where it ends."""
    before = {name: builder.state() for name in network.nodes}
    after = {}
    for name, node in network.nodes.items():
        if node.inner:
            after[name] = _lay_out(node.inner, builder, before[name])
        else:
            after[name] = builder.state()
            builder.arc(before[name], spoken(node.word) or EPSILON, after[name])
    for link in network.links:
        builder.arc(after[link.start], spoken(link.word) or EPSILON, before[link.end], link.language)
    first, last = network.ends()
    require(len(first) == len(last) == 1, "exactly one node must have no link into it, and one none out of it")
    builder.arc(source, EPSILON, before[first.pop()])
    return after[last.pop()]


def write_slf(transducer: Transducer, path: StrPath) -> None:
    """The sentences alone, with calls written out and words on nodes, where HVite wants them."""
    require((transducer.backoff == NONE).all(), "this is an n-gram, not a grammar; give its ARPA file to HBuild")
    require(ANY_PHONE not in transducer.word_labels, "a word network cannot hold a wildcard; remove it from the task")
    words = [FIRST_WORD, LAST_WORD]
    links: list[tuple[int, int, float]] = []
    nodes: dict[tuple[str, tuple[int, ...]], int] = {}
    waiting: list[tuple[int, ...]] = []

    def node(word: str, stack: tuple[int, ...]) -> int:
        """The node of `word` that leads to `stack`: the states to return to, and then the present one."""
        if (word, stack) not in nodes:
            nodes[word, stack] = len(words)
            words.append(word)
            if word == NULL:
                waiting.append(stack)
            else:
                links.append((nodes[word, stack], node(NULL, stack), 0.0))
        return nodes[word, stack]

    links.append((0, node(NULL, (transducer.start,)), 0.0))
    for stack in waiting:
        callers = stack[:-1]
        if len({*callers}) < len(callers) or len(links) > _MAX_LINKS:
            raise AtrosError("this grammar is recursive, or too large when written out; simplify it")
        for label, target, weight, _ in allowed_arcs(transducer, stack[-1]):
            if label == END_LABEL:
                end = node(NULL, callers) if callers else 1
            elif (callee := int(transducer.callee[label])) != NONE:
                end = node(NULL, (*callers, target, callee))
            else:
                end = node(NULL if label == EPSILON_LABEL else spelling(transducer.words[label]), (*callers, target))
            links.append((nodes[NULL, stack], end, weight + 0.0))  # adding zero turns -0.0 into 0.0
    write_lines(path, _lines(words, links))


def _lines(words: list[str], links: list[tuple[int, int, float]]) -> list[str]:
    """Dead ends are left out, since HTK would take each for the end of the network."""
    sources: dict[int, list[int]] = {}
    for start, end, _ in links:
        sources.setdefault(end, []).append(start)
    alive = {old: new for new, old in enumerate(sorted(postorder([1], lambda end: sources.get(end, ()), set())))}
    kept = [(alive[start], alive[end], weight) for start, end, weight in links if end in alive]
    return [
        "VERSION=1.0",
        f"N={len(alive)} L={len(kept)}",
        *(f"I={new} W={escaped(words[old])}" for old, new in alive.items()),
        *(f"J={j} S={start} E={end} l={weight:.6f}" for j, (start, end, weight) in enumerate(kept)),
    ]
