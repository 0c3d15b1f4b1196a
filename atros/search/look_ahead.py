"""Look-ahead scores say how badly each phone would fare if it began at each frame. They only prune."""

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import Scorer
from atros.base.native import BLOCK, Floats, lib, pointer
from atros.features.vad import QuietTimer

_FRAMES_IN_A_WEAK_SOUND = 20  # such as a closure or a faint fricative, which the next phone must be able to follow


class PhoneLookAhead:
    """Fast phoneme look-ahead with cheap phone models. A frame is held back until its `window` is full."""

    def __init__(self, scorer: Scorer, phones: int, window: int, weight: float, portable: bool = False) -> None:
        self._scorer = scorer
        self._handle = scorer.new()
        self._phones = phones
        self._window = window
        self._weight = np.float32(weight)
        self._portable = portable
        self.reset()

    def reset(self) -> None:
        self._frames = np.zeros((0, self._scorer.dimension), np.float32)
        self._scores = np.zeros((self._scorer.senones, 0), np.float32)

    def feed(self, frames: Floats, last: bool) -> tuple[Floats, Floats]:
        """The frames that are ready, and their look-ahead scores as [frame, phone]."""
        padding = self._window + BLOCK
        scores = np.hstack([self._scores, self._scorer.score(frames, self._handle, padding)])
        frames = np.vstack([self._frames, frames])
        ready = len(frames) if last else max(len(frames) - self._window + 1, 0)
        self._frames = frames[ready:]
        self._scores = scores[:, ready:-padding]

        ahead = np.empty((ready, self._phones), np.float32)
        shape = scores.shape[1], self._phones, len(scores) // self._phones
        arguments = pointer(scores), *shape, ready, self._window, pointer(ahead), self._portable
        if not lib.atros_phone_look_ahead(*arguments):
            raise MemoryError
        return frames[:ready], ahead * self._weight


class QuietLookAhead:
    """Lets nothing but silence begin once the audio has been far quieter than speech for a while."""

    def __init__(self, level: Floats, quiet_db: float, hmms: Hmms) -> None:
        self._quiet = QuietTimer(level, quiet_db)
        self._only_silence = np.where(np.arange(len(hmms.phones)) == hmms.silence, 0, -np.inf).astype(np.float32)
        self.reset = self._quiet.reset

    def feed(self, frames: Floats) -> Floats:
        is_quiet = self._quiet.feed(frames) >= _FRAMES_IN_A_WEAK_SOUND
        return np.where(is_quiet[:, None], self._only_silence, np.float32(0))
