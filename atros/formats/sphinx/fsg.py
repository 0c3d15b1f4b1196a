"""Sphinx's finite-state grammars (.fsg)."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_text
from atros.language.builder import UNSPOKEN, Builder
from atros.language.optimise import optimised
from atros.language.transducer import EPSILON, Transducer

_COMMENT = re.compile(r"(?<!\S)#.*")
_SILENT = {"<sil>", *UNSPOKEN}  # Sphinx saves its optional silences as arcs; our search adds its own
_ROUNDING = 1e-3  # Sphinx's integer logarithms can come back as a probability just over 1
_MAX_WEIGHT = 1e30


class _Transition(NamedTuple):
    word: str
    target: int
    weight: float


def read_sphinx_fsg(path: StrPath) -> Transducer:
    builder = Builder()
    start = builder.state()
    states: defaultdict[int, int] = defaultdict(builder.state)
    transitions: defaultdict[int, list[_Transition]] = defaultdict(list)
    count = 0

    def state(text: str) -> int:
        require(count, "the number of states is not known yet; put a NUM_STATES line above this one")
        require(0 <= int(text) < count, f"there is no state {text}; use 0 to {count - 1}, or raise NUM_STATES")
        return states[int(text)]

    for line, content in enumerate(read_text(path).rstrip().split("\n"), 1):
        try:
            match _COMMENT.sub("", content).split():
                case ["TRANSITION" | "T", source, target, written, *words] if len(words) < 2:
                    weight = float(written)
                    word = words[0] if words and words[0] not in _SILENT else EPSILON
                    require(0 <= weight <= _MAX_WEIGHT, f"{written} is not a probability; use 0 to 1")
                    if weight:
                        transitions[state(source)].append(_Transition(word, state(target), weight))
                case ["NUM_STATES" | "N", number]:
                    count = int(number)
                case ["START_STATE" | "S", number]:
                    builder.arc(start, EPSILON, state(number))
                case ["FINAL_STATE" | "F", number]:
                    builder.end(state(number))
                case ["FSG_END", *_]:
                    break
                case [first, *_] if first != "FSG_BEGIN":
                    raise ValueError
        except ValueError:
            expected = "NUM_STATES, START_STATE or FINAL_STATE and a number, or TRANSITION FROM TO PROBABILITY [WORD]"
            raise AtrosError(f"expected {expected}; correct this line", path, line) from None
        except AtrosError as error:
            raise AtrosError(error.cause, path, line) from None
    else:
        raise AtrosError("the file stops before FSG_END; add that line, or copy the file again", path, line)
    for origin, leaving in transitions.items():
        _add_arcs(builder, origin, leaving)
    with blame(path):
        return optimised(builder)


def _add_arcs(builder: Builder, source: int, transitions: list[_Transition]) -> None:
    """Sphinx's converter can leave JSGF's weights as they were written, so any over 1 shows them to be relative."""
    weights = [transition.weight for transition in transitions]
    total = sum(weights) if max(weights) > 1 + _ROUNDING else 1.0
    for word, target, weight in transitions:
        builder.arc(source, word, target, min(math.log(weight) - math.log(total), 0.0))
