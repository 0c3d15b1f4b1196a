"""Writes an engine as the one file that the C library opens. docs/reference/files.md gives the format."""

import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.native import checked, lib, pointer
from atros.decoding.engine import BaseEngine, Engine

_MAGIC, _VERSION = b"atrosbnd", 1
_UNCOVERED = struct.Struct("<8sII")  # the magic, the version and the checksum of all the rest
_SIZES = struct.Struct("<QI4x")
_ENTRY = struct.Struct("<76s4sQQ")
_ALIGNMENT = 64  # a line of the cache


def write_bundle(engine: BaseEngine, path: StrPath, waker: Engine | None = None) -> None:
    """Its streams wait for the keywords of `waker`."""
    engine = engine.in_c("go into a bundle")
    require(not engine.defers_results, "the model for free text cannot go into a bundle; leave it out")
    storage.check_name(path, "bundle")
    data = packed(dict(_arrays("", engine.native_fields | {"wake": waker.native_fields if waker else None})))
    lib.atros_close(checked(lib.atros_open_memory, pointer(np.frombuffer(data, np.int8)), len(data)))
    with storage.replacing(path) as draft:
        draft.write_bytes(data)


def packed(arrays: Mapping[str, np.ndarray]) -> bytes:
    """Arrays with the same bytes are stored once, so a wake phrase does not need a second model."""
    size = _UNCOVERED.size + _SIZES.size + len(arrays) * _ENTRY.size
    offsets: dict[bytes, int] = {}
    entries = []
    contents: list[bytes] = []
    for name, array in arrays.items():
        content = array.tobytes()
        if content not in offsets:
            padding = bytes(-size % (_ALIGNMENT if len(content) > _ALIGNMENT else 8))
            offsets[content] = size + len(padding)
            size = offsets[content] + len(content)
            contents += padding, content
        entries.append(_ENTRY.pack(name.encode(), array.dtype.str[1:].encode(), offsets[content], array.size))
    covered = b"".join([_SIZES.pack(size, len(arrays)), *entries, *contents])
    return _UNCOVERED.pack(_MAGIC, _VERSION, zlib.adler32(covered)) + covered


def _arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """A field's name follows that of its struct and a dot. A number is an array of one double."""
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _arrays(f"{name}.{key}".removeprefix("."), part)
    elif isinstance(value, bytes):
        yield name, np.frombuffer(value, np.int8)
    elif value is not None:
        yield name, value if isinstance(value, np.ndarray) else np.array(value, float)
