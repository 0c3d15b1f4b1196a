"""Capture through PortAudio, which the extra `mic` binds."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import product
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, AtrosWarning, require

Block = NDArray[np.int16]  # [samples, channels]

_BLOCKS_A_SECOND = 25
_COMMON_RATES = (48000, 44100, 16000, 8000)
_SILENT_BLOCKS, _LATE_BLOCKS = 3 * _BLOCKS_A_SECOND, 10 * _BLOCKS_A_SECOND  # so many earn a warning
_SECONDS_BETWEEN_CHECKS = 0.25


class Device(NamedTuple):
    number: int
    name: str
    channels: int
    rate: int
    is_default: bool


def input_devices() -> list[Device]:
    sounddevice = _sounddevice()
    default = sounddevice.default.device[0]
    devices = [
        Device(number, about["name"], channels, round(about["default_samplerate"]), number == default)
        for number, about in enumerate(sounddevice.query_devices())
        if (channels := about["max_input_channels"])
    ]
    require(devices, "there is no input device; plug in a microphone, or pipe audio to: atros decode TASK -")
    return devices


def find_device(wanted: str | None) -> Device:
    """By its number or a part of its name; or else the default."""
    devices = input_devices()
    if wanted is None:
        return max(devices, key=lambda device: device.is_default)
    if wanted.isdecimal():
        found = [device for device in devices if device.number == int(wanted)]
    else:
        found = [device for device in devices if wanted.casefold() in device.name.casefold()]
        found = [device for device in found if len(device.name) == len(wanted)] or found
    require(found, f"no input device matches {wanted!r}; choose one from: atros listen --devices")
    choices = ", ".join(f"{device.number} ({device.name})" for device in found)
    require(len(found) == 1, f"several input devices match {wanted!r}; give one's number: {choices}")
    return found[0]


class Microphone:
    """PortAudio's thread only queues what it hears, so nothing is lost while the reader is busy."""

    def __init__(self, device: Device, least_channels: int = 1) -> None:
        cause = f"there is no channel {least_channels}, as {device.name} has {device.channels}; choose another"
        require(least_channels <= device.channels, cause)
        self.device, self._sounddevice = device, _sounddevice()
        self._queue: SimpleQueue[tuple[Block, bool]] = SimpleQueue()
        self.rate, channels = self._supported_format(least_channels)
        self._settings = {"device": device.number, "samplerate": self.rate, "channels": channels, "dtype": "int16"}

    @contextmanager
    def recording(self) -> Iterator[Iterator[Block]]:
        settings = self._settings | {"blocksize": self.rate // _BLOCKS_A_SECOND, "callback": self._hear}
        try:
            with closing(self._sounddevice.InputStream(**settings)) as stream:
                stream.start()
                yield _watched_for_silence(self._blocks(stream))
        except self._sounddevice.PortAudioError as error:
            raise self._unusable(str(error)) from error

    def _supported_format(self, least_channels: int) -> tuple[int, int]:
        """Its own rate comes first, since our resampler is better than a driver's. Some devices refuse mono."""
        number, _, most_channels, own_rate, _ = self.device
        counts = least_channels, min(max(2, least_channels), most_channels), most_channels
        for rate, channels in product((own_rate, *_COMMON_RATES), counts):
            with suppress(self._sounddevice.PortAudioError):
                self._sounddevice.check_input_settings(device=number, samplerate=rate, channels=channels, dtype="int16")
                return rate, channels
        raise self._unusable("it is busy, or records at no usual rate")

    def _hear(self, block: Block, _frames: int, _time: object, status: Any) -> None:
        self._queue.put((block.copy(), status.input_overflow))  # PortAudio will reuse the block

    def _blocks(self, stream: Any) -> Iterator[Block]:
        while stream.active or not self._queue.empty():
            try:
                block, overflowed = self._queue.get(timeout=_SECONDS_BETWEEN_CHECKS)
            except Empty:
                continue
            if overflowed:
                _warn("the microphone's buffer overflowed and some audio was lost; give this machine less to do")
            if self._queue.qsize() > _LATE_BLOCKS:
                _warn("recognition is falling behind the microphone; use a narrower --beam or a smaller task")
            yield block
        raise AtrosError(f"{self.device.name} stopped recording; plug it in and start again")

    def _unusable(self, cause: str) -> AtrosError:
        cure = "close what else is using it, or choose another --device"
        return AtrosError(f"cannot record from {self.device.name} ({cause}); {cure}")


def _watched_for_silence(blocks: Iterator[Block]) -> Iterator[Block]:
    """Only until the first sound, as a noise gate gives zeros in every pause."""
    for count, block in enumerate(blocks, 1):
        yield block
        if block.any():
            break
        if count == _SILENT_BLOCKS:
            _warn("the microphone gives only silence; unmute it, let this terminal use it, or choose another --device")
    yield from blocks


def _warn(message: str) -> None:
    warnings.warn(message, AtrosWarning, stacklevel=2)


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError as error:
        raise AtrosError("a microphone needs sounddevice; run: pip install 'atros[mic]'") from error
    except OSError as error:
        raise AtrosError("a microphone needs PortAudio; install it, as with: apt install libportaudio2") from error
    except Exception as error:  # its own class of error is out of reach when the import fails
        raise AtrosError(f"PortAudio would not start ({error}); check that the sound server is running") from error
    return sounddevice
