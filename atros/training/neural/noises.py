"""Folders of sounds that are not speech."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from atros.audio import AUDIO_SUFFIXES, read_audio
from atros.base.errors import AtrosError
from atros.training.neural.targets import RATE


def read_noises(folders: Sequence[Path]) -> list[NDArray[np.int16]]:
    noises = []
    for folder in folders:
        if not (paths := [path for path in sorted(folder.rglob("[!.]*")) if path.suffix.lower() in AUDIO_SUFFIXES]):
            raise AtrosError("this folder holds no audio files; check the path", folder)
        noises += [read_audio(path, RATE).clip(-32767, 32767).astype(np.int16) for path in paths]
    return noises
