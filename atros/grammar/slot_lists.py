"""The entries of a slot's list, and the expression that accepts any one of them."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from atros.base.errors import AtrosError, require
from atros.grammar.hand_written import literal, numbered_lines, suggestion
from atros.grammar.template import MARKS, ListLookup, one_of, parse_template
from atros.grammar.template_speech import Speech
from atros.language import meaning
from atros.language.builder import Builder
from atros.language.grammar import Call, Emit, Expression, Sequence, Word
from atros.language.linking import with_callees
from atros.language.transducer import LIST_PREFIX, NONE, Output, Transducer

_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*)"')  # as a spreadsheet may save it


class Entry(NamedTuple):
    say: str
    value: Any = None  # without one, a name stands for itself as written, and a template for what was said
    weight: float | None = None
    is_template: bool = False
    path: Path | None = None  # with the line, for messages
    line: int | None = None
    translation: Output = ()


def filling(slot: str, lists: Iterable[str], form: str = "") -> Expression:
    """An entry of any of the lists, as the slot's value."""
    calls = one_of((Call(LIST_PREFIX + name), None) for name in lists)
    return Sequence((Emit((meaning.OPEN + slot,)), calls, Emit((meaning.CLOSE + form,))))


def list_expression(entries: Iterable[Entry], speech: Speech, lists: ListLookup) -> Expression:
    alternatives = []
    for entry in entries:
        try:  # `blame` would be a tenth of the work on a long list
            said = _expression(entry, speech, lists)
        except AtrosError as error:
            raise (error if error.path else AtrosError(error.cause, entry.path, entry.line)) from None
        alternatives.append((Sequence((said, Emit(entry.translation))) if entry.translation else said, entry.weight))
    return one_of(alternatives)


def with_lists(transducer: Transducer, lists: Mapping[str, Mapping[str, Any]], speech: Speech) -> Transducer:
    """Each of these lists gets new names, with their values."""
    calls = (transducer.words[label] for label in (transducer.callee != NONE).nonzero()[0])
    known = [name.removeprefix(LIST_PREFIX) for name in calls if name.startswith(LIST_PREFIX)]
    for name in lists:
        require(name in known, f"the task has no list '{name}'; {suggestion(name, known)}")
    return with_callees(transducer, {LIST_PREFIX + name: _trie(values, speech) for name, values in lists.items()})


def _trie(values: Mapping[str, Any], speech: Speech) -> Transducer:
    """Far quicker to make than a compiled list, as a turn of a dialogue needs, though it shares no endings."""
    builder, children, ended = Builder(), dict[tuple[int, str], int](), set[tuple[int, Output]]()
    root = builder.state()
    for name, value in values.items():
        if not (ways := speech.ways_to_say(name)):
            raise AtrosError(f"'{name}' has nothing to say in it; write it in words")
        try:
            output = (meaning.value(value),)
        except (TypeError, ValueError) as error:
            raise AtrosError(f"the value of '{name}' is {value!r}; give what JSON can hold") from error
        for words in ways:
            state = root
            for word in words:
                if (child := children.get((state, word))) is None:
                    builder.arc(state, word, child := builder.state())
                    children[state, word] = child
                state = child
            if (state, output) not in ended:  # names with the same words keep their own values
                ended.add((state, output))
                builder.end(state, output=output)
    return builder.build(root)


def read_names(path: Path) -> list[Entry]:
    """A name on each line, and after tabs perhaps its value and its weight."""
    entries = []
    for line, text in numbered_lines(path):
        say, value, weight, *extra = (*map(_cell, text.split("\t")), "", "")
        if (say or value) and not say.startswith("# "):
            if any(extra):
                raise AtrosError("this line has too many tabs; write a name, a value and a weight at most", path, line)
            share = weight_of(weight, path, line) if weight else None
            entries.append(Entry(say, literal(value) if value else None, share, False, path, line))
    return entries


def weight_of(text: str, path: Path | None, line: int) -> float:
    if not re.fullmatch(r"([0-9]*+\.)?[0-9]++([eE][-+]?[0-9]{1,2})?", text):
        raise AtrosError(f"'{text}' is not a weight; write a number from zero up, such as 0.5 or 3", path, line)
    return float(text)


def _cell(text: str) -> str:
    text = " ".join(text.split())
    return quoted[1].replace('""', '"').strip() if (quoted := _QUOTED_CELL.fullmatch(text)) else text


def _expression(entry: Entry, speech: Speech, lists: ListLookup) -> Expression:
    """The value comes last, so that entries share their beginnings."""
    name = entry.say
    if entry.is_template and MARKS.search(name):
        written = parse_template(name, lists, entry.path, entry.line)
        parts = written.items if isinstance(written, Sequence) else (written,)
        if len(texts := [part.text for part in parts if isinstance(part, Word)]) < len(parts):
            said = speech.of_template(written)
            return said if entry.value is None else Sequence((said, Emit((meaning.value(entry.value),))))
        name = "".join(texts)  # its only notation was escapes
    words = speech.of_name(name)
    require(words, f"'{name}' has nothing to say in it; write it in words, and give it a value")
    value = name if entry.value is None else entry.value
    is_as_said = value == " ".join(word.text if isinstance(word, Word) else "\0" for word in words)
    return Sequence(words if is_as_said else (*words, Emit((meaning.value(value),))))
