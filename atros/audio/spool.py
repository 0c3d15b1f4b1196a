"""Holds audio for a second pass, on disk once there is much of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from io import SEEK_END
from tempfile import SpooledTemporaryFile
from typing import IO, Self

import numpy as np

from atros.base.errors import blame
from atros.base.native import Floats

_BYTES_IN_MEMORY = 2**23


@dataclass(frozen=True)
class Spool(Sequence[Floats]):
    _file: IO[bytes] = field(default_factory=lambda: SpooledTemporaryFile(_BYTES_IN_MEMORY))  # noqa: SIM115
    _places: list[tuple[int, int]] = field(default_factory=list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: int) -> Floats:  # type: ignore[override]
        start, size = self._places[index]
        self._file.seek(start)
        return np.frombuffer(self._file.read(size), np.float32)

    def append(self, samples: Floats) -> None:
        with blame("the folder for temporary files"):
            self._places.append((self._file.seek(0, SEEK_END), samples.nbytes))
            self._file.write(samples.tobytes())

    def only(self, runs: Sequence[range]) -> Self:
        """Each run of recordings as one."""
        places = [(self._places[run.start][0], sum(self._places[index][1] for index in run)) for run in runs]
        return replace(self, _places=places)
