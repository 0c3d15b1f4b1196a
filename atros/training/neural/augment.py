"""Data augmentation: speed perturbation, pauses, reverberation, noise, clipping, gain and telephone channels."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np
import soxr
import torch

from atros.base.native import Floats, Shorts
from atros.training.neural.distortions import CODECS, at_a_distance, over_a_telephone
from atros.training.neural.examples import RATE

HOP = RATE // 100
_SPEEDS = 0.85, 0.9, 0.95, 1.0, 1.0, 1.0, 1.05, 1.1, 1.15


class Augmenter:
    """Noise is costly to make, so a few minutes of each kind are made once, and recordings take excerpts of them."""

    def __init__(
        self,
        rng: np.random.Generator,
        silence: int,
        speech: Callable[[], Floats],
        sounds: Sequence[Shorts],
        rooms: Sequence[Floats] = (),
        speeds: Sequence[float] = _SPEEDS,
    ) -> None:
        """`silence` is its output, `speech` gives recordings for babble, and `sounds` are everyday ones or music.

        `rooms` are measured responses, which take the place of most synthetic ones.
        """
        self._rng, self._silence, self._rooms, self._speeds = rng, silence, rooms, speeds
        self._hiss = [self._coloured(2 * RATE, rng.uniform(-0.2, 1.2)) for _ in range(8)]
        self._babble = np.sum([_track((_levelled(speech()) for _ in count()), 20) for _ in range(5)], axis=0)
        short = [sound for sound in sounds if len(sound) < 4 * RATE]
        long = [sound for sound in sounds if len(sound) >= 4 * RATE]
        self._background = _track(self._events(long), 240)
        self._foreground = np.sum([_track(self._events(short), 60) for _ in range(3)], axis=0)

    def __call__(self, samples: Floats, outputs: Shorts) -> tuple[Floats, Shorts]:
        samples, outputs = self._speed_perturbed(samples, outputs)
        if self._sometimes(0.15):
            samples, outputs = self._with_pauses(samples, outputs)
        if self._sometimes(0.35):
            samples = self._reverberated(samples)
        samples = _levelled(samples)
        if self._sometimes(0.02):
            samples = self._noise(len(samples))
            outputs = np.full_like(outputs, self._silence)
        elif self._sometimes(0.65):
            samples += self._noise(len(samples))
        if self._sometimes(0.04):
            limit = np.abs(samples).max() * self._rng.uniform(0.2, 0.7)
            samples = samples.clip(-limit, limit)
        samples *= 32767 / (np.abs(samples).max() + 1e-9) * self._attenuation(0, 35)
        if self._sometimes(0.2):
            samples = self._over_a_telephone(samples)
        return samples.round(), outputs

    def _sometimes(self, chance: float) -> bool:
        return self._rng.random() < chance

    def _attenuation(self, least_db: float, most_db: float) -> float:
        return float(10 ** (-self._rng.uniform(least_db, most_db) / 20))

    def _speed_perturbed(self, samples: Floats, outputs: Shorts) -> tuple[Floats, Shorts]:
        speed = self._rng.choice(self._speeds)
        samples = _resampled(samples, speed)
        return samples, outputs.take((np.arange(len(samples) // HOP) * speed).round().astype(int), mode="clip")

    def _with_pauses(self, samples: Floats, outputs: Shorts) -> tuple[Floats, Shorts]:
        """Corpora have their silence trimmed, but live audio does not."""
        frames = self._rng.integers(0, 120, 2)
        return np.pad(samples, frames * HOP), np.pad(outputs, frames, constant_values=self._silence)

    def _reverberated(self, samples: Floats) -> Floats:
        response = self._measured_response() if self._rooms and self._sometimes(0.75) else self._synthetic_response()
        size = _fft_size(len(samples) + len(response))
        spectra = [torch.fft.rfft(torch.from_numpy(sound), size) for sound in (samples, response)]  # quicker than NumPy
        return np.asarray(torch.fft.irfft(spectra[0] * spectra[1])[: len(samples)].numpy())

    def _measured_response(self) -> Floats:
        response = self._rooms[int(self._rng.integers(len(self._rooms)))]
        return at_a_distance(response, 2 ** self._rng.uniform(-0.5, 1.5))

    def _synthetic_response(self) -> Floats:
        """The direct sound, and then echoes as noise that dies away by 60 dB."""
        length = round(RATE * self._rng.uniform(0.1, 0.8))
        response = self._coloured(length, self._rng.uniform(0, 0.5)) * np.geomspace(1, 1e-3, length, dtype=np.float32)
        response[: self._rng.integers(20, 160)] = 0
        response *= self._attenuation(-2, 14) / np.linalg.norm(response)
        response[0] = 1
        return response

    def _noise(self, length: int) -> Floats:
        """A few kinds at once, for speech of unit loudness. Babble as loud as the speaker would be speech."""
        hiss = self._hiss[self._rng.integers(len(self._hiss))]
        noise = np.zeros(length, np.float32)
        # Each has its track, its probability and its lowest SNR.
        kinds = (self._background, 0.55, 0), (self._foreground, 0.4, 0), (self._babble, 0.2, 10), (hiss, 0.4, 8)
        chosen = [kind for kind in kinds if self._sometimes(kind[1]) and len(kind[0])] or kinds[-1:]
        for track, _, lowest_snr in chosen:
            excerpt = _excerpt(track, self._rng.integers(len(track)), length)
            noise += excerpt * (self._attenuation(lowest_snr, 30) / _loudness(excerpt))
        return noise

    def _events(self, sounds: Sequence[Shorts]) -> Iterator[Floats]:
        """Up to five seconds of one after another, each at some pitch, brightness and loudness."""
        weights = np.sqrt([len(sound) for sound in sounds])
        while len(sounds):
            sound = sounds[self._rng.choice(len(sounds), p=weights / weights.sum())]
            piece = sound[self._rng.integers(max(len(sound) - 5 * RATE, 1)) :][: 5 * RATE].astype(np.float32)
            piece = _resampled(piece, self._rng.choice([0.8, 1, 1, 1.25, 1.5]))
            piece[1:] -= self._rng.uniform(-0.6, 1) * piece[:-1]
            yield np.pad(_levelled(piece) * self._attenuation(0, 15), (0, int(self._rng.integers(1, RATE // 4))))

    def _coloured(self, length: int, slope: float) -> Floats:
        spectrum = np.fft.rfft(self._rng.standard_normal(_fft_size(length), np.float32))
        spectrum *= np.linspace(0.01, 1, len(spectrum), dtype=np.float32) ** -np.float32(slope)
        return np.asarray(np.fft.irfft(spectrum)[:length], np.float32)

    def _over_a_telephone(self, samples: Floats) -> Floats:
        codec = self._rng.choice(list(CODECS), p=list(CODECS.values()))
        low_hz = self._rng.uniform(150, 350) if self._sometimes(0.4) else 0
        return over_a_telephone(samples, codec, low_hz)


def _track(pieces: Iterator[Floats], seconds: int) -> Floats:
    laid = [np.zeros(0, np.float32)]
    length = 0
    for piece in pieces:
        laid.append(piece)
        length += len(piece)
        if length >= seconds * RATE:
            break
    return np.concatenate(laid)[: seconds * RATE]


def _excerpt(track: Floats, start: int | np.integer, length: int) -> Floats:
    rest = track[start : start + length]
    return rest if len(rest) == length else np.append(rest, np.resize(track[:length], length - len(rest)))


def _resampled(samples: Floats, speed: float) -> Floats:
    return samples if speed == 1 else np.asarray(soxr.resample(samples, round(RATE * speed), RATE, "MQ"))


def _levelled(samples: Floats) -> Floats:
    return samples * (1 / _loudness(samples))


def _loudness(samples: Floats) -> float:
    """Of the loudest eighth of a second, so that pauses and sparse noises do not mislead."""
    frames = np.pad(samples, (0, 2048 - len(samples) % 2048)).reshape(-1, 2048)
    return float(np.sqrt(np.einsum("ij,ij->i", frames, frames).max())) + 1e-6


def _fft_size(length: int) -> int:
    """The least of 4, 5, 6 or 8 times a power of two that holds it."""
    unit = 1 << max(length.bit_length() - 3, 1)
    return next(factor * unit for factor in (4, 5, 6, 8) if factor * unit >= length)
