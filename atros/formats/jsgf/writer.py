"""Writes a grammar as JSGF, with one rule for each state."""

import math
import re
from collections.abc import Iterator

from atros.base.errors import StrPath, require
from atros.base.storage import write_lines
from atros.formats.plain_arcs import allowed_arcs
from atros.formats.tags import write_tag
from atros.language.transducer import END_LABEL, EPSILON_LABEL, NONE, Arc, Transducer


def write_jsgf(transducer: Transducer, path: StrPath, name: str) -> None:
    require((transducer.backoff == NONE).all(), "this backs off, which JSGF cannot; write it as ARPA or OpenFst text")
    header = ["#JSGF V1.0 UTF-8;", f"grammar {re.sub(r'[^A-Za-z0-9_]|^(?![A-Za-z])', '_', name)};", ""]
    write_lines(path, [*header, f"public <sentence> = <s{transducer.start}>;", *_rules(transducer)])


def _rules(transducer: Transducer) -> Iterator[str]:
    for state in range(transducer.state_count):
        arcs = allowed_arcs(transducer, state)
        best = max((arc.weight for arc in arcs), default=0.0)
        is_weighted = any(arc.weight != best for arc in arcs)
        weights = [f"/{math.exp(max(arc.weight - best, -700)):.6g}/ " if is_weighted else "" for arc in arcs]
        ways = [weight + _way(transducer, arc) for weight, arc in zip(weights, arcs, strict=True)]
        yield f"<s{state}> = " + ("\n    | ".join(ways) or "<VOID>") + ";"


def _way(transducer: Transducer, arc: Arc) -> str:
    """A tag follows its item, and our symbols come before their word, so they get an item of their own."""
    items = [f"<NULL> {{{write_tag(arc.output)}}}"] if arc.output else []
    callee = transducer.callee[arc.label]
    if callee != NONE:
        items.append(f"<s{callee}>")
    elif arc.label not in (EPSILON_LABEL, END_LABEL):
        items.append(_token(transducer.words[arc.label]))
    if arc.label != END_LABEL:
        items.append(f"<s{arc.target}>")
    return " ".join(items) or "<NULL>"


def _token(word: str) -> str:
    return word if re.fullmatch(r"[\w'.-]+", word) else '"' + re.sub(r'["”\\]', r"\\\g<0>", word) + '"'
