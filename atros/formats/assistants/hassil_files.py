"""Finds the files that make up a set of Home Assistant's sentences."""

import re
from collections.abc import Iterator
from pathlib import Path

from atros.base.text import read_text
from atros.grammar.yaml_nodes import Node, read_yaml

_BESIDE_A_FILE = ("_common.yaml", "_home.yaml")
_SIGNS = [re.compile(rf"^[- \t]*+{key}:", re.MULTILINE) for key in ("data", "sentences")]


def is_hassil(root: Node) -> bool:
    """Its intents keep their sentences under `data`, and ours have no such key."""
    if not isinstance(root.content, dict):
        return False
    intents = root.field("intents").content
    holders = intents.values() if isinstance(intents, dict) and intents else [root]
    return any(isinstance(holder.content, dict) and "data" in holder.content for holder in holders)


def is_hassil_folder(folder: Path) -> bool:
    texts = (read_text(file, "latin-1") for place in _with_subfolders(folder) for file in _yaml_files(place))
    return any(all(sign.search(text) for sign in _SIGNS) for text in texts)


class Files:
    """Shared files come first, so that a language's own lists and rules replace theirs."""

    def __init__(self, path: Path, root: Node | None = None) -> None:
        self.sources: list[Path] = []
        folder = path.parent if root else path
        if root and "data" in root.mapping():  # it lies in the folder of its intent
            folder = folder.resolve().parent
        real = folder.resolve()
        self._repository = real.parent.parent if real.parent.name == "sentences" else None
        shared = ["lists", f"lists/{real.name}", "rules", f"rules/{real.name}"] if self._repository else []
        self.roots = list(self._read([real.parent.parent / name for name in shared]))
        if root:
            beside = [folder / name for name in _BESIDE_A_FILE if name != path.name]
            self.roots += [*self._read(beside), root]
        else:
            self.roots += self._read(_with_subfolders(folder))
        self._catalogue: Node | None = None

    def domain_group(self, file: Path, name: str) -> Node:
        """The domains that the repository's intents.yaml gathers under this name, or an empty node."""
        if self._catalogue is None:
            found = self._read([self._repository / "intents.yaml"] if self._repository else [])
            self._catalogue = next(found, Node("", None, 1))
        combination = self._catalogue.field(intent_of(file)).field("slot_combinations").field(file.stem)
        return combination.field("name_domain_groups").field(name)

    def _read(self, places: list[Path]) -> Iterator[Node]:
        self.sources += places
        for place in places:
            yield from map(read_yaml, [place] if place.is_file() else _yaml_files(place))


def intent_of(file: Path) -> str:
    return file.resolve().parent.name


def _with_subfolders(folder: Path) -> list[Path]:
    return [folder, *sorted(place for place in folder.glob("[!.]*") if place.is_dir())]


def _yaml_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("[!.]*") if file.suffix in (".yaml", ".yml") and file.is_file())
