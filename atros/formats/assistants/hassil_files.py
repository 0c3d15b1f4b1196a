"""Finds the files that make up a set of Home Assistant's sentences."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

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


def built_in(language: str) -> Node | None:
    """Home Assistant's own sentences, if their package is installed and has this language or a variant of it."""
    try:
        import home_assistant_intents as package
    except ImportError:
        return None
    wanted = language.lower().replace("_", "-")
    base = wanted.partition("-")[0]
    variants = [code for code in package.get_languages() if code.partition("-")[0] == base]
    nearest = min(variants, key=lambda code: (code.lower() != wanted, code), default=None)
    return node_of(package.get_intents(nearest)) if nearest else None


def custom_roots(folders: Iterable[Path]) -> list[Node]:
    return [read_yaml(file) for folder in folders for file in sorted(folder.rglob("[!.]*.yaml"))]


def node_of(data: Any) -> Node:
    """What JSON holds, as if it had been read from YAML."""
    if isinstance(data, Mapping):
        return Node({key: node_of(value) for key, value in data.items() if value is not None}, None, 1)
    if isinstance(data, list | tuple):
        return Node(list(map(node_of, data)), None, 1)
    return Node(data, None, 1, quoted=True) if isinstance(data, str) else Node(str(data).lower(), None, 1)


def intent_of(file: Path) -> str:
    return file.resolve().parent.name


def _with_subfolders(folder: Path) -> list[Path]:
    return [folder, *sorted(place for place in folder.glob("[!.]*") if place.is_dir())]


def _yaml_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("[!.]*") if file.suffix in (".yaml", ".yml") and file.is_file())
