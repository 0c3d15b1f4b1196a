"""Names output files after ids, which may hold anything and need not differ."""

import re
from itertools import chain, count
from pathlib import Path

from atros.base.errors import blame
from atros.cli import console

_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"\\|?*\ud800-\udfff]|^\.+|^$')
_LONGEST = 180  # bytes in a name; of the usual 255, the rest is for suffixes


class Names:
    """Gives out each name once. Case is no difference, to many file systems or to `sclite`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wish: str) -> str:
        choices = chain([wish], (f"{wish}-{number}" for number in count(2)))
        name = next(name for name in choices if name.casefold() not in self._taken)
        if name != wish:
            console.warning(f"the name {wish} is taken, so the next is written as {name}")
        self._taken.add(name.casefold())
        return name


class Folder:
    def __init__(self, path: Path) -> None:
        self._path, self._names = path, Names()

    def new_file(self, id: str, suffix: str) -> Path:
        """Always inside the folder. A slash in the id makes a subfolder, as that is where it came from."""
        parts = [_UNSAFE.sub("_", part).encode()[:_LONGEST].decode(errors="ignore") for part in id.split("/")]
        path = self._path / (self._names.new("/".join(parts)) + suffix)
        with blame(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        return path
