"""HTK's master label files (MLF): the transcripts of many recordings."""

import re
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.storage import write_lines
from atros.base.text import read_text
from atros.formats.corpora.corpus import Utterance
from atros.formats.htk.text import STRING, escaped, unquoted

_HEADER = "#!MLF!#"
_END = "."
_ALTERNATIVE = "///"
_REDIRECTION = re.compile(r"\s[-=]>\s")
_FILE_NAME = re.compile(r'".*\.(lab|rec)"')
_SCORE = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?")


def read_mlf(path: StrPath) -> list[Utterance]:
    """Of several alternatives the first is kept, and of several levels the highest, as words are above phones."""
    lines = ((line, text.strip()) for line, text in enumerate(read_text(path).split("\n"), 1) if text.strip())
    if next(lines, (0, ""))[1] != _HEADER:
        raise AtrosError(f"this is not a master label file; begin it with {_HEADER}", path)
    utterances = []
    for line, pattern in lines:
        if pattern == _HEADER:  # files are often joined with cat
            continue
        with blame(path, line):
            require(not _REDIRECTION.search(pattern), "labels in other files are not followed; put them in this one")
            name = re.sub(r"^\*/|\.\w+$", "", pattern.strip('"').replace("\\", "/"))
            rows = []
            for _, row in lines:
                if row == _END:
                    break
                require(not _FILE_NAME.fullmatch(row), f"{name} runs into {row}; end it with a lone full stop")
                rows.append(row)
            else:
                raise AtrosError(f"the labels of {name} do not end; put a lone full stop after them")
            levels = [_names(row) for row in takewhile(_ALTERNATIVE.__ne__, rows)]
            top = max(map(len, levels), default=0)
            text = " ".join(names[-1] for names in levels if len(names) == top)
            utterances.append(Utterance(id=name, text=text, manifest=Path(path), line=line))
    return utterances


def write_mlf(utterances: Iterable[Utterance], path: StrPath) -> None:
    lines = [_HEADER]
    for utterance in utterances:
        if utterance.text is None:
            raise AtrosError("this utterance has no 'text'; add its transcript", utterance.manifest, utterance.line)
        # Without quotes, a number would be read as a time, and a full stop as the end.
        words = [escaped(word) if word[0].isalpha() else f'"{escaped(word)}"' for word in utterance.text.split()]
        lines += f'"*/{utterance.id}.lab"', *words, _END
    write_lines(path, lines)


def _names(row: str) -> list[str]:
    """A row is [start [end]] name [score], and then a name and a score for each higher level that begins there."""
    parts = re.findall(STRING, row)
    for _ in "start", "end":
        if len(parts) > 1 and _SCORE.fullmatch(parts[0]):
            del parts[0]
    return [unquoted(part) for place, part in enumerate(parts) if not (place and _SCORE.fullmatch(part))]
