"""Noise, reverberation and a telephone channel for speech, and noise alone."""

import io
from collections.abc import Iterator

import numpy as np
import soundfile
import soxr

from atros.audio.reading import read_audio
from atros.base.native import Floats

RATE = 16000
_FRAME = 2048


def mixed(speech: Floats, noise: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
    """As in Picovoice's benchmark, the loudest frames of the speech and of a random part of the noise give the SNR."""
    start = rng.integers(len(noise) - len(speech))
    part = noise[start : start + len(speech)]
    return _normalised(speech + part * np.sqrt(_loudest(speech) / _loudest(part) / 10 ** (snr_db / 10)))


def reverberated(speech: Floats, response: Floats) -> Floats:
    length = len(speech) + len(response) - 1
    size = 1 << length.bit_length()
    return _normalised(np.fft.irfft(np.fft.rfft(speech, size) * np.fft.rfft(response, size))[:length])


def over_a_telephone(speech: Floats) -> Floats:
    """Saved as 8 kHz mu-law, and read as any such file is."""
    file = io.BytesIO()
    soundfile.write(file, soxr.resample(speech, RATE, 8000).clip(-1, 1), 8000, "ULAW", format="WAV")
    return read_audio(file.getvalue(), RATE) / np.float32(32768)


def non_speech(rng: np.random.Generator) -> Iterator[Floats]:
    """Silence, and hiss, rumble and clicks of several lengths and levels."""
    for seconds in (1, 3, 8):
        length = seconds * RATE
        yield np.zeros(length, np.float32)
        for level in (1e-4, 1e-3, 1e-2, 1e-1):
            hiss = rng.normal(size=length)
            rumble = np.convolve(hiss, np.hanning(40), "same") / 4
            clicks = np.convolve(rng.random(length) < 4 / RATE, hiss[:80] * np.geomspace(3, 0.01, 80), "same")
            for sound in (hiss, rumble, clicks, clicks + hiss / 100):
                yield (level * sound).clip(-1, 1).astype(np.float32)


def _normalised(sound: np.ndarray) -> Floats:
    return np.asarray(0.5 * sound / np.abs(sound).max(), np.float32)


def _loudest(samples: Floats) -> float:
    return float(np.square(samples[: len(samples) // _FRAME * _FRAME]).reshape(-1, _FRAME).sum(axis=1).max())
