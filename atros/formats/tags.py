"""The meaning of a foreign grammar's tags: assignments fill the intent and slots, and the rest are labels."""

import json
import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from atros.grammar.hand_written import literal
from atros.language.meaning import INTENT, LABEL, fixed_slot
from atros.language.transducer import Output
from atros.language.values import CHECKSUMS, FORMS, VALUE

_ASSIGNMENT = re.compile(
    r"""\ ?(?P<script>(?:out|this|\$)\.)?(?P<name>\w[\w.-]*)\ ?=\ ?
        (?:(?P<quote>["'])(?P<quoted>(?:(?!(?P=quote))[^\\])*)(?P=quote)\ ?|(?P<bare>[^;="']+))(?:;|$)""",
    re.VERBOSE,
)

_VERBATIM = "atros:"  # our own symbols follow, for what no assignment can say
_SYMBOL = re.compile(
    rf"""[@\[BI\#!<~=$_][^\x1f]* | \^ | : | \|(?:{"|".join(CHECKSUMS)})
       | \](?:{"|".join(map(re.escape, FORMS))}) | \+-?[0-9]{{1,30}}(?:\.[0-9]{{1,30}})?
       | (?:\?[0-9]{{1,9}} | >(?:[0-9]{{1,9}}(?:,[0-9]{{1,9}})*)?) \ [^\x1f]*""",
    re.VERBOSE,
)


class Tag(NamedTuple):
    output: Output
    captures: tuple[str, ...] = ()  # the slots that take the words of the tagged item


def read_tag(text: str) -> Tag:
    text = " ".join(text.split())  # which also removes the character that separates our symbols
    label = Tag((LABEL + text,))
    position = 0
    if text.startswith(_VERBATIM):
        symbols = tuple(map(unquote, text.removeprefix(_VERBATIM).split(",")))
        return Tag(symbols) if all(map(_is_symbol, symbols)) else label
    output: list[str] = []
    captures: list[str] = []
    while position < len(text):
        if not (found := _ASSIGNMENT.match(text, position)):
            return label
        position = found.end()
        name = found["name"]
        value = found["quoted"] if found["quote"] else literal(found["bare"].strip())
        if value == "$" and not found["quote"]:
            captures += (name,)
        elif found["script"] and found["bare"] and isinstance(value, str):
            return label  # an expression, and no script is run
        else:
            output += (f"{INTENT}{value}",) if name == "intent" else fixed_slot(name, value)
    return Tag(tuple(output), tuple(captures))


def write_tag(output: Output) -> str:
    """One that `read_tag` turns back into this output. It has no space, brace or backslash."""
    first = output[0][1:]
    for plain in f"intent={first}", f"{first}={''.join(output[1:2])[1:]}", first:
        if re.fullmatch(r'[^\W\d][\w.="-]*', plain, re.ASCII) and read_tag(plain) == Tag(output):
            return plain
    return _VERBATIM + ",".join(quote(symbol, safe="@[]=+#!<>?^") for symbol in output)


def _is_symbol(symbol: str) -> bool:
    try:
        if symbol.startswith(VALUE):
            json.loads(symbol[1:])
    except (ValueError, RecursionError):
        return False
    return bool(_SYMBOL.fullmatch(symbol))
