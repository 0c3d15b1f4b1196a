"""The `translation` of a written task: text, `{slot}`, and `[text that goes with a {slot}]`."""

import re
from collections.abc import Collection, Iterator

from atros.base.errors import require
from atros.grammar.hand_written import suggestion
from atros.language.grammar import MAX_NESTING
from atros.language.meaning import PLACE, only_with, target
from atros.language.transducer import Output
from atros.language.translation import split_target

_PIECE = re.compile(r"\{(?P<slot>[^\[\]{}]+)\}|(?P<text>(?:\\.|[^\[\]{}])+)|.")


def parse_translation(text: str, slots: Collection[str] = ()) -> Output:
    return _group(_PIECE.finditer(text), slots, 0)


def _group(pieces: Iterator[re.Match[str]], slots: Collection[str], depth: int) -> Output:
    """All up to the closing bracket or, at depth zero, the end."""
    require(depth <= MAX_NESTING, f"brackets nest over {MAX_NESTING} deep; remove some")
    output, placed = tuple[str, ...](), list[str]()
    for piece in pieces:
        if piece["text"]:
            output += tuple(map(target, split_target(re.sub(r"\\(.)", r"\1", piece["text"]))))
        elif piece["slot"]:
            slot = piece["slot"].strip()
            cure = suggestion(slot, slots) if slots else "write the words themselves"
            require(slot in slots, f"there is no slot {{{slot}}} to translate here; {cure}")
            output += (PLACE + slot,)
            placed.append(slot)
        elif piece[0] == "[":
            output += _group(pieces, slots, depth + 1)
        else:
            require(
                piece[0] == "]" and depth, f"this translation has a stray {piece[0]}; remove it or write \\{piece[0]}"
            )
            require(placed, "brackets in a translation need a {slot} to depend on; add one or remove them")
            for slot in placed:
                output = only_with(slot, output)
            return output
    require(not depth, "a [ of this translation is not closed; add its ]")
    return output
