"""Common Voice: TSV tables beside clips/, or release 1's CSV tables, which name no speakers."""

import csv
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import AtrosError, require
from atros.base.text import read_text
from atros.formats.corpora.corpus import Entry, Utterance, is_there
from atros.formats.corpora.manifest import TABLE_SUFFIXES, has_manifest_suffix
from atros.formats.corpora.table import Table

# Train comes first, since validated also holds the dev and test clips.
_PREFERRED = ("train.tsv", "validated.tsv", "cv-valid-train.csv")
_COLUMNS = (("path", "sentence"), ("filename", "text"))


def best_table(folder: Path) -> Path | None:
    """A release unpacks to RELEASE/LANGUAGE/, and the folder may be at either level or just above."""
    for depth in ("", "*/", "*/*/"):
        tables = [table for name in _PREFERRED for table in sorted(folder.glob(depth + name)) if _has_clips(table)]
        if tables:
            is_alone = all(table.parent == tables[0].parent for table in tables)
            require(is_alone, f"this holds several Common Voice corpora; name one, such as {tables[0].parent}")
            return tables[0]
    return None


def is_table(path: Path) -> bool:
    """Whether this is Common Voice's. A manifest may have the same audio column, but no votes, clients or clips/."""
    table = has_manifest_suffix(path, TABLE_SUFFIXES) and Table.find(read_text(path), ("path", "filename", "audio"))
    names = {name.lower().replace(" ", "_") for name in table.names} if table else set()
    has_clips = {"path", "sentence"} <= names and (path.parent / "clips").is_dir()
    return "audio" not in names and (has_clips or bool(names & {"client_id", "up_votes"}))


def read(table: Path) -> Iterator[Entry]:
    require(table.stem not in ("invalidated", "cv-invalid"), "listeners rejected these clips; use another table")
    (_, header), *rows = _rows(table) or [(0, [])]
    header = [name.lower().replace(" ", "_") for name in header]
    columns = next((pair for pair in _COLUMNS if set(pair) <= set(header)), None)
    if columns is None:
        raise AtrosError("the first line must name the columns audio and text, or Common Voice's path and sentence")
    clip_column, text_column = columns
    clips = table.parent / "clips" if clip_column == "path" else table.parent
    if (clips / table.stem / table.stem).is_dir():  # as Kaggle packs release 1
        clips /= table.stem
    seen = set()
    missing = []
    for line, fields in rows:
        row = dict(zip(header, fields, strict=False))
        clip = row.get(clip_column)
        if not clip or any(fields[len(header) :]):
            yield f"{table.name}:{line}", "this row does not fit the columns"
            continue
        audio = clips / (clip if "." in clip else f"{clip}.mp3")  # the suffix may be left out
        if audio not in seen:
            seen.add(audio)
            if is_there(audio):
                name = clip.removesuffix(audio.suffix)
                yield Utterance(id=name, audio=audio, text=row.get(text_column), speaker=row.get("client_id") or None)
            else:
                missing.append(audio)
    if missing:
        yield table.name, f"it lists clips that are missing: {len(missing)} of {len(seen)}, such as {missing[0]}"


def _has_clips(table: Path) -> bool:
    """A small language may have a train table with nothing under its header."""
    if table.suffix == ".tsv" and not (table.parent / "clips").is_dir():
        return False
    with table.open("rb") as file:
        return len(file.read(4096).strip().splitlines()) > 1


def _rows(table: Path) -> list[tuple[int, list[str]]]:
    """Each line stands alone, as sentences hold quotation marks that never close."""
    lines = read_text(table).split("\n")
    separator = max("\t,;", key=next(filter(str.strip, lines), "").count)
    return [(number, fields) for number, line in enumerate(lines, 1) if any(fields := _fields(line, separator))]


def _fields(line: str, separator: str) -> list[str]:
    try:
        fields = next(csv.reader([line], delimiter=separator, strict=True), [])
    except csv.Error:
        fields = line.split(separator)
    return [" ".join(field.split()) for field in fields]
