"""What the readers of all corpus layouts share."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from atros.audio import AUDIO_SUFFIXES
from atros.base.errors import AtrosError, blame
from atros.base.text import read_text
from atros.formats.corpora.manifest import Utterance

Skipped: TypeAlias = tuple[str, str]  # id and cause
Entry: TypeAlias = Utterance | Skipped
Tree: TypeAlias = dict[Path, list[str]]  # folders with the names of their files


class Corpus(NamedTuple):
    utterances: list[Utterance]
    skipped: list[Skipped]


def read_or_skip(name: str, read: Callable[..., Iterable[Entry] | Utterance], *arguments: object) -> Iterator[Entry]:
    """What `read` gives, or else why it failed, so that one bad row or file costs only itself."""
    try:
        with blame(None):
            found = read(*arguments)
            entries: list[Entry] = [found] if isinstance(found, Utterance) else list(found)
    except AtrosError as error:
        entries = [(name, str(error))]
    yield from entries


def keyed_lines(path: Path) -> Iterator[tuple[str, str]]:
    """The first word of each line, and the rest."""
    for line in read_text(path).split("\n"):
        if fields := line.split(maxsplit=1):
            yield fields[0], "".join(fields[1:]).strip()


def list_tree(root: Path) -> Tree:
    """Corpora are often put together from links, so these are followed, but each folder is listed once."""
    tree, seen = {}, set()
    for folder, children, names in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            children.clear()
            continue
        seen.add(real)
        children[:], tree[Path(folder)] = _visible(children), _visible(names)
    return tree


def audio_by_stem(names: Iterable[str]) -> dict[str, str]:
    """One file for each stem, as a converted copy often lies beside its original."""
    return {stem: stem + end for stem, end in map(os.path.splitext, names) if end.lower() in AUDIO_SUFFIXES}


def is_there(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on a name that is too long or out of reach


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if name[0] != ".")
