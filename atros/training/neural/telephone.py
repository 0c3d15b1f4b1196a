"""What a telephone line does to speech."""

import io

import numpy as np
import soundfile
import soxr

from atros.base.native import Floats
from atros.training.neural.targets import RATE

# With their shares. Plain PCM stands for audio that was merely sampled at 8 kHz.
CODECS = {"PCM_16": 0.45, "ULAW": 0.2, "ALAW": 0.1, "GSM610": 0.15, "IMA_ADPCM": 0.1}

_LINE_RATE = 8000
_HIGH_PASS_TAPS = 65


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
