"""Stands in for sounddevice. Its microphones say the whole of `sound` at once, and are then unplugged."""

from types import SimpleNamespace

import numpy as np

devices = [
    {"name": "Speakers", "max_input_channels": 0, "default_samplerate": 48000.0},
    {"name": "USB Mic Array", "max_input_channels": 2, "default_samplerate": 96000.0},
    {"name": "USB Mic", "max_input_channels": 1, "default_samplerate": 16000.0},
]
default = SimpleNamespace(device=(2, 0))
formats = {1: (48000, 2), 2: (16000, 1)}
sound, overflows, stays_plugged_in, streams = np.zeros(0, np.int16), False, False, []


class PortAudioError(Exception):
    pass


def query_devices():
    return devices


def check_input_settings(*, device, samplerate, channels, dtype):
    if formats.get(device) != (samplerate, channels):
        raise PortAudioError("Invalid sample rate")


class InputStream:
    def __init__(self, *, blocksize, callback, **settings):
        check_input_settings(**settings)
        self.rate, self.active, self.closed, self._callback = settings["samplerate"], stays_plugged_in, False, callback
        self._block = np.zeros((blocksize, settings["channels"]), settings["dtype"])  # reused, as PortAudio's is
        streams.append(self)

    def start(self):
        samples, size = sound.repeat(self.rate // 16000, axis=0), len(self._block)
        for end in range(size, len(samples) + 1, size):
            self._block[:] = samples[end - size : end].reshape(size, -1)
            self._callback(self._block, size, None, SimpleNamespace(input_overflow=overflows))

    def close(self):
        self.closed = True
