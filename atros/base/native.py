"""The bridge to the C kernels."""

from functools import cache
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from atros._kernels import ffi as ffi
from atros._kernels import lib as lib

CData: TypeAlias = Any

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


def pointer(array: NDArray[Any] | None) -> CData:
    """A C view of a contiguous array. It is typed, so cffi refuses an array of the wrong element type."""
    return ffi.NULL if array is None else ffi.from_buffer(_C_TYPES[array.dtype], array)


def record(c_type: str, **fields: Any) -> CData:
    """A new C struct. It keeps alive the arrays and structs that its fields point to."""
    values = {name: pointer(v) if v is None or isinstance(v, np.ndarray) else v for name, v in fields.items()}
    struct = ffi.new(f"{c_type} *", values)
    return _keeping(struct, values)


def records(first: CData, count: int) -> NDArray[np.void]:
    """A view of an array of C structs whose fields are plain numbers."""
    dtype = _dtype_of(ffi.typeof(first).item)
    return np.frombuffer(ffi.buffer(first, count * dtype.itemsize), dtype)


@cache
def _dtype_of(struct: CData) -> np.dtype[np.void]:
    numpy_types = {c_type.item: dtype for dtype, c_type in _C_TYPES.items()}
    return np.dtype([(name, numpy_types[field.type]) for name, field in struct.fields], align=True)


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
