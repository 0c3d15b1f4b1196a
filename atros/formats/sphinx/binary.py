"""Sphinx's binary files of Gaussians, weights and matrices. They keep the byte order of the machine that wrote them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import blame, require
from atros.base.native import Floats
from atros.base.text import read_bytes

DAMAGED = "this file is cut off or damaged; copy the model again"

_BYTE_ORDERS = {b"\x44\x33\x22\x11": "<", b"\x11\x22\x33\x44": ">"}


@dataclass
class Cursor:
    data: bytes
    offset: int
    order: str  # "<" or ">"
    damaged: str = DAMAGED  # the message if the data runs out

    def array(self, dtype: str, *shape: int) -> NDArray[Any]:
        """The next values. Sizes come from the file, so they are checked against its length."""
        element = np.dtype(self.order + dtype)
        count = math.prod(shape)
        start = self.offset
        self.offset += count * element.itemsize
        require(min(shape) >= 0 and max(shape) <= len(self.data) and self.offset <= len(self.data), self.damaged)
        return np.frombuffer(self.data, element, count, start).reshape(shape)

    def sizes(self, count: int) -> list[int]:
        return [int(size) for size in self.array("u4", count)]

    def counted_text(self) -> str:
        """A string that follows its length."""
        return self.array("u1", *self.sizes(1)).tobytes().decode(errors="replace")

    def terminated_text(self) -> str:
        """A string that ends with a zero byte."""
        length = self.data.find(b"\0", self.offset) - self.offset
        require(length > 0, DAMAGED)
        return self.array("u1", length + 1)[:-1].tobytes().decode(errors="replace")

    def finish(self) -> None:
        require(self.offset == len(self.data), DAMAGED)


def read_gaussians(path: Path) -> list[Floats]:
    """`means` or `variances`: for each stream, [codebook, density, dimension]."""
    with _parameter_file(path) as cursor:
        codebooks, streams, densities = cursor.sizes(3)
        widths = cursor.sizes(streams)
        require(all(widths), DAMAGED)
        values = _floats(cursor, codebooks, densities * sum(widths))
    blocks = np.split(values, densities * np.cumsum(widths[:-1], dtype=int), axis=1)
    return [block.reshape(codebooks, densities, -1) for block in blocks]


def read_array(path: Path, *, signed: bool = False) -> Floats:
    """`mixture_weights` as [senone, stream, density], or a stack of transition matrices or feature transforms."""
    with _parameter_file(path) as cursor:
        values = _floats(cursor, *cursor.sizes(3))
        require(signed or values.min() >= 0, DAMAGED)
    return values


def read_sendump(path: Path, streams: int) -> Floats:
    """Quantised mixture weights as [senone, stream, density]. Older files do not say how many streams they have."""
    data = read_bytes(path)
    with blame(path):
        cursor = Cursor(data, 0, ">" if data.startswith(b"\0\0") else "<")  # it opens with a small length
        header = "\n".join(iter(cursor.counted_text, ""))
        settings = {"feature_count": streams, "cluster_count": 0, "cluster_bits": 8, "mixw_shift": 10}
        settings |= {name: int(value) for name, value in re.findall(r"(?m)^(\w+) ([0-9]{1,9})\0?$", header)}
        base = re.search(r"(?m)^logbase (1\.[0-9]+)", header)
        require(settings["mixw_shift"] <= 16, DAMAGED)
        step = math.log(float(base[1]) if base else 1.0001) * 2 ** settings["mixw_shift"]
        if settings["cluster_count"]:
            costs = _clustered_costs(cursor, settings)
        else:
            costs = cursor.array("u1", settings["feature_count"], *cursor.sizes(2))
        cursor.finish()
    weights: Floats = np.exp(-step * np.arange(256)).astype(np.float32)[costs.transpose(2, 0, 1)]
    return weights


def _clustered_costs(cursor: Cursor, settings: dict[str, int]) -> np.ndarray:
    """Sixteen costs, then an index into them for each weight: two to a byte, the earlier senone in the low half."""
    require(
        settings["cluster_count"] in (15, 16) and settings["cluster_bits"] == 4,
        "atros reads weights clustered to 4 bits only; put the model's mixture_weights file in this folder",
    )
    senones = settings.get("model_count", 0)
    densities = settings.get("mixture_count", 0)
    costs = cursor.array("u1", 16)
    pairs = cursor.array("u1", settings["feature_count"], densities, (senones + 1) // 2)
    require(pairs.size, DAMAGED)
    indices = np.stack([pairs & 15, pairs >> 4], axis=-1).reshape(len(pairs), densities, -1)
    return np.take(costs, indices[..., :senones])


@contextmanager
def _parameter_file(path: Path) -> Iterator[Cursor]:
    """Yield the body that lies between the text header and the checksum."""
    header, _, body = read_bytes(path).partition(b"endhdr\n")
    with blame(path):
        require(header.startswith(b"s3") and body[:4] in _BYTE_ORDERS, DAMAGED)
        cursor = Cursor(body, 4, _BYTE_ORDERS[body[:4]])
        yield cursor
        if b"chksum0" in header:
            words = np.frombuffer(body[4 : cursor.offset], cursor.order + "u4")
            require(cursor.sizes(1) == [_checksum(words)], "the checksum is wrong; copy the model again")
        cursor.finish()


def _floats(cursor: Cursor, *shape: int) -> Floats:
    require(cursor.sizes(1) == [math.prod(shape)] and all(shape), DAMAGED)
    values = cursor.array("f4", *shape).astype(np.float32)
    require(np.isfinite(values).all(), DAMAGED)
    return values


def _checksum(words: np.ndarray) -> int:
    total = 0
    for word in words.astype(np.uint32).data:
        total = ((total << 20 | total >> 12) + word) & 0xFFFFFFFF
    return total
