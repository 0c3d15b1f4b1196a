"""Our stored files: nested dataclasses of arrays and plain values, kept as one memory-mapped safetensors file."""

import dataclasses
import json
import math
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

T = TypeVar("T")

_DTYPES = {"F32": "<f4", "F16": "<f2", "I32": "<i4", "I16": "<i2", "I8": "i1", "U8": "u1"}
_MAX_DIMENSIONS = 8
_TEXT_SUFFIXES = ".yaml .yml .json .jsonl .txt .csv .tsv .ini .xml .grxml .abnf .gram .jsgf .fsg .arpa .dict .dic .gz"

_SEPARATOR = "\0"


class PackedStrings(Sequence[str]):
    """Strings in one byte array, decoded on demand. As a tuple, a large dictionary's words would take 8 MB."""

    def __init__(self, joined: NDArray[np.uint8]) -> None:
        self._text = b"".join([joined.data, _SEPARATOR.encode()])
        if not self._text.isascii():
            self._text.decode()  # raises now if the bytes are damaged
        ends = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord(_SEPARATOR))
        self._starts = np.append(np.int32(0), ends.astype(np.int32) + 1).data  # and the end of the last

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self)[index]
        place = range(len(self))[index]
        return self._text[self._starts[place] : self._starts[place + 1] - 1].decode()

    def __iter__(self) -> Iterator[str]:
        return iter(self._text[:-1].decode().split(_SEPARATOR))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __reduce__(self) -> tuple[type, tuple[list[str]]]:
        return tuple, (list(self),)

    @property
    def native_fields(self) -> dict[str, Any]:
        """Those of an `atros_strings`, made without decoding any."""
        return {"count": len(self), "starts": np.asarray(self._starts), "text": self._text}


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the block succeeds, so no reader sees half a file.

    Links to the file and its permissions are kept.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:50]}.{os.urandom(16).hex()}.part"
    with blame(path):
        require(Path(path).is_file() or not Path(path).exists(), "this is a folder, pipe or device; name a plain file")
        try:
            yield draft
            with draft.open("r+b") as file:  # Windows flushes only what is open for writing
                os.fsync(file.fileno())
            with suppress(OSError):  # it is new, or its file system has no permissions
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        except AtrosError as error:
            error.path = path if error.path == draft else error.path
            raise
        finally:
            draft.unlink(missing_ok=True)


def write_lines(path: StrPath, lines: list[str]) -> None:
    with replacing(path) as draft:
        draft.write_bytes("".join(f"{line}\n" for line in lines).encode())


def check_name(path: StrPath, kind: str) -> None:
    """A stored file must not look like a text file, or overwrite one."""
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
    """Whether the file starts as safetensors do, whatever its name: a length of under 4 GB, and a JSON object."""
    with blame(path), Path(path).open("rb") as file:
        return file.read(9)[4:] == b"\0\0\0\0{"


