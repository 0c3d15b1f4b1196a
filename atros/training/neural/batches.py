"""Batches of augmented features. Each is a function of its number, so a resumed run sees what it would have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.training.neural.augment import Augmenter, Outputs
from atros.training.neural.targets import Lessons

STRIDE = 3
BATCH, BATCHES_A_ROUND = 4096, 12  # a batch is counted in outputs
FRAMES_A_ROUND = STRIDE * BATCH * BATCHES_A_ROUND

_SHORTEST_PAUSE = 10  # frames


@dataclass(frozen=True)
class Rounds:
    """A round is some 25 minutes of speech, cut at its pauses, shuffled, and laid end to end."""

    lessons: Sequence[Lessons]
    noises: Sequence[NDArray[np.int16]]
    front_end: FrontEnd
    silence: int
    reach: tuple[int, int]

    def __getitem__(self, number: int) -> tuple[Floats, NDArray[np.int64]]:
        """Features as [batch, frame, band], and outputs as [batch, time]."""
        rng, (past, future) = np.random.default_rng(number), self.reach
        sizes = np.array([len(shard) for shard in self.lessons])

        def lesson() -> tuple[Floats, Outputs]:
            shard = self.lessons[rng.choice(len(sizes), p=sizes / sizes.sum())]
            samples, outputs = shard[int(rng.integers(len(shard)))]
            return samples.astype(np.float32), outputs

        augment, live = (
            Augmenter(rng, self.silence, lambda: lesson()[0], self.noises),
            replace(self.front_end, mean="live"),
        )
        phrases, total = list[tuple[Floats, Outputs]](), 0
        while total < past + FRAMES_A_ROUND + future:
            samples, outputs = augment(*lesson())
            cepstra = self.front_end.raw_cepstra(samples)[: len(outputs)]
            cuts = _pauses(outputs[: len(cepstra)] == self.silence)
            # The mean is taken in each way that it will be: over a sentence, as a stream goes, or over a few words.
            if (way := rng.random()) < 0.75:
                features = np.split((self.front_end if way < 0.45 else live).from_cepstra(cepstra), cuts)
            else:
                features = [self.front_end.from_cepstra(phrase) for phrase in np.split(cepstra, cuts)]
            phrases += zip((_masked(f, rng) for f in features), np.split(outputs[: len(cepstra)], cuts), strict=True)
            total += len(cepstra)
        frames, targets = map(np.concatenate, zip(*(phrases[i] for i in rng.permutation(len(phrases))), strict=True))
        starts = STRIDE * BATCH * np.arange(BATCHES_A_ROUND)[:, None]
        seen = starts + np.arange(past + STRIDE * (BATCH - 1) + 1 + future)
        # An output stands for the three frames that begin with its own, so it learns the middle one.
        return frames[seen], targets[starts + past + STRIDE * np.arange(BATCH) + STRIDE // 2].astype(np.int64)


def _pauses(is_silence: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The middle of each one that has speech on both sides."""
    speech = np.flatnonzero(~is_silence)
    before = np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE)
    return np.asarray((speech[before] + speech[before + 1]) // 2)


def _masked(frames: Floats, rng: np.random.Generator) -> Floats:
    """This teaches the network not to lean on one band."""
    for start in rng.integers(frames.shape[1], size=rng.integers(2)):
        frames[:, start : start + rng.integers(1, 6)] = 0
    return frames
