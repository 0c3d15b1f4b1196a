"""Draws a task, in the DOT language of Graphviz."""

from collections import defaultdict
from collections.abc import Iterator

from atros.base.errors import StrPath, require
from atros.base.storage import write_lines
from atros.formats.plain_arcs import allowed_arcs
from atros.language.transducer import END_LABEL, EPSILON_LABEL, NONE, Arc, Transducer

MAX_STATES = 2000  # Graphviz takes minutes to lay out more, and nobody could read them
_MAX_LINES = 8  # on one arrow
_MAX_LINE_LENGTH = 80


def write_dot(transducer: Transducer, path: StrPath) -> None:
    states = transducer.state_count
    require(states <= MAX_STATES, f"this has {states:,} states and a drawing holds {MAX_STATES:,}; draw a part of it")
    header = ["digraph task {", "rankdir=LR", "node [shape=circle]"]
    write_lines(path, [*header, *_entries(transducer), *_arrows(transducer), "}"])


def _entries(transducer: Transducer) -> Iterator[str]:
    """A list is drawn once, apart from the sentences that call it."""
    called = [(word, state) for word, state in zip(transducer.words, transducer.callee, strict=True) if state != NONE]
    for number, (name, state) in enumerate([("start", transducer.start), *called]):
        yield f"entry{number} [shape=plaintext label={_quoted([name])}]"
        yield f"entry{number} -> {state}"


def _arrows(transducer: Transducer) -> Iterator[str]:
    for state in range(transducer.state_count):
        captions: defaultdict[str, list[str]] = defaultdict(list)
        for arc in allowed_arcs(transducer, state):
            if arc.label != END_LABEL:
                captions[str(arc.target)].append(_caption(transducer, arc))
            elif arc.output:
                yield f'end{state} [shape=doublecircle label=""]'
                captions[f"end{state}"].append(_caption(transducer, arc))
            else:
                yield f"{state} [shape=doublecircle]"
        for target, lines in captions.items():
            if len(lines) > _MAX_LINES:
                lines[_MAX_LINES:] = [f"and {len(lines) - _MAX_LINES} more"]
            yield f"{state} -> {target} [label={_quoted(lines)}]"
        if (backoff := transducer.backoff[state]) != NONE:
            yield f"{state} -> {backoff} [style=dashed]"


def _caption(transducer: Transducer, arc: Arc) -> str:
    word = "ε" if arc.label in (EPSILON_LABEL, END_LABEL) else transducer.words[arc.label]
    output = f" : {' '.join(arc.output)}" if arc.output else ""
    cost = f" / {-arc.weight:.2f}" if abs(arc.weight) >= 0.005 else ""
    return word + output + cost


def _quoted(lines: list[str]) -> str:
    """Graphviz gives a meaning to backslashes and to HTML's entities, even in quotes."""
    printable = ("".join(char if char.isprintable() else " " for char in line[:_MAX_LINE_LENGTH]) for line in lines)
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(line.translate(escapes) for line in printable) + '"'
