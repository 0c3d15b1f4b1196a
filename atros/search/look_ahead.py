"""Gates say, for each frame, what it costs to think of entering each phone. They prune, and change no score."""

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import Scorer
from atros.acoustic.silence_skipping import QuietTime
from atros.base.native import BLOCK, Floats, lib, pointer

_FRAMES_IN_A_WEAK_SOUND = 20  # such as a closure or a faint fricative, which the next phone must be able to follow


class PhoneGates:
    """Fast phoneme look-ahead with cheap phone models. A frame is held back until its `window` is full."""

    def __init__(self, scorer: Scorer, phones: int, window: int, weight: float, portable: bool = False) -> None:
        self._scorer, self._handle = scorer, scorer.new()
        self._phones, self._window, self._weight, self._portable = phones, window, np.float32(weight), portable
        self.reset()

    def reset(self) -> None:
        self._frames = np.zeros((0, self._scorer.dimension), np.float32)
        self._scores = np.zeros((self._scorer.senones, 0), np.float32)

    def feed(self, frames: Floats, last: bool) -> tuple[Floats, Floats]:
        """The frames that are ready, and their gates as [frame, phone]."""
        padding = self._window + BLOCK
        scores = np.hstack([self._scores, self._scorer.score(frames, self._handle, padding)])
        frames = np.vstack([self._frames, frames])
        ready = len(frames) if last else max(len(frames) - self._window + 1, 0)
        self._frames, self._scores = frames[ready:], scores[:, ready:-padding]

        gates = np.empty((ready, self._phones), np.float32)
        shape = scores.shape[1], self._phones, len(scores) // self._phones
        if not lib.atros_phone_gates(pointer(scores), *shape, ready, self._window, pointer(gates), self._portable):
            raise MemoryError
        return frames[:ready], gates * self._weight


class QuietGates:
    """Lets nothing but silence begin once the audio has been far quieter than speech for a while."""

    def __init__(self, level: Floats, quiet_db: float, hmms: Hmms) -> None:
        self._quiet = QuietTime(level, quiet_db)
        self._closed = np.where(np.arange(len(hmms.phones)) == hmms.silence, 0, -np.inf).astype(np.float32)
        self.reset = self._quiet.reset

    def feed(self, frames: Floats) -> Floats:
        return np.where((self._quiet.feed(frames) >= _FRAMES_IN_A_WEAK_SOUND)[:, None], self._closed, np.float32(0))
