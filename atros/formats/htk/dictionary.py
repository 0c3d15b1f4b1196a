"""HTK's dictionaries: WORD [OUTPUT] PROBABILITY PHONES, where the two in the middle are optional."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.storage import write_lines
from atros.base.text import read_text
from atros.formats.dictionary import UnknownPhoneError, phone_mapper, report_skipped
from atros.formats.htk.text import escaped, fields, number
from atros.formats.htk.triphones import SHORT_PAUSE
from atros.lexicon.lexicon import Lexicon, Pronunciation

_SIGNATURE = re.compile(r"^\S+[ \t]+\[\S*\][ \t]|\S[ \t]+\S+[ \t]+sp[ \t]*$|\\[0-3][0-7][0-7]|^\\'", re.MULTILINE)
_PROBABILITY = re.compile(r"[-+]?(\d*\.\d+|\d+\.?)([eE][-+]?\d+)?")
_OUTPUT = re.compile(r"\[.*\]")
_CONTEXTS = re.compile(r"^[^-+]+-(?=.)|(?<=[^+])\+[^-+]+$")
_PAUSES = (SHORT_PAUSE, "sil")


class Entry(NamedTuple):
    word: str
    pronunciation: Pronunciation
    output: str | None = None  # what HTK prints for the word; None for the word itself


def is_htk_dictionary(path: StrPath) -> bool:
    """Whether it uses anything that a plain dictionary lacks."""
    return _SIGNATURE.search(read_text(path)) is not None


def read_entries(path: StrPath, phones: Sequence[str] | None = None) -> list[Entry]:
    """Given a model's `phones`, the file's are mapped to them. A final pause is dropped, as the search adds its own."""
    map_phone = phone_mapper(phones or ())
    entries = []
    skipped = []
    for line, content in enumerate(read_text(path).split("\n"), 1):
        if not content.strip() or content.startswith(("# ", "##")):
            continue
        with blame(path, line):
            word, *rest = fields(content)
            output = rest.pop(0)[1:-1] if rest and _OUTPUT.fullmatch(rest[0]) else None
            is_weighted = rest and _PROBABILITY.fullmatch(rest[0]) and rest[0] not in (phones or ())
            probability = number(rest.pop(0)) if is_weighted else 1
            require(0 < probability <= 1, f"{probability:g} is not a probability; give a number above 0 and at most 1")
            require(rest, f"{word!r} has no phones; write them after the word, with spaces between")
            if phones:
                while len(rest) > 1 and rest[-1] in _PAUSES:
                    rest.pop()
                try:
                    rest = [phone if phone in phones else map_phone(_CONTEXTS.sub("", phone)) for phone in rest]
                except UnknownPhoneError as error:
                    skipped.append(AtrosError(error.cause, path, line))
                    continue
            entries.append(Entry(word, Pronunciation(tuple(rest), math.log(probability)), output))
    report_skipped(skipped, len(entries))
    if not entries:
        raise AtrosError("this dictionary is empty; write a word and its phones on each line", path)
    return entries


def lexicon_of(entries: Iterable[Entry]) -> Lexicon:
    return Lexicon.from_entries((word, pronunciation) for word, pronunciation, _ in entries)


def write_entries(entries: Iterable[Entry], path: StrPath, phones: Sequence[str] = ()) -> None:
    """If the model's `phones` have a short pause, it is put after every word that is printed."""
    lines = []
    for word, (spoken, weight), output in sorted(entries, key=lambda entry: entry.word):
        pause = [SHORT_PAUSE] if SHORT_PAUSE in phones and output != "" and spoken[-1] not in _PAUSES else []
        printed = [] if output is None else [f"[{output}]"]
        probability = [f"{math.exp(weight):.6e}"] if weight or _PROBABILITY.fullmatch(spoken[0]) else []
        lines.append(" ".join(map(escaped, [word, *printed, *probability, *spoken, *pause])))
    write_lines(path, lines)
