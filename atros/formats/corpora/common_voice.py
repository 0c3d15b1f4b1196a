"""Common Voice: TSV tables beside clips/, spontaneous speech beside audios/, or release 1's CSV tables."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.base.text import read_text
from atros.formats.corpora.corpus import Entry, Utterance, is_there
from atros.formats.corpora.manifest import TABLE_SUFFIXES, has_manifest_suffix
from atros.formats.corpora.table import Table

# Train comes first, since validated also holds the dev and test clips.
_PREFERRED = ("train.tsv", "validated.tsv", "ss-corpus-*.tsv", "cv-valid-train.csv")
_TAG = re.compile(r"\[[a-z _-]+\]|<[a-z _-]+>", re.IGNORECASE)  # such as [noise] and [disfluency]
_UNCLEAR = re.compile(r"[\[<]unclear[\]>]", re.IGNORECASE)


class _Layout(NamedTuple):
    clip_column: str
    text_column: str
    folder: str


_SCRIPTED = _Layout("path", "sentence", "clips")
_SPONTANEOUS = _Layout("audio_file", "transcription", "audios")
_RELEASE_1 = _Layout("filename", "text", "")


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
    columns = "path", "filename", "audio", "audio_file"
    table = has_manifest_suffix(path, TABLE_SUFFIXES) and Table.find(read_text(path), columns)
    names = {name.lower().replace(" ", "_") for name in table.names} if table else set()
    if "audio_file" in names and not names & {"path", "filename", "audio"}:
        return "prompt_id" in names and (path.parent / _SPONTANEOUS.folder).is_dir()
    has_clips = {"path", "sentence"} <= names and (path.parent / "clips").is_dir()
    return "audio" not in names and (has_clips or bool(names & {"client_id", "up_votes"}))


def read(table: Path, for_training: bool = False) -> Iterator[Entry]:
    """Spontaneous speech has all its splits in one table, and `for_training` leaves out those that are held out."""
    is_rejected = table.stem in ("invalidated", "cv-invalid") or table.stem.startswith("ss-reported")
    require(not is_rejected, "listeners rejected these clips; use another table")
    (_, header), *rows = _rows(table) or [(0, [])]
    header = [name.lower().replace(" ", "_") for name in header]
    layout = next((one for one in (_SCRIPTED, _RELEASE_1, _SPONTANEOUS) if {*one[:2]} <= {*header}), None)
    if layout is None:
        raise AtrosError("the first line must name the columns audio and text, or Common Voice's path and sentence")
    if for_training and layout is _SPONTANEOUS and "split" in header:
        rows = _training_rows(rows, header.index("split"))
    clips = table.parent / layout.folder
    if (clips / table.stem / table.stem).is_dir():  # as Kaggle packs release 1
        clips /= table.stem
    seen = set()
    missing = []
    for line, fields in rows:
        row = dict(zip(header, fields, strict=False))
        clip = row.get(layout.clip_column)
        if not clip or any(fields[len(header) :]):
            yield f"{table.name}:{line}", "this row does not fit the columns"
            continue
        audio = clips / (clip if "." in clip else f"{clip}.mp3")  # the suffix may be left out
        if audio not in seen:
            seen.add(audio)
            if is_there(audio):
                name = clip.removesuffix(audio.suffix)
                text, speaker = row.get(layout.text_column), row.get("client_id") or None
                utterance = Utterance(id=name, audio=audio, text=text, speaker=speaker)
                yield _without_tags(utterance) if layout is _SPONTANEOUS else utterance
            else:
                missing.append(audio)
    if missing:
        yield table.name, f"it lists clips that are missing: {len(missing)} of {len(seen)}, such as {missing[0]}"


def _training_rows(rows: list[tuple[int, list[str]]], split: int) -> list[tuple[int, list[str]]]:
    """A small language may have no clip assigned to a split yet."""
    train = [(line, fields) for line, fields in rows if "train" in fields[split : split + 1]]
    return train or [(line, fields) for line, fields in rows if {"dev", "test"}.isdisjoint(fields[split : split + 1])]


def _without_tags(utterance: Utterance) -> Entry:
    text = utterance.text or ""
    if _UNCLEAR.search(text):
        return utterance.id, "some of its words are marked as unclear"
    return replace(utterance, text=" ".join(_TAG.sub(" ", text).split()))


def _has_clips(table: Path) -> bool:
    """A small language may have a train table with nothing under its header."""
    layout = _SPONTANEOUS if table.name.startswith("ss-") else _SCRIPTED
    if table.suffix == ".tsv" and not (table.parent / layout.folder).is_dir():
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
