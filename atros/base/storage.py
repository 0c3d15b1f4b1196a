"""Our stored files: nested dataclasses of arrays and plain values, kept as one memory-mapped safetensors file."""

import dataclasses
import json
import mmap
import os
import types
import typing
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.packed_strings import SEPARATOR, PackedStrings

T = TypeVar("T")

_DTYPES = {"F32": "<f4", "F16": "<f2", "I32": "<i4", "I16": "<i2", "I8": "i1", "U8": "u1"}
_TEXT_SUFFIXES = ".yaml .yml .json .jsonl .txt .csv .tsv .ini .xml .grxml .abnf .gram .jsgf .fsg .arpa .dict .dic .gz"


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the block succeeds, so no reader sees half a file.

    A link still leads to the file afterwards, and the file has the permissions that it had.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:50]}.{os.urandom(16).hex()}.part"
    with blame(path):
        require(Path(path).is_file() or not Path(path).exists(), "this is a folder, pipe or device; name a plain file")
        try:
            yield draft
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            with suppress(OSError):  # it is new, or its file system has no permissions
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        except AtrosError as error:
            error.path = path if error.path == draft else error.path
            raise
        finally:
            draft.unlink(missing_ok=True)


def check_name(path: StrPath, kind: str) -> None:
    """A binary file must not pass for a source, or take the place of one."""
    if (suffix := Path(path).suffix.lower()) in _TEXT_SUFFIXES.split():
        raise AtrosError(f"a stored {kind} is not a {suffix} file; end its name in .atros", path)


def save(value: object, path: StrPath, kind: str, version: int) -> None:
    """Write a dataclass. Fields whose names start with an underscore are not stored."""
    from safetensors.numpy import save as serialise

    check_name(path, kind)
    arrays: dict[str, np.ndarray] = {}
    header = {"kind": kind, "version": version, "fields": _flatten(value, "", arrays)}
    with replacing(path) as draft:
        draft.write_bytes(serialise(arrays, metadata={"atros": json.dumps(header)}))


def is_stored(path: StrPath) -> bool:
    """Whether the file starts like one of ours, whatever its name."""
    with blame(path), Path(path).open("rb") as file:
        return file.read(32)[8:].startswith(b'{"__metadata__"')


def load(cls: type[T], path: StrPath, kind: str, version: int) -> T:
    """Read what `save` wrote. Each dataclass checks its own arrays as it is made."""
    with blame(path), Path(path).open("rb") as file, np.errstate(all="ignore"):  # the checks report what overflows
        require(is_stored(path), f"this is not an atros {kind}; check the path")
        try:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            start = 8 + int.from_bytes(data[:8], "little")
            table = json.loads(data[8:start])
            header = json.loads(table.pop("__metadata__")["atros"])
            require(header["kind"] == kind, f"this is an atros {header['kind']}, where a {kind} is needed")
            require(
                header["version"] <= version,
                f"this {kind} has format {header['version']} and this atros reads up to {version}; upgrade atros",
            )
            arrays = {name: _view(data, start, entry) for name, entry in table.items()}
            return typing.cast(T, _restore(cls, header["fields"], arrays))
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
            raise AtrosError(f"this {kind} is cut off or damaged; copy or make it again") from error


def _view(data: mmap.mmap, start: int, entry: dict[str, Any]) -> np.ndarray:
    first, last = entry["data_offsets"]
    array = np.frombuffer(memoryview(data)[start + first : start + last], _DTYPES[entry["dtype"]])
    return np.require(array.reshape(entry["shape"]), requirements="A")


def _flatten(value: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {key: _flatten(getattr(value, key), f"{name}.{key}".lstrip("."), arrays) for key in names}
    if isinstance(value, np.ndarray):
        arrays[name] = np.ascontiguousarray(value)
        return {"array": name}
    if isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
        return [_flatten(item, f"{name}.{index}", arrays) for index, item in enumerate(value)]
    if isinstance(value, tuple | PackedStrings) and value and isinstance(value[0], str):
        # Word lists are too long for a header.
        arrays[name] = np.frombuffer(SEPARATOR.join(value).encode(), np.uint8)
        return {"strings": name}
    return value


def _restore(hint: Any, stored: Any, arrays: dict[str, np.ndarray]) -> Any:
    if typing.get_origin(hint) in (types.UnionType, typing.Union):
        if stored is None and types.NoneType in typing.get_args(hint):
            return None
        hint = typing.get_args(hint)[0]
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        hints = {key: inner for key, inner in typing.get_type_hints(hint).items() if not key.startswith("_")}
        return hint(**{key: _restore(hints[key], value, arrays) for key, value in stored.items()})
    origin = typing.get_origin(hint) or hint
    if origin in (tuple, Sequence):
        if (item_hint := typing.get_args(hint)[0]) is str and isinstance(stored, dict):
            strings = PackedStrings(_restore(NDArray[np.uint8], {"array": stored["strings"]}, arrays).ravel())
            return tuple(strings) if origin is tuple else strings
        return tuple(_restore(item_hint, item, arrays) for item in _restore(list, stored, arrays))
    if origin is typing.Literal:
        if stored not in typing.get_args(hint):
            raise ValueError(stored)
        return stored
    if origin in (str, int, float, bool, dict, list):
        if not isinstance(stored, int | float if origin is float else origin):
            raise TypeError(stored)
        return stored
    array = arrays[stored["array"]]
    if array.dtype != typing.get_args(typing.get_args(hint)[-1])[0]:
        raise TypeError(array.dtype)
    return array
