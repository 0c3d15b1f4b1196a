"""Manifests as CSV or TSV tables, the way spreadsheets save them."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import dropwhile
from typing import Any, NamedTuple, Self

from atros.base.errors import AtrosError, require

_SEPARATORS = "\t,;|"  # a tie goes to the first, so that a lone column keeps its commas
_DECLARATION = re.compile(r'"?sep=(.)"?[\t,;]*', re.IGNORECASE)
_TITLE_LINES = 20  # at most, above the header

_COLUMNS = ("id", "audio", "start", "end", "text", "speaker", "intent", "slots", "tags", "translation")

# What other tools call them. The first of these that a table has stands in for a column that it lacks.
_AUDIO_NAMES = "audio_filepath audio_path audio_file wav_filename wav path filename file_name file"
_OTHER_NAMES = {"audio": _AUDIO_NAMES.split(), "text": ["transcript", "transcription", "sentence"]}
_KNOWN = frozenset(_COLUMNS).union(*_OTHER_NAMES.values())
_SLOT_COLUMN = re.compile(r"slots?[.:] *(.+)", re.IGNORECASE)
_JSON_VALUE = re.compile(r'-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+][0-9]{1,2})?|(?i:true|false)|[\[{"].*', re.DOTALL)
_SECONDS = re.compile(r"([0-9]*[.,])?[0-9]+([eE][-+]?[0-9]+)?")


class Table(NamedTuple):
    names: list[str]  # of the columns, as written
    separator: str
    body: str
    header_line: int

    @classmethod
    def find(cls, text: str, wanted: Collection[str]) -> Self | None:
        """The header is the first line to name a `wanted` column in any case, and it shows the separator."""
        separators = _SEPARATORS
        lines = text.split("\n", _TITLE_LINES + 1)
        for number, line in enumerate(lines[: _TITLE_LINES + 1], 1):
            if declared := _DECLARATION.fullmatch(line):
                separators = declared[1].strip('"') or separators
            headers = {separator: _cells(line, separator) for separator in separators}
            known = {mark: sum(name.lower() in wanted for name in names) for mark, names in headers.items()}
            best = max(known, key=known.__getitem__)
            if known[best]:
                return cls(headers[best], best, "\n".join(lines[number:]), number)
        return None

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, each with the line on which it begins."""
        try:
            return iter(list(self._rows(quoted=True)))
        except AtrosError:
            if self.separator != "\t":
                raise
            return self._rows(quoted=False)  # most programs that write TSV give quotation marks no meaning

    def record(self, cells: list[str]) -> dict[str, str]:
        """A row by the names of its columns."""
        width = len(list(dropwhile("".__eq__, reversed(self.names))))
        cure = f"put quotation marks round any that holds {self.separator!r}"
        require(not any(cells[width:]), f"this row has more cells than the header; {cure}")
        return dict(zip(self.names, cells + [""] * width, strict=False))

    def _rows(self, quoted: bool) -> Iterator[tuple[int, list[str]]]:
        file = io.StringIO(self.body)
        quote = '"' if quoted else None
        reader = csv.reader(file, delimiter=self.separator, quotechar=quote, skipinitialspace=True, strict=True)
        line = self.header_line + 1
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                if any(cells):
                    yield line, cells
                line = self.header_line + 1 + reader.line_num
        except csv.Error as error:
            cause = "a cell is too long, or its quotation marks do not match; close them, and double any inside"
            raise AtrosError(cause, line=line) from error


def _cells(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return []


def has_header(text: str) -> bool:
    return Table.find(text, _KNOWN) is not None


def manifest_table(text: str) -> Table | None:
    if table := Table.find(text, _KNOWN):
        names = [name.lower() for name in table.names]
        for column, others in _OTHER_NAMES.items():
            if found := next(filter(names.__contains__, (column, *others)), None):
                table.names[names.index(found)] = column
        for name, count in Counter(name.lower() for name in table.names).items():
            if count > 1 and (name in _COLUMNS or _SLOT_COLUMN.fullmatch(name)):
                raise AtrosError(f"there are {count} columns named {name!r}; keep one", line=table.header_line)
    return table


def row_object(table: Table, cells: list[str]) -> dict[str, Any]:
    """The row as a line of JSON would hold it. An empty cell is unknown, but an empty intent or slot means none."""
    record: dict[str, Any] = {}
    for name, cell in table.record(cells).items():
        key = name.lower()
        if key == "slots":
            record["slots"] = record.get("slots", {}) | _slots(cell)
        elif slot := _SLOT_COLUMN.fullmatch(name):
            record["slots"] = record.get("slots", {}) | ({slot[1]: _value(cell)} if cell else {})
        elif key in ("start", "end") and _SECONDS.fullmatch(cell):
            record[key] = float(cell.replace(",", "."))
        elif cell or key == "intent":
            record[key] = _value(cell) if key == "tags" else cell
    return record


def _slots(cell: str) -> dict[str, Any]:
    slots: dict[str, Any] = _value(cell or "{}")
    require(isinstance(slots, dict), """'slots' must be like {"size": "large"}; or use a column named slots.size""")
    return slots


def _value(cell: str) -> Any:
    """What looks like JSON is JSON. Spreadsheets put TRUE and FALSE in capitals."""
    try:
        return json.loads(cell.lower() if cell.isalpha() else cell) if _JSON_VALUE.fullmatch(cell) else cell
    except (ValueError, RecursionError) as error:
        raise AtrosError(f"{cell[:40]!r} is not valid JSON; put its names and words in double quotes") from error
