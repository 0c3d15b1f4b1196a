"""A cursor over Sphinx's binary files, which keep the byte order of the machine that wrote them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require

DAMAGED = "this file is cut off or damaged; copy the model again"


@dataclass
class Cursor:
    data: bytes
    offset: int
    order: str  # "<" or ">"

    def array(self, dtype: str, *shape: int) -> NDArray[Any]:
        """The next values. Sizes come from the file, so they are held against its length before any is trusted."""
        element, count = np.dtype(self.order + dtype), math.prod(shape)
        start, self.offset = self.offset, self.offset + count * element.itemsize
        require(min(shape) >= 0 and max(shape) <= len(self.data) and self.offset <= len(self.data), DAMAGED)
        return np.frombuffer(self.data, element, count, start).reshape(shape)

    def sizes(self, count: int) -> list[int]:
        return [int(size) for size in self.array("u4", count)]

    def counted_text(self) -> str:
        """A string that follows its length."""
        return self.array("u1", *self.sizes(1)).tobytes().decode(errors="replace")

    def ended_text(self) -> str:
        """A string that ends with a zero byte."""
        length = self.data.find(b"\0", self.offset) - self.offset
        require(length > 0, DAMAGED)
        return self.array("u1", length + 1)[:-1].tobytes().decode(errors="replace")

    def finish(self) -> None:
        require(self.offset == len(self.data), DAMAGED)
