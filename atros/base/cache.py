"""Compiled forms of slow-to-read files, kept in the user's cache folder and keyed by content."""

import hashlib
import os
import re
import struct
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from atros.base import storage
from atros.base.errors import AtrosError

T = TypeVar("T")

MAX_BYTES = 2**30
_HASHED_BYTES = 2**17
_BLOCK_BYTES = 2**16

# Only names of this shape are ever deleted, since $ATROS_CACHE may be a folder that holds other things.
_OUR_NAME = re.compile(r"\.?[0-9a-f]{40}\.(entry|reads)(\.\w+\.part)?")


def cache_folder() -> Path:
    import platformdirs  # it is slow to import, and a compiled task needs no cache

    return Path(os.environ.get("ATROS_CACHE") or platformdirs.user_cache_dir("atros", appauthor=False)).expanduser()


def cached(cls: type[T], kind: str, version: int, source: Path, make: Callable[[], tuple[T, list[Path]]]) -> T:
    """What `make` compiles from `source`, a file or a folder. A failure of the cache is never an error.

    `make` also returns the other files that it read or looked for. Any other input belongs in `kind`.
    """
    started = time.time_ns()
    try:
        location = _Location(kind, version, source)
    except (OSError, RuntimeError):  # no home, or a source that is a pipe or unreadable, which `make` will explain
        return make()[0]
    with suppress(AtrosError, OSError):
        return _open(cls, location.entry(location.recorded_reads()), kind, version)

    value, reads = make()
    reads = sorted({path.absolute() for path in reads} - {source.absolute()})
    with suppress(AtrosError, OSError):
        entry = location.entry(reads)
        if not _changed_since(started, [source, *reads]):  # otherwise the key would not match what was read
            location.folder.mkdir(parents=True, exist_ok=True)
            storage.save(value, entry, kind, version)
            location.record_reads(reads)
            _trim(location.folder, keep=entry)
            return _open(cls, entry, kind, version)  # mapped, so that the memory of making it is freed
    return value


class _Location:
    """The names under which one source is cached.

    The other files that a source needs are known only after compiling it, and depend on its path. So their list is
    keyed by that path, and the entry is keyed by the content of the source and of the listed files.
    """

    def __init__(self, kind: str, version: int, source: Path) -> None:
        if not (source.is_file() or source.is_dir()):
            raise FileNotFoundError(source)
        self.folder = cache_folder()
        self._key = _digest(kind, version, _CODE_STAMP, source.suffixes, _content(source))
        self._reads_file = self.folder / f"{_digest(self._key, source.absolute(), source.resolve())}.reads"

    def entry(self, reads: list[Path]) -> Path:
        return self.folder / f"{_digest(self._key, [(path, _content(path)) for path in reads])}.entry"

    def recorded_reads(self) -> list[Path]:
        if not self._reads_file.exists():
            return []
        _mark_used(self._reads_file)
        return [Path(os.fsdecode(name)) for name in self._reads_file.read_bytes().split(b"\0")]

    def record_reads(self, reads: list[Path]) -> None:
        if not reads:
            self._reads_file.unlink(missing_ok=True)
            return
        with storage.replacing(self._reads_file) as draft:
            draft.write_bytes(b"\0".join(map(os.fsencode, reads)))


def _open(cls: type[T], entry: Path, kind: str, version: int) -> T:
    value = storage.load(cls, entry, kind, version)
    _mark_used(entry)
    return value


def _mark_used(path: Path) -> None:
    with suppress(OSError):  # a read-only cache still serves
        os.utime(path)


def _trim(folder: Path, keep: Path) -> None:
    """Drop the least recently used files. A process that has one mapped is not affected."""
    files = []
    for path in folder.iterdir():
        if _OUR_NAME.fullmatch(path.name):
            with suppress(OSError):  # another process may be trimming too
                files.append((path.stat(), path))
    total = 0
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
        total += status.st_size
        if total > MAX_BYTES and path != keep:
            with suppress(OSError):
                path.unlink()


def _files(path: Path) -> list[Path]:
    """A file, the visible files directly in a folder, or nothing."""
    candidates = sorted(path.glob("[!.]*")) if path.is_dir() else [path]
    return [file for file in candidates if file.is_file()]


def _content(path: Path) -> list[tuple[str, str]]:
    """Subfolders count by name, so that a new one is noticed. A reader that enters one lists it among its reads."""
    subfolders = [(child.name, "") for child in sorted(path.glob("[!.]*")) if child.is_dir()] if path.is_dir() else []
    return [(str(file.relative_to(path)), _fingerprint(file)) for file in _files(path)] + subfolders


def _fingerprint(file: Path) -> str:
    """The start is hashed in full, and the rest as one CRC for each block, which is up to eight times as fast."""
    with file.open("rb") as stream:
        digest = hashlib.sha256(stream.read(_HASHED_BYTES))
        while block := stream.read(_BLOCK_BYTES):
            digest.update(struct.pack("II", len(block), zlib.crc32(block)))
    return digest.hexdigest()


def _changed_since(moment: int, paths: list[Path]) -> bool:
    # Unpacking an archive can set mtime into the future, but not ctime.
    return any(file.stat().st_ctime_ns > moment for path in paths for file in _files(path))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:40]


def _code_stamp() -> str:
    """A digest of our own source files. It is computed at every start, so it avoids pathlib, which is slow."""
    stamps = []
    folders = [str(Path(__file__).parents[1])]
    for folder in folders:
        for entry in os.scandir(folder):
            if entry.name.endswith(".py") or entry.name.startswith("_kernels."):
                status = entry.stat()
                stamps.append((entry.name, status.st_size, status.st_mtime_ns))
            elif entry.name != "__pycache__" and entry.is_dir():
                folders.append(entry.path)
    return _digest(sorted(stamps))


_CODE_STAMP = _code_stamp()  # taken now, while the files on disk are the code that runs
