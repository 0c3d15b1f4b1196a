"""Reads a grammar or language model in any foreign format."""

import re
from pathlib import Path

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_bytes, read_text
from atros.formats import arpa, julius
from atros.formats.htk import slf as htk_slf
from atros.formats.jsgf.reader import read_jsgf
from atros.formats.openfst import read_openfst_text
from atros.formats.sphinx import lm as sphinx_lm
from atros.formats.sphinx.fsg import read_sphinx_fsg
from atros.formats.srgs import grammar as srgs
from atros.grammar.written_task import WrittenTask
from atros.language.compact_ngram import is_compact_ngram, read_compact_ngram

_SIGNS = {
    "srgs": srgs.SIGN,
    "arpa": arpa.HEADER,
    "fsg": re.compile(r"^[ \t]*FSG_BEGIN\b", re.MULTILINE),
    "jsgf": re.compile(r"^[ \t]*(#(?i:JSGF)|grammar\s+[^\s;]+\s*;|(public\s*)?<[^<>\s]+>\s*=)", re.MULTILINE),
    "slf": htk_slf.SIGN,
    "julius": julius.SIGN,
    "fst": re.compile(r"\A(\s*\d+([ \t]+\S+)?[ \t]*\n)?\s*\d+[ \t]+\d+[ \t]+\S"),
}
# For a file too broken to show a sign, since its own reader can best say what is wrong.
_EXTENSIONS = {
    ".arpa": "arpa",
    ".lm": "arpa",
    ".fsg": "fsg",
    ".gram": "jsgf",
    ".jsgf": "jsgf",
    ".fst": "fst",
    ".slf": "slf",
    ".abnf": "srgs",
    ".grxml": "srgs",
    ".srgs": "srgs",
    ".grammar": "julius",
    ".voca": "julius",
}
_REFUSALS = {
    b"\xd6\xfd\xb2\x7e": "this is a binary OpenFst file; write it as text with fstprint",
    b"Darpa Trigram LM": "this is a Sphinx DMP file; convert it to ARPA with sphinx_lm_convert",
    b"mmap lm ": "this is a binary KenLM file; use the ARPA file that it was built from",
}


class UnknownFormatError(AtrosError):
    """The file shows no sign of any format here, so another reader may try it."""


def read_language(path: StrPath) -> WrittenTask:
    sources = [Path(path)]
    with blame(path):
        match _format(Path(path)):
            case "srgs":
                return srgs.read_srgs(Path(path))
            case "julius":
                return julius.read_julius(Path(path))
            case "lm.bin":
                transducer = sphinx_lm.read_sphinx_lm(path).to_transducer()
            case "compact":
                transducer = read_compact_ngram(path).to_transducer()
            case "arpa":
                transducer = arpa.read_arpa(path).to_transducer()
            case "fsg":
                transducer = read_sphinx_fsg(path)
            case "slf":
                transducer = htk_slf.read_slf(path)
            case "jsgf":
                return read_jsgf(path)
            case _:
                transducer = read_openfst_text(path, sources)
    return WrittenTask(transducer, sources)


def _format(path: Path) -> str:
    if is_compact_ngram(path):
        return "compact"
    head = read_bytes(path)[:32]
    if head.startswith(sphinx_lm.MAGIC):
        return "lm.bin"
    for magic, refusal in _REFUSALS.items():
        if head.startswith(magic) or head[4:].startswith(magic):  # DMP files begin with a length
            raise AtrosError(refusal)
    text = read_text(path, "latin-1")  # any bytes will do: the signs are ASCII, and JSGF may declare an encoding
    if not text or text.isspace():
        raise AtrosError("the file is empty; check the path")
    for name, sign in _SIGNS.items():
        if sign.search(text):
            return name
    if hint := _EXTENSIONS.get(Path(path.name.lower().removesuffix(".gz")).suffix):
        return hint
    require(not _is_symbol_table(text), "this is a symbol table; name the OpenFst text that uses it")
    require(not re.match(r"\s*\$\w+\s*=", text), "this is a grammar for HTK's HParse; name the network that it makes")
    raise UnknownFormatError("this is not ARPA, Sphinx .lm.bin or FSG, JSGF, SRGS, SLF or OpenFst text")


def _is_symbol_table(text: str) -> bool:
    """Hardly a symbol comes twice in one, as "channel" would in a list of sentences."""
    rows = [line.split() for line in text.split("\n") if line.strip()]
    is_numbered = len(rows) > 1 and all(len(row) == 2 and row[1].isdecimal() for row in rows)
    return is_numbered and len({row[0] for row in rows}) > 0.9 * len(rows)
