"""Sentences with their translations: from manifests, TSV files, or text files that match line for line."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError, AtrosWarning, StrPath
from atros.base.text import read_text
from atros.formats.corpora.manifest import read_manifest
from atros.formats.corpora.table import Table
from atros.language.tokens import split_target
from atros.lexicon.spoken import readings
from atros.training.categories import Phrase

LONGEST = 200  # tokens on either side; aligning takes time that grows with the cube of this
_MOST_WARNINGS = 10


class Pair(NamedTuple):
    source: Phrase  # as spoken
    target: Phrase  # as written


class _Line(NamedTuple):
    text: str
    path: StrPath
    number: int | None


def read_pairs(paths: Iterable[StrPath], language: str) -> list[Pair]:
    """Parallel text files come source first. A pair that cannot be used is left out with a warning."""
    paths = list(paths)
    spoken = normaliser(language)
    pairs = []
    faults = []
    for source, target in _all_lines(paths):
        pair = Pair(spoken(source.text), tuple(split_target(target.text)))
        if fault := _fault(pair.source, source, "sentence") or _fault(pair.target, target, "translation"):
            faults.append(fault)
        else:
            pairs.append(pair)
    if len(faults) > _MOST_WARNINGS:
        faults[_MOST_WARNINGS:] = [f"{len(faults) - _MOST_WARNINGS} more pairs are left out"]
    for fault in faults:
        warnings.warn(fault, AtrosWarning, stacklevel=2)
    if not pairs:
        cure = "give each sentence a translation, in TSV after a tab"
        raise AtrosError(f"there are no pairs here; {cure}", paths[0] if paths else None)
    return pairs


def normaliser(language: str) -> Callable[[str], Phrase]:
    """A function from written text to its likeliest spoken words."""
    said = cache(lambda token: next(iter(readings(token, language)), ()))
    return lambda text: tuple(word for token in text.split() for word in said(token))


def _fault(tokens: Phrase, line: _Line, side: str) -> str | None:
    if 0 < len(tokens) <= LONGEST:
        return None
    cause = f"has {len(tokens)} tokens, over the limit of {LONGEST}" if tokens else "is empty"
    return f"{line.path}:{line.number}: the {side} {cause}, so the pair is left out"


def _all_lines(paths: list[StrPath]) -> Iterator[tuple[_Line, _Line]]:
    sources: list[_Line] = []
    for path in paths:
        text = read_text(path).rstrip()
        suffixes = Path(str(path).lower()).suffixes
        lines = [_Line(line, path, number) for number, line in enumerate(text.split("\n"), 1)]
        if sources:
            yield from _side_by_side(sources, lines)
            sources = []
        elif {".jsonl", ".csv"} & {*suffixes} or text.lstrip().startswith('{"') or _has_header(text):
            for entry in read_manifest(path):
                yield _Line(entry.text or "", path, entry.line), _Line(entry.translation or "", path, entry.line)
        elif ".tsv" in suffixes or 2 * sum("\t" in line.text.strip() for line in lines) > len(lines):
            yield from (_columns(line) for line in lines)
        else:
            sources = lines
    if sources:
        cure = "put a tab and the translation after each sentence, or name the file of translations next"
        raise AtrosError(f"these sentences have no translations; {cure}", sources[0].path)


def _has_header(text: str) -> bool:
    """It must name both sides, since a word such as "start" or "text" may well be a sentence to translate."""
    table = Table.find(text, ["translation"])
    return table is not None and "text" in map(str.lower, table.names)


def _side_by_side(sources: list[_Line], targets: list[_Line]) -> Iterator[tuple[_Line, _Line]]:
    if len(sources) != len(targets):
        shorter, longer = sorted((sources, targets), key=len)
        cause = f"this line has no partner, since {shorter[0].path} ends at line {len(shorter)}"
        raise AtrosError(f"{cause}; make the files match line for line", longer[0].path, len(shorter) + 1)
    return zip(sources, targets, strict=True)


def _columns(line: _Line) -> tuple[_Line, _Line]:
    source, target, *others = [*map(_unquoted, line.text.split("\t")), ""]
    if any(others):
        raise AtrosError("there are over two columns; keep the sentence and its translation", line.path, line.number)
    return line._replace(text=source), line._replace(text=target)


def _unquoted(cell: str) -> str:
    """Spreadsheets put quotes around a cell, and double those inside it."""
    cell = cell.strip()
    is_wrapped = len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in cell[1:-1].replace('""', "")
    return cell[1:-1].replace('""', '"') if is_wrapped else cell
