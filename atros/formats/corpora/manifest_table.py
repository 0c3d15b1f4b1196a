"""A manifest from a spreadsheet: each row becomes the object that a line of JSON would hold."""

import json
import re
from collections import Counter
from typing import Any

from atros.base.errors import AtrosError, require
from atros.formats.corpora.table import Table

COLUMNS = ("id", "audio", "start", "end", "text", "speaker", "intent", "slots", "tags", "translation")

# What other tools call them. The first of these that a table has stands in for a column that it lacks.
_OTHER_NAMES = {
    "audio": (
        "audio_filepath",
        "audio_path",
        "audio_file",
        "wav_filename",
        "wav",
        "path",
        "filename",
        "file_name",
        "file",
    ),
    "text": ("transcript", "transcription", "sentence"),
}
_KNOWN = frozenset(COLUMNS).union(*_OTHER_NAMES.values())
_SLOT_COLUMN = re.compile(r"slots?[.:] *(.+)", re.IGNORECASE)
_JSON_VALUE = re.compile(r'-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+][0-9]{1,2})?|(?i:true|false)|[\[{"].*', re.DOTALL)
_SECONDS = re.compile(r"([0-9]*[.,])?[0-9]+([eE][-+]?[0-9]+)?")


def has_header(text: str) -> bool:
    return Table.find(text, _KNOWN) is not None


def manifest_table(text: str) -> Table | None:
    if table := Table.find(text, _KNOWN):
        names = [name.lower() for name in table.names]
        for column, others in _OTHER_NAMES.items():
            if found := next(filter(names.__contains__, (column, *others)), None):
                table.names[names.index(found)] = column
        for name, count in Counter(name.lower() for name in table.names).items():
            if count > 1 and (name in COLUMNS or _SLOT_COLUMN.fullmatch(name)):
                raise AtrosError(f"there are {count} columns named {name!r}; keep one", line=table.header_line)
    return table


def row_object(table: Table, cells: list[str]) -> dict[str, Any]:
    """An empty cell is unknown, but that an empty intent or slot expects none."""
    record: dict[str, Any] = {}
    for name, cell in table.record(cells).items():
        if (key := name.lower()) == "slots":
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
