"""Noises, room impulse responses and telephone channels, for data augmentation."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

from atros.audio import AUDIO_SUFFIXES, read_audio
from atros.base.errors import AtrosError, require
from atros.base.native import Floats, Shorts
from atros.training.neural.examples import RATE

_LEAD = 8  # samples kept before the peak, over which resampling has spread it
_DIRECT = RATE // 400  # the first 2.5 ms count as the direct sound

# Telephone codecs, with their probabilities. Plain PCM stands for audio that was merely sampled at 8 kHz.
CODECS = {"PCM_16": 0.45, "ULAW": 0.2, "ALAW": 0.1, "GSM610": 0.15, "IMA_ADPCM": 0.1}

_LINE_RATE = 8000
_HIGH_PASS_TAPS = 65


def read_noises(folders: Sequence[Path]) -> list[Shorts]:
    noises = []
    for folder in folders:
        paths = [path for path in sorted(folder.rglob("[!.]*")) if path.suffix.lower() in AUDIO_SUFFIXES]
        if not paths:
            raise AtrosError("this folder holds no audio files; check the path", folder)
        noises += [read_audio(path, RATE).clip(-32767, 32767).astype(np.int16) for path in paths]
    return noises


def read_room(path: Path) -> Floats:
    """It begins with the direct sound, so that speech stays in time with its alignment. Its energy is one."""
    response = read_audio(path, RATE)
    require(response.any(), f"{path} is silent; give a room's impulse response")
    response = response[max(np.abs(response).argmax() - _LEAD, 0) :][:RATE]
    return np.asarray(response / np.linalg.norm(response), np.float32)


def at_a_distance(response: Floats, times: float) -> Floats:
    """The direct sound falls with distance, and the reverberation does not."""
    moved = response.copy()
    moved[:_DIRECT] /= times
    return moved


def over_a_telephone(samples: Floats, codec: str, low_hz: float) -> Floats:
    """As long as the samples, and in time with them. The band begins at `low_hz`."""
    narrow = soxr.resample(samples, RATE, _LINE_RATE)
    if low_hz:
        narrow = _high_passed(narrow, low_hz)
    file = io.BytesIO()
    soundfile.write(file, narrow.clip(-32767, 32767).round().astype(np.int16), _LINE_RATE, codec, format="WAV")
    file.seek(0)
    decoded, _ = soundfile.read(file, len(narrow), dtype="int16")  # a codec pads its last block
    return np.asarray(soxr.resample(decoded.astype(np.float32), _LINE_RATE, RATE))


def _high_passed(samples: Floats, low_hz: float) -> Floats:
    """The samples less what a windowed sinc lets through."""
    middle = _HIGH_PASS_TAPS // 2
    low_pass = np.sinc(2 * low_hz / _LINE_RATE * np.arange(-middle, middle + 1)) * np.hanning(_HIGH_PASS_TAPS)
    low = np.convolve(samples, (low_pass / low_pass.sum()).astype(np.float32))
    return np.asarray(samples - low[middle:-middle], np.float32)
