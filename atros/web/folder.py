"""Writes the folder of `atros bundle --web`: the page, and the bundle and the library for pages of one's own."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from atros.base import storage
from atros.base.errors import AtrosError, blame, require
from atros.task import Task
from atros.web.standalone import standalone_page

LIBRARY = Path(__file__).parent / "library"
_LIBRARY_FILES = "atros.js", "atros.d.ts", "package.json", "libatros.js", "libatros.wasm"
_RECORD = ".atros-web.json"  # the checksum of each file as it was written


def is_built() -> bool:
    return all((LIBRARY / name).exists() for name in _LIBRARY_FILES)


def require_the_module() -> None:
    if is_built():
        return
    root = LIBRARY.parents[2]
    if (root / "c_kernels").is_dir():
        cure = f"run `make wasm` in {root}"
    else:
        cure = "run `make wasm && pip install --force-reinstall --no-deps .` in a clone of atros"
    raise AtrosError(f"the WebAssembly module has not been built; install Emscripten, and {cure}")


def write_folder(folder: Path, name: str, task: Task, wake: Iterable[str], bundle: bytes) -> None:
    """Either every file may be written, or none is."""
    files = {f"atros/{file}": (LIBRARY / file).read_bytes() for file in _LIBRARY_FILES}
    files |= {"task.bundle": bundle, "index.html": standalone_page(name, task, wake, bundle)}
    with blame(folder):
        _check_replaceable(folder, files)
        (folder / "atros").mkdir(parents=True, exist_ok=True)
    record = {"sha256": {file: _checksum(content) for file, content in files.items()}}
    for file, content in (files | {_RECORD: json.dumps(record, indent=2).encode()}).items():
        with storage.replacing(folder / file) as draft:
            draft.write_bytes(content)


def _check_replaceable(folder: Path, files: Mapping[str, bytes]) -> None:
    written = _read_record(folder / _RECORD)
    for file, content in files.items():
        path = folder / file
        with blame(path):
            if path.exists() or path.is_symlink():
                is_ours = path.is_file() and _checksum(path.read_bytes()) in (written.get(file), _checksum(content))
                require(is_ours, "atros did not write this, or it has been edited; move it, or choose another folder")


def _read_record(path: Path) -> dict[str, str]:
    if not (path.exists() or path.is_symlink()):
        return {}
    with suppress(ValueError, KeyError, TypeError, OSError):
        return dict(json.loads(path.read_bytes())["sha256"])
    raise AtrosError("this is not the list of files that atros wrote; move it, or choose another folder", path)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