def holds(path: StrPath, kind: str) -> bool:
    """Whether this is a stored file whose header names that kind. `load` finds any damage."""
    if not is_stored(path):
        return False
    with blame(path), Path(path).open("rb") as file, suppress(_DamageError):
        header, _, _ = _parts(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        return header is not None and header.get("kind") == kind
    return False


def load(cls: type[T], path: StrPath, kind: str, version: int) -> T:
    """Read what `save` wrote. Each dataclass checks its own arrays as it is made.

    Only a failed check blames the file. Any other exception is a bug, and passes through.
    """
    with blame(path), Path(path).open("rb") as file, np.errstate(all="ignore"):  # the checks report what overflows
        foreign = f"this is not an atros {kind}; check the path"
        require(is_stored(path), foreign)
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        try:
            header, table, tensors = _parts(data)
            if header is None:
                raise AtrosError(foreign)
            stored_kind = _typed(header.get("kind"), str)
            stored_version = _typed(header.get("version"), int)
            require(stored_kind == kind, f"this is an atros {stored_kind}, where a {kind} is needed")
            require(
                stored_version <= version,
                f"this {kind} has format {stored_version} and this atros reads up to {version}; upgrade atros",
            )
            arrays = {name: _view(tensors, entry) for name, entry in table.items()}
            return typing.cast(T, _restore(cls, header.get("fields"), arrays))
        except _DamageError:
            raise AtrosError(f"this {kind} is cut off or damaged; copy or make it again") from None


class _DamageError(Exception):
    """The file does not hold what its format promises."""


def _parts(data: mmap.mmap) -> tuple[dict[str, Any] | None, dict[str, Any], memoryview]:
    """Our header, which other programs' files lack; the table of tensors; and their bytes."""
    start = 8 + int.from_bytes(data[:8], "little")
    table = _json_object(data[8:start])
    metadata = _typed(table.pop("__metadata__", {}), dict)
    header = _json_object(_typed(metadata["atros"], str)) if "atros" in metadata else None
    return header, table, memoryview(data)[start:]


def _expect(condition: object) -> None:
    if not condition:
        raise _DamageError


def _typed(value: object, expected: type[T]) -> T:
    """A plain value of JSON. A whole number may stand for a float, and must fit in 64 bits."""
    _expect(isinstance(value, int | float if expected is float else expected))
    _expect(not isinstance(value, int) or abs(value) < 2**63)
    return typing.cast(T, value)


def _json_object(text: str | bytes) -> dict[str, Any]:
    try:
        return _typed(json.loads(text), dict)
    except (ValueError, RecursionError):
        raise _DamageError from None


def _view(data: memoryview, entry: object) -> np.ndarray:
    """One tensor, from its entry in the table."""
    match entry:
        case {"dtype": str(dtype), "shape": list(shape), "data_offsets": [int(first), int(last)]}:
            _expect(dtype in _DTYPES and 0 <= first <= last <= len(data))
            _expect(len(shape) <= _MAX_DIMENSIONS and all(type(size) is int and size >= 0 for size in shape))
            _expect(math.prod(size or 1 for size in shape) < 2**48)  # NumPy refuses a vast shape even if it is empty
            _expect(math.prod(shape) * np.dtype(_DTYPES[dtype]).itemsize == last - first)
            return np.require(np.frombuffer(data[first:last], _DTYPES[dtype]).reshape(shape), requirements="A")
    raise _DamageError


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
        arrays[name] = np.frombuffer(_SEPARATOR.join(value).encode(), np.uint8)
        return {"strings": name}
    return value


def _restore(hint: Any, stored: Any, arrays: dict[str, np.ndarray]) -> Any:
    origin = typing.get_origin(hint) or hint
    arguments = typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return None if stored is None and types.NoneType in arguments else _restore(arguments[0], stored, arrays)
    if origin is typing.Annotated:
        return _array(_typed(stored, dict).get("array"), arguments[1], arrays)
    if dataclasses.is_dataclass(origin):
        return _record(origin, _typed(stored, dict), arrays)
    if origin in (tuple, Sequence) and arguments[0] is str and isinstance(stored, dict):
        strings = _strings(_array(stored.get("strings"), np.uint8, arrays))
        return tuple(strings) if origin is tuple else strings
    if origin in (tuple, Sequence):
        return tuple(_restore(arguments[0], item, arrays) for item in _typed(stored, list))
    if origin is typing.Literal:
        _expect(stored in arguments)
        return stored
    if origin in (str, int, float, bool, dict, list):
        return _typed(stored, origin)
    raise TypeError(f"a field of type {hint} cannot be stored; declare an array with an alias of atros.base.native")


def _record(cls: Any, stored: dict[str, Any], arrays: dict[str, np.ndarray]) -> Any:
    fields = [field for field in dataclasses.fields(cls) if not field.name.startswith("_")]
    required = {field.name for field in fields if field.default is field.default_factory is dataclasses.MISSING}
    _expect(required <= stored.keys() <= {field.name for field in fields})
    hints = typing.get_type_hints(cls, include_extras=True)
    return cls(**{name: _restore(hints[name], value, arrays) for name, value in stored.items()})


def _array(name: object, dtype: type[np.generic], arrays: dict[str, np.ndarray]) -> np.ndarray:
    array = arrays.get(_typed(name, str))
    if array is None or array.dtype != dtype or not array.ndim:
        raise _DamageError
    return array


def _strings(joined: np.ndarray) -> PackedStrings:
    try:
        return PackedStrings(joined.ravel())
    except UnicodeDecodeError:
        raise _DamageError from None
