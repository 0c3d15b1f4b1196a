"""A plain list of sentences, one to a line."""

import re
from pathlib import Path

from atros.audio import AUDIO_SUFFIXES
from atros.base.errors import AtrosError, blame, require
from atros.grammar.hand_written import language_code, numbered_lines
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import WrittenTask
from atros.language.compiler import compile_grammar
from atros.language.grammar import Choice, Sequence

SUFFIXES = ("", ".txt", ".text", ".list", ".corpus")

_LANGUAGE = re.compile(r"#\s*language:\s*(\S+)", re.IGNORECASE)
# A bullet or an item's number. A dash before a key is YAML's, and stays to show that.
_MARKER = re.compile(r"^(-(?!\s+\w+:(\s|$))|[*+\u2022\u25e6\u25aa\u00b7\u2013\u2014]|\(?\d{1,4}[.)])\s+")
# Nearly any text could pass for sentences, so a broken grammar or a wrong file has to be told by its looks.
_IN_ANY_LINE = {
    "a grammar, a template or a manifest": re.compile(r"[\[\]{}<>|=\\]|^#\S"),
    "YAML": re.compile(r"^\w+:$|^- "),
    "a list of recordings": re.compile(rf"\w({'|'.join(map(re.escape, AUDIO_SUFFIXES))})\b", re.IGNORECASE),
}
_IN_MOST_LINES = {
    "a table": re.compile(r"\t|^[^\s,;]++[,;][^\s\d]"),
    "a dictionary": re.compile(r"^\S++(\s++([B-DF-HJ-NP-TV-Z]H?|NG|[AEIOU][AEHORWY][012]?)){2,}+$"),
    "transcripts with ids": re.compile(r"^(?=\S*\d)(?=\S*[a-zA-Z_-])\S{4,}+\s|\([\w-]{0,99}\d\w{0,99}\)$"),
}


def read_sentence_list(path: Path, default_language: str = "") -> WrittenTask:
    lines = [(number, text.strip()) for number, text in numbered_lines(path)]
    language = default_language
    if lines and (stated := _LANGUAGE.fullmatch(lines[0][1])):
        language = language_code(stated[1])
        del lines[0]
    lines = [(number, _MARKER.sub("", text)) for number, text in lines if not text.startswith("# ") and text != "#"]
    _check_looks(lines, path)
    verbaliser = Verbaliser(language or "en")
    sentences = []
    for number, text in lines:
        with blame(path, number):
            if words := verbaliser.of_name(text):
                sentences.append(Sequence(words))
    require(sentences, "there are no sentences here; write one on each line")
    return WrittenTask(compile_grammar(Choice(tuple(sentences))), [], language=language)


def _check_looks(lines: list[tuple[int, str]], path: Path) -> None:
    for signs, most in (_IN_ANY_LINE, 0), (_IN_MOST_LINES, 0.9 * len(lines)):
        for kind, sign in signs.items():
            found = [number for number, text in lines if sign.search(text)]
            if len(found) > most:
                cure = "check the path and the file's extension, or leave only the words"
                raise AtrosError(f"this looks like {kind}, not like plain sentences; {cure}", path, found[0])
