"""Many short strings in one array of bytes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

SEPARATOR = "\0"


class PackedStrings(Sequence[str]):
    """Each is made only when asked for. As a tuple, a large dictionary's words would take 8 MB and delay the start."""

    def __init__(self, joined: NDArray[np.uint8]) -> None:
        self._joined = joined.data
        str(self._joined, "utf-8")  # damage must show now
        self._ends = np.append(np.flatnonzero(joined == ord(SEPARATOR)), len(joined)).astype(np.int32).data

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self)[index]
        start = self._ends[index - 1] + 1 if index % len(self._ends) else 0
        return str(self._joined[start : self._ends[index]], "utf-8")

    def __iter__(self) -> Iterator[str]:
        return iter(str(self._joined, "utf-8").split(SEPARATOR))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __reduce__(self) -> tuple[type, tuple[list[str]]]:
        return tuple, (list(self),)
