"""Finds the files of an HTK model by their content, since HTK gives them no fixed names."""

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from atros.base.errors import AtrosError, AtrosWarning, blame, require
from atros.base.text import read_text
from atros.formats.htk.config import SETTING
from atros.formats.htk.dictionary import Entry, lexicon_of, read_entries
from atros.formats.htk.text import fields

_HEAD_BYTES = 8192
_MMF = re.compile(r'\s*(~[a-z]\s*["<:]|~[a-z]\s+\w+\s*<|<BEGINHMM>)', re.IGNORECASE)
_HMM = re.compile(rb"~\0?h\0?[\s\"]")  # also in UTF-16
_CONFIG_NAMES = {"TARGETKIND", "TARGETRATE", "SOURCERATE", "ALLOWXWRDEXP"}


def model_files(folder: Path) -> list[Path]:
    """Those with shared macros come before those with the HMMs that use them."""
    heads = {path: head for path, head in _heads(folder) if _MMF.match(head)}
    return sorted(heads, key=lambda path: (_HMM.search(path.read_bytes()) is not None, "~o" not in heads[path]))


def config_files(folder: Path) -> list[Path]:
    for place in _search_path(folder):
        if found := [path for path, head in _heads(place) if _is_config(head)]:
            return found
    cause = "no HTK configuration is in this folder or the one above; add the one that HCopy used, with its TARGETKIND"
    raise AtrosError(cause, folder)


def hmm_list(folder: Path, defined: Collection[str]) -> dict[str, str]:
    """Each name with its defined HMM. A recipe leaves a list for each stage; the one that uses most HMMs is right."""
    for place in _search_path(folder):
        lists = {path: _read_list(path) for path, head in _heads(place) if _is_list(head, defined)}
        lists = {path: tied for path, tied in lists.items() if all(hmm in defined for hmm in tied.values())}
        sizes = {path: (len({*tied.values()}), len(tied)) for path, tied in lists.items()}
        if best := [path for path in sizes if sizes[path] == max(sizes.values())]:
            require(
                all(lists[path] == lists[best[0]] for path in best),
                f"the HMM lists {_names(best)} fit equally; put the right one alone in this folder",
            )
            # What the list leaves out is kept: it may be the monophones of an earlier stage, and the only one here.
            return {name: name for name in defined} | lists[best[0]]
    if any("+" in name for name in defined):
        warn(folder, "no HMM list fits, so tied triphones are unknown; put the model's list, often tiedlist, here")
    return {name: name for name in defined}


def dictionary(folder: Path, phones: Sequence[str]) -> list[Entry]:
    for place in _search_path(folder):
        found = {path: read_entries(path, phones) for path, head in _heads(place) if _is_dictionary(head, phones)}
        if len({tuple(lexicon_of(entries).entries()) for entries in found.values()}) > 1:
            warn(folder, f"the dictionaries {_names(found)} differ, so none is read; give one as the lexicon")
            return []
        if found:
            return next(iter(found.values()))
    warn(folder, "no dictionary in the model's phones is in this folder or the one above; give one as the lexicon")
    return []


def warn(folder: Path, message: str) -> None:
    warnings.warn(f"{folder}: {message}", AtrosWarning, stacklevel=2)


def _search_path(folder: Path) -> tuple[Path, Path]:
    """A recipe keeps a folder for each round of training, and what they share above them."""
    return folder, folder.resolve().parent


def _heads(folder: Path) -> Iterator[tuple[Path, str]]:
    """The start of each file, cut down to its ASCII, which is the same in every encoding."""
    for path in sorted(folder.glob("[!.]*")):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    head = file.read(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
                yield path, head.decode(errors="replace").replace("\r", "\n")


def _rows(head: str) -> list[list[str]]:
    return [row for line in head.split("\n") if (row := line.replace('"', "").split())]


def _is_config(head: str) -> bool:
    return any(name.upper() in _CONFIG_NAMES for name, _ in SETTING.findall(head))


def _is_list(head: str, defined: Collection[str]) -> bool:
    rows = _rows(head)
    return all(len(row) <= 2 for row in rows) and 2 * sum(row[-1] in defined for row in rows) > len(rows)


def _is_dictionary(head: str, phones: Sequence[str]) -> bool:
    """Most rows must fit, but not all, so that a wrong phone is reported and does not hide the file."""
    rows = _rows(head)
    known = {phone.lower() for phone in phones}
    entries = [row for row in rows if len(row) > 1 and row[-1].lower() in known and "+" not in row[0]]
    is_phone = [field.lower() in known for row in entries for field in row[1:] if field[0].isalpha()]
    return (
        2 * len(entries) > len(rows) and 4 * sum(is_phone) > 3 * len(is_phone) and any(len(row) > 2 for row in entries)
    )


def _read_list(path: Path) -> dict[str, str]:
    with blame(path):
        return {row[0]: row[-1] for row in map(fields, read_text(path).split("\n")) if row}


def _names(paths: Collection[Path]) -> str:
    return " and ".join(path.name for path in paths)
