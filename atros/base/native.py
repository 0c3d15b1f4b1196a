"""The bridge to the C kernels."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from atros._kernels import ffi as ffi
from atros._kernels import lib as lib
from atros.base.errors import AtrosError

CData: TypeAlias = Any
Fields: TypeAlias = dict[str, Any]  # of a C struct: numbers, arrays, bytes, None, further fields, or a list of those

# Each repeats its element type for `storage`, since the inside of NumPy's hints changes between releases.
Floats: TypeAlias = Annotated[NDArray[np.float32], np.float32]
Halves: TypeAlias = Annotated[NDArray[np.float16], np.float16]
Ints: TypeAlias = Annotated[NDArray[np.int32], np.int32]
Shorts: TypeAlias = Annotated[NDArray[np.int16], np.int16]
Bytes: TypeAlias = Annotated[NDArray[np.uint8], np.uint8]
SignedBytes: TypeAlias = Annotated[NDArray[np.int8], np.int8]

BLOCK: int = lib.ATROS_BLOCK
MAX_MAGNITUDE = 1e9

_C_TYPES = {
    np.dtype(numpy_type): ffi.typeof(f"{c_type}[]")
    for numpy_type, c_type in {"f4": "float", "f8": "double", "i4": "int32_t", "i2": "int16_t", "i1": "int8_t"}.items()
}
_NUMPY_TYPES = {c_type.item: dtype for dtype, c_type in _C_TYPES.items()}


def pointer(array: NDArray[Any] | None) -> CData:
    """A C view of a contiguous array. It is typed, so cffi refuses an array of the wrong element type."""
    return ffi.NULL if array is None else ffi.from_buffer(_C_TYPES[array.dtype], array)


def record(c_type: str, **fields: Any) -> CData:
    """A new C struct. It keeps alive the arrays and structs that its fields point to."""
    kept: list[object] = []
    return _keeping(ffi.new(f"{c_type} *", _initialiser(ffi.typeof(c_type), fields, kept)), kept)


def copied(struct: CData) -> CData:
    """A shallow copy of a record."""
    return _keeping(ffi.new(ffi.typeof(struct), struct[0]), struct)


def _initialiser(c_type: CData, value: Any, kept: list[object]) -> Any:
    if isinstance(value, dict) and c_type.kind == "struct":
        types = dict(c_type.fields)
        return {name: _initialiser(types[name].type, part, kept) for name, part in value.items()}
    if c_type.kind != "pointer":
        return value
    if isinstance(value, dict | list):
        items = [_initialiser(c_type.item, part, kept) for part in (value if isinstance(value, list) else [value])]
        value = ffi.new(f"{c_type.item.cname}[]", items)
    elif isinstance(value, bytes):
        value = ffi.from_buffer(value)
    elif value is None or isinstance(value, np.ndarray):
        value = pointer(value)
    kept.append(value)
    return value


def encoded(text: str) -> bytes:
    """A command line can hold half of a surrogate pair, and any text a zero, at which C would stop."""
    return text.replace("\0", " ").encode(errors="surrogatepass")


def decoded(text: CData) -> str:
    return str(ffi.string(text), "utf-8", "surrogatepass")


def strings(texts: Sequence[str]) -> Fields:
    """The fields of an `atros_strings`."""
    text = "\0".join([*texts, ""]).encode(errors="surrogatepass")
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
    if len(ends) > len(texts):
        return strings([each.replace("\0", " ") for each in texts])
    return {"count": len(texts), "starts": np.append(0, ends + 1)[:-1].astype(np.int32), "text": text}


def texts_of(native: CData) -> list[str]:
    """Those of an `atros_strings`."""
    return [decoded(native.text + start) for start in ffi.unpack(native.starts, native.count)]


def array_of(first: CData, count: int) -> NDArray[Any]:
    """A copy of an array of numbers."""
    dtype = _NUMPY_TYPES[ffi.typeof(first).item]
    return np.frombuffer(bytearray(ffi.buffer(first, count * dtype.itemsize)), dtype)


def numbers_of(struct: CData) -> dict[str, int]:
    """The fields of a struct of integers."""
    return {name: getattr(struct, name) for name, _ in ffi.typeof(struct).fields}


def checked(function: Callable[..., CData], *arguments: Any) -> CData:
    """Calls a function whose last argument is an `atros_error`, and raises that if it returns NULL."""
    error = ffi.new("atros_error *")
    if not (handle := function(*arguments, error)):
        raise AtrosError(ffi.string(error.message).decode(errors="replace"))
    return handle


def new_result(function: Callable[..., CData], *arguments: Any) -> CData:
    """As `checked`, for a function that returns an `atros_result`."""
    return ffi.gc(checked(function, *arguments), lib.atros_result_free)


def json_of(result: CData) -> Any:
    try:
        return json.loads(decoded(result.json))
    except ValueError as error:
        raise AtrosError("the task has an output that is damaged; copy or compile it again") from error


def records(first: CData, count: int) -> NDArray[np.void]:
    """A view of an array of C structs whose fields are plain numbers."""
    dtype = _dtype_of(ffi.typeof(first).item)
    return np.frombuffer(ffi.buffer(first, count * dtype.itemsize), dtype)


@cache
def _dtype_of(struct: CData) -> np.dtype[np.void]:
    return np.dtype([(name, _NUMPY_TYPES[field.type]) for name, field in struct.fields], align=True)


def owned(handle: CData, free: CData, *needs: object) -> CData:
    """Tie a handle from C to Python's collector, and keep what it `needs` alive as long as it lives."""
    if handle == ffi.NULL:
        raise MemoryError
    return ffi.gc(_keeping(handle, needs), free)


def _keeping(cdata: CData, needs: object) -> CData:
    """The destructor only holds `needs`. It is a built-in, since Python code run there would swallow a Ctrl-C."""
    return ffi.gc(cdata, {None: needs}.get)


def within(indices: NDArray[Any], low: float, high: float) -> bool:
    """Whether every index lies in [low, high): check this before C uses them."""
    return indices.size == 0 or bool(low <= indices.min() and indices.max() < high)


def is_bounded(values: ArrayLike) -> bool:
    """Whether these are numbers that C can multiply and add up. Merely finite ones may still overflow there."""
    return within(np.asarray(values, np.float32), -MAX_MAGNITUDE, MAX_MAGNITUDE)
