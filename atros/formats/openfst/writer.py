"""Writes a task as OpenFst text, with the two symbol tables that `fstcompile` needs."""

from pathlib import Path

from atros.base.errors import require
from atros.base.storage import write_lines
from atros.formats.plain_arcs import FINAL, flat_arcs
from atros.formats.tags import write_tag
from atros.language.transducer import EPSILON, Output, Transducer


def write_openfst_text(transducer: Transducer, path: Path) -> None:
    """The tables of G.fst.txt are G.isyms and G.osyms."""
    tables = [path.with_name(f"{path.name.partition('.')[0]}.{side}syms") for side in "io"]
    require(path not in tables, f"{path.name} is the name of a symbol table; end the output's name in .fst")
    words, tags, lines = {EPSILON: None}, dict[Output, str]({(): EPSILON}), []
    for source, target, word, weight, output in flat_arcs(transducer):
        words[word] = None
        tag = tags.get(output) or tags.setdefault(output, write_tag(output))
        lines.append(f"{source}\t{target}\t{word}\t{tag}\t{0.0 - weight:.7g}")
    for word in words:
        require(word.split() == [word], f"OpenFst text cannot hold the space in the word {word!r}; remove it")
    for table, symbols in zip(tables, (words, tags.values()), strict=True):
        write_lines(table, [f"{symbol}\t{number}" for number, symbol in enumerate(symbols)])
    write_lines(path, [*lines, str(FINAL)])
