"""A WFST in OpenFst's text form, as `fstprint` writes it. Its weights are costs: negative natural logarithms."""

import math
import re
from collections import defaultdict
from pathlib import Path

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.storage import write_lines
from atros.base.text import read_text
from atros.formats.plain_arcs import FINAL, flat_arcs
from atros.formats.tags import Tag, read_tag, write_tag
from atros.language.builder import UNSPOKEN, Builder
from atros.language.graphs import components
from atros.language.meaning import INSIDE_TAG
from atros.language.optimise import optimised
from atros.language.transducer import EPSILON, Output, Transducer

# Names in use for epsilon, and Kaldi's disambiguation symbols, which are not spoken either.
_EPSILON_NAMES = re.compile(r"<eps>|<epsilon>|ε|&#949;|#\d+")
_MAX_COST = 1e30  # sums of costs must still fit a float32

_Rows = dict[int, list[str]]  # fields by line


def read_openfst_text(path: StrPath, sources: list[Path] | None = None) -> Transducer:
    """The symbol tables that were read are added to `sources`."""
    with blame(path):
        rows = _rows(path)
        require(rows, "the file is empty; check the path")
        arcs = {line: fields for line, fields in rows.items() if len(fields) > 2}
        width = 3 if _is_acceptor(arcs) else 4
        for line, fields in rows.items():
            if len(fields) not in (1, 2, width, width + 1) or not all(map(str.isdecimal, _states(fields))):
                expected = f"FROM TO {'WORD' if width == 3 else 'WORD OUTPUT'} [COST], or STATE [COST] for an end"
                raise AtrosError(f"expected {expected}; correct this line", line=line)
        if arcs and all(label.isdecimal() for fields in arcs.values() for label in fields[2:width]):
            for column, side in zip(range(2, width), "io", strict=False):
                table = _table_beside(Path(path), side)
                _name_labels(arcs, column, table)
                if sources is not None and table not in sources:
                    sources.append(table)
        return optimised(_builder(rows, width))


def write_openfst_text(transducer: Transducer, path: Path) -> None:
    """Also writes the symbol tables that `fstcompile` needs: G.isyms and G.osyms for G.fst.txt."""
    tables = [path.with_name(f"{path.name.partition('.')[0]}.{side}syms") for side in "io"]
    require(path not in tables, f"{path.name} is the name of a symbol table; end the output's name in .fst")
    words = {EPSILON: None}
    tags: dict[Output, str] = {(): EPSILON}
    lines = []
    for source, target, word, weight, output in flat_arcs(transducer):
        words[word] = None
        if output not in tags:
            tags[output] = write_tag(output)
        lines.append(f"{source}\t{target}\t{word}\t{tags[output]}\t{0.0 - weight:.7g}")
    for word in words:
        require(word.split() == [word], f"OpenFst text cannot hold the space in the word {word!r}; remove it")
    for table, symbols in zip(tables, (words, tags.values()), strict=True):
        write_lines(table, [f"{symbol}\t{number}" for number, symbol in enumerate(symbols)])
    write_lines(path, [*lines, str(FINAL)])


def _rows(path: StrPath) -> _Rows:
    return {line: fields for line, text in enumerate(read_text(path).split("\n"), 1) if (fields := text.split())}


def _states(fields: list[str]) -> list[str]:
    return fields[:2] if len(fields) > 2 else fields[:1]


def _is_acceptor(arcs: _Rows) -> bool:
    """Four fields can end in an output or a cost. Whole numbers alone are outputs, as `fstcompile` assumes."""
    for fields in arcs.values():
        if len(fields) in (3, 5):
            return len(fields) == 3
    lasts = [fields[-1] for fields in arcs.values()]
    return not any(math.isnan(_number(last)) for last in lasts) and not all(map(str.isdecimal, lasts))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _table_beside(path: Path, side: str) -> Path:
    stem = path.name.partition(".")[0]
    names = [f"{stem}.{side}syms", f"{stem}.syms", f"{side}syms.txt", "words.txt"]
    for name in names:
        if (table := path.with_name(name)).is_file():
            return table
    raise AtrosError(f"its labels are numbers; put their symbol table beside it as {' or '.join(names)}")


def _name_labels(arcs: _Rows, column: int, table: Path) -> None:
    symbols = {}
    for line, fields in _rows(table).items():
        if len(fields) != 2 or not fields[1].isdecimal():
            raise AtrosError("expected SYMBOL NUMBER; correct this line", table, line)
        symbols[fields[1]] = fields[0]
    symbols["0"] = EPSILON
    for line, fields in arcs.items():
        if fields[column] not in symbols:
            cause = f"label {fields[column]} is not in {table.name}; use the table that this file was made with"
            raise AtrosError(cause, line=line)
        fields[column] = symbols[fields[column]]


def _builder(rows: _Rows, width: int) -> Builder:
    builder = Builder()
    states = defaultdict(builder.state, {next(iter(rows.values()))[0]: builder.state()})
    epsilon_targets: defaultdict[str, list[str]] = defaultdict(list)
    negative_arcs: _Rows = {}
    for line, fields in rows.items():
        (written,) = fields[width if len(fields) > 2 else 1 :] or ["0"]
        cost = _number(written)
        if math.isnan(cost) or cost <= -_MAX_COST:
            raise AtrosError(f"{written} is not a cost; write a number such as 0.5", line=line)
        if cost > _MAX_COST:
            continue
        if len(fields) <= 2:
            builder.end(states[fields[0]], -cost)
            continue
        source, target, word, *output = fields[:width]
        if word in UNSPOKEN or _EPSILON_NAMES.fullmatch(word):
            word = EPSILON
            epsilon_targets[source].append(target)
            if cost < 0:
                negative_arcs[line] = [source, target]
        tag = read_tag(output[0]) if output and not _EPSILON_NAMES.fullmatch(output[0]) else Tag(())
        captures = tuple(INSIDE_TAG + slot for slot in tag.captures if word != EPSILON)
        builder.arc(states[source], word, states[target], -cost, tag.output + captures)

    # A loop that gains weight without a word would have no best path.
    component_of = {state: component[0] for component in components(epsilon_targets) for state in component}
    for line, (source, target) in negative_arcs.items():
        if component_of[source] == component_of[target]:
            raise AtrosError("this arc has a negative cost on a loop without words; make it zero or more", line=line)
    return builder
