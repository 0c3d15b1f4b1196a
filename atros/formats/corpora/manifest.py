"""Manifests: JSON Lines or a table, with one utterance and whatever is known of it on each line."""

import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_text
from atros.formats.corpora.corpus import Entry, Utterance

TABLE_SUFFIXES = (".csv", ".tsv")

_SUFFIXES = (".jsonl", ".ndjson", ".json", *TABLE_SUFFIXES)
_FORM = 'write one object on each line, such as {"id": "a", "audio": "a.wav"}'


def has_manifest_suffix(path: StrPath, suffixes: tuple[str, ...] = _SUFFIXES) -> bool:
    return str(path).lower().removesuffix(".gz").endswith(suffixes)


def read_manifest(path: StrPath) -> list[Utterance]:
    """The utterances in order. One without an `id` is named after its audio, or else its line number."""
    utterances = []
    for number, record in _records(path):
        with blame(path, number):
            utterances.append(_utterance(record(), Path(path), number))
    return utterances


def manifest_entries(path: Path) -> list[Entry]:
    """As `read_manifest`, but a bad line is skipped with its cause. If all lines are bad, the first error is raised."""
    entries: list[Entry] = []
    for number, record in _records(path):
        try:
            entries.append(_utterance(record(), path, number))
        except AtrosError as error:
            entries.append((f"{path.name}:{number}", str(error)))
    return entries if any(isinstance(entry, Utterance) for entry in entries) else [*read_manifest(path)]


def _records(path: StrPath) -> list[tuple[int, Callable[[], dict[str, Any]]]]:
    """Each line's number and a function that parses it, so that the caller can skip a bad line."""
    text = read_text(path)
    with blame(path):
        if text.lstrip()[:1] not in "{[":
            from atros.formats.corpora.table import manifest_table, row_object

            if table := manifest_table(text):
                rows = list(table.rows())
                require(rows, "this manifest is empty; add a row for each utterance")
                return [(number, partial(row_object, table, cells)) for number, cells in rows]
            cause = "this table has no header with a column that atros knows; name some audio, text or translation"
            require(not has_manifest_suffix(path, TABLE_SUFFIXES), cause)
        require(text.strip(), f"this manifest is empty; {_FORM}")
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, partial(_object, line)) for number, line in lines if line]


def _object(line: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        place = f" at column {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
        raise AtrosError(f"this is not valid JSON{place}; {_FORM}") from error
    if not isinstance(record, dict):
        raise AtrosError(f"this is not a JSON object; {_FORM}")
    return record


def _utterance(record: dict[str, Any], manifest: Path, line: int) -> Utterance:
    audio = _audio(record, manifest.parent)
    text = _string(record, "text")
    slots = record.get("slots")
    require(slots is None or isinstance(slots, dict), """'slots' must be an object, such as {"size": "large"}""")
    return Utterance(
        id=_name(record, "id") or (audio.stem if audio else str(line)),
        audio=audio,
        span=_span(record),
        text=text,
        speaker=_name(record, "speaker"),
        intent=_name(record, "intent"),
        slots=slots,
        tags=_tags(record.get("tags"), text),
        translation=_string(record, "translation"),
        manifest=manifest,
        line=line,
    )


def _string(record: dict[str, Any], key: str) -> str | None:
    value = record.get(key)
    require(value is None or isinstance(value, str), f"'{key}' must be a string; put it in double quotes")
    return value and value.strip()


def _name(record: dict[str, Any], key: str) -> str | None:
    """Corpora often use numbers as names."""
    return str(record[key]) if type(record.get(key)) is int else _string(record, key)


def _audio(record: dict[str, Any], folder: Path) -> Path | None:
    name = _string(record, "audio")
    if not name:
        return None
    is_a_name = not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in name)
    require(is_a_name, "'audio' has a character that no file name has; correct the path")
    return folder / name.replace("\\", "/")  # a manifest may have been written on Windows


def _span(record: dict[str, Any]) -> tuple[float, float] | None:
    if record.get("start") is None and record.get("end") is None:
        return None
    start = _seconds(record, "start", 0.0)
    end = _seconds(record, "end", math.inf)
    require(start < end, f"'end' is {end:g}; it must come after 'start', which is {start:g}")
    return start, end


def _seconds(record: dict[str, Any], key: str, default: float) -> float:
    value = record.get(key)
    if value is None or value == default:
        return default
    require(type(value) in (int, float) and 0 <= value < 1e9, f"'{key}' must be a number of seconds, such as 1.5")
    return float(value)


def _tags(value: object, text: str | None) -> tuple[str, ...] | None:
    if value is None:
        return None
    tags = value.split() if isinstance(value, str) else value
    if not isinstance(tags, list):
        raise AtrosError("""'tags' must be a list, such as ["O", "B-city", "I-city"]""")
    for tag in tags:
        if not (isinstance(tag, str) and (tag == "O" or (tag[:2] in ("B-", "I-") and tag[2:]))):
            raise AtrosError(f"{tag!r} is not a BIO tag; use O, B-NAME or I-NAME")
    words = len((text or "").split())
    require(len(tags) == words, f"there are {len(tags)} tags for {words} words of 'text'; give one for each word")
    return tuple(tags)
