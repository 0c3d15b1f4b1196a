"""Audio that is far quieter than speech is surely silence, and needs little work."""

from itertools import pairwise

import numpy as np

from atros.acoustic.tdnn import NeuralStream
from atros.base.native import Floats

_AWAKE_FRAMES = 24  # of quiet that a network scores itself, so that the last of its scores is a pause's


class QuietTime:
    """`level` is the sum of a frame's features that gives its level, in dB above the mean of speech."""

    def __init__(self, level: Floats, quiet_db: float) -> None:
        self._level, self._quiet_db = level, quiet_db
        self.reset()

    def reset(self) -> None:
        self._last_loud = -1  # trimmed audio may begin inside a weak sound

    def feed(self, frames: Floats) -> np.ndarray:
        """For how many frames it has been quiet at each."""
        times = np.arange(len(frames))
        last_loud = np.maximum.accumulate(np.where(frames @ self._level > -self._quiet_db, times, self._last_loud))
        if len(frames):
            self._last_loud = last_loud[-1] - len(frames)
        return np.asarray(times - last_loud)


class DozingStream:
    """A network that sleeps through long pauses, while its last scores are repeated.

    Its scores lag behind its input. So when a sound comes, there is still time to let it hear what led up to that.
    """

    def __init__(self, stream: NeuralStream, quiet: QuietTime) -> None:
        self._stream, self._quiet, network = stream, quiet, stream.network
        self._stride, self._lag = network.stride, -(-network.reach[1] // network.stride) * network.stride
        self._held = self._missed = self._newest = np.zeros((0, network.dimension), np.float32)

    def feed(self, frames: Floats, last: bool = False) -> Floats:
        frames = np.concatenate([self._held, frames])
        frames, self._held = np.split(frames, [len(frames) // self._stride * self._stride])
        sleeps = self._quiet.feed(frames).reshape(-1, self._stride).min(axis=1) > self._lag + _AWAKE_FRAMES
        bounds = np.flatnonzero(np.diff(sleeps, prepend=-1, append=-1)).tolist()
        scores = [
            (self._sleep if sleeps[first] else self._hear)(frames[first * self._stride : end * self._stride])
            for first, end in pairwise(bounds)
            if len(frames)
        ]
        if last or not scores:
            scores.append(self._hear(self._held, last) if last else self._stream.feed(frames))
        return np.concatenate(scores)

    def _sleep(self, frames: Floats) -> Floats:
        missed = np.concatenate([self._missed, frames])
        self._missed = missed[max(len(missed) - self._lag, 0) :]
        return np.broadcast_to(self._newest, (len(frames) // self._stride, self._newest.shape[1]))

    def _hear(self, frames: Floats, last: bool = False) -> Floats:
        scores = self._stream.feed(np.concatenate([self._missed, frames]), last)[len(self._missed) // self._stride :]
        self._missed, self._newest = self._missed[:0], scores[-1:]
        return scores
