"""Batches of augmented features. Each is a function of its number, so a resumed run sees what it would have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from atros.base.lazy import cached_property
from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.training.neural.augment import HOP, Augmenter, Outputs
from atros.training.neural.targets import Lessons

STRIDE = 3
BATCH, BATCHES_A_ROUND = 4096, 12  # a batch is counted in outputs
FRAMES_A_ROUND = STRIDE * BATCH * BATCHES_A_ROUND

_SHORTEST_PAUSE = 10  # frames
_TIGHT_SHARE = 0.2  # of the recordings; a smaller share of the frames, since only one phrase of each is kept
_TIGHT_MARGIN, _EDGE_FRAMES = 3, (24, 15)
_COLOURED_SHARE = 0.5
_FRAMES_A_TIME_MASK, _LONGEST_TIME_MASK = 200, 6

Phrase = tuple[Floats, Outputs]


@dataclass(frozen=True)
class Rounds:
    """A round is some 25 minutes of speech, cut at its pauses, shuffled, and laid end to end."""

    lessons: Sequence[Lessons]
    noises: Sequence[NDArray[np.int16]]
    front_end: FrontEnd
    silence: int
    reach: tuple[int, int]
    rooms: Sequence[Floats] = ()
    weights: Sequence[float] | float = 1  # by shard: how much oftener than others its recordings are drawn

    def __getitem__(self, number: int) -> tuple[Floats, NDArray[np.int64]]:
        """Features as [batch, frame, band], and outputs as [batch, time]."""
        rng, (past, future) = np.random.default_rng(number), self.reach
        shares = np.multiply([len(shard) for shard in self.lessons], self.weights)

        def lesson() -> tuple[Floats, Outputs]:
            shard = self.lessons[rng.choice(len(shares), p=shares / shares.sum())]
            samples, outputs = shard[int(rng.integers(len(shard)))]
            return samples.astype(np.float32), outputs

        augment = Augmenter(rng, self.silence, lambda: lesson()[0], self.noises, self.rooms)
        phrases, total = list[Phrase](), 0
        while total < past + FRAMES_A_ROUND + future:
            if rng.random() < _TIGHT_SHARE:
                samples, outputs = augment(*cut_tight(*lesson(), self.silence, rng))
                found = [self._with_edges(*self._cepstra(samples, outputs, rng), rng)]
            else:
                samples, outputs = augment(*lesson())
                found = self._phrases(*self._cepstra(samples, outputs, rng), rng)
            phrases += found
            total += sum(len(outputs) for _, outputs in found)
        frames, targets = map(np.concatenate, zip(*(phrases[i] for i in rng.permutation(len(phrases))), strict=True))
        starts = STRIDE * BATCH * np.arange(BATCHES_A_ROUND)[:, None]
        seen = starts + np.arange(past + STRIDE * (BATCH - 1) + 1 + future)
        # An output stands for the three frames that begin with its own, so it learns the middle one.
        return frames[seen], targets[starts + past + STRIDE * np.arange(BATCH) + STRIDE // 2].astype(np.int64)

    @cached_property
    def _live(self) -> FrontEnd:
        return replace(self.front_end, mean="live")

    def _cepstra(self, samples: Floats, outputs: Outputs, rng: np.random.Generator) -> Phrase:
        cepstra = self.front_end.raw_cepstra(samples)[: len(outputs)]
        if rng.random() < _COLOURED_SHARE:
            cepstra += _microphone(cepstra.shape[1], rng)
        return cepstra, outputs[: len(cepstra)]

    def _phrases(self, cepstra: Floats, outputs: Outputs, rng: np.random.Generator) -> list[Phrase]:
        cuts = _pauses(outputs == self.silence)
        # The mean is taken in each way that it will be: over a sentence, as a stream goes, or over a few words.
        if (way := rng.random()) < 0.75:
            features = np.split((self.front_end if way < 0.45 else self._live).from_cepstra(cepstra), cuts)
        else:
            features = [self.front_end.from_cepstra(phrase) for phrase in np.split(cepstra, cuts)]
        return list(zip((masked(frames, rng) for frames in features), np.split(outputs, cuts), strict=True))

    def _with_edges(self, cepstra: Floats, outputs: Outputs, rng: np.random.Generator) -> Phrase:
        """In decoding, the first and the last frame stand in for those beyond the ends, even if they are speech."""
        if not len(cepstra):
            return cepstra, outputs
        front_end = self.front_end if rng.random() < 0.7 else self._live
        features = np.pad(masked(front_end.from_cepstra(cepstra), rng), (_EDGE_FRAMES, (0, 0)), "edge")
        return features, np.pad(outputs, _EDGE_FRAMES, constant_values=self.silence)


def cut_tight(samples: Floats, outputs: Outputs, silence: int, rng: np.random.Generator) -> tuple[Floats, Outputs]:
    """One of the recording's phrases, with hardly any silence around it, as an editor or an eager detector cuts it."""
    speech = np.flatnonzero(outputs != silence)
    if not len(speech):
        return samples, outputs
    phrases = np.split(speech, np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE) + 1)
    phrase = phrases[rng.integers(len(phrases))]
    before, after = rng.integers(_TIGHT_MARGIN + 1, size=2)
    start, end = max(phrase[0] - before, 0), phrase[-1] + 1 + after
    return samples[start * HOP : end * HOP], outputs[start:end]


def _pauses(is_silence: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The middle of each one that has speech on both sides."""
    speech = np.flatnonzero(~is_silence)
    before = np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE)
    return np.asarray((speech[before] + speech[before + 1]) // 2)


def _microphone(bands: int, rng: np.random.Generator) -> Floats:
    """A smooth log gain for each band. A long mean removes it, but that of a single word cannot."""
    waves = np.cos(np.outer(np.arange(1, 5), np.linspace(0, np.pi, bands)))
    return np.asarray(rng.normal(0, [0.8, 0.5, 0.3, 0.3]) @ waves, np.float32)


def masked(frames: Floats, rng: np.random.Generator) -> Floats:
    """SpecAugment, in place: it teaches the network not to lean on one band or one moment."""
    for start in rng.integers(frames.shape[1], size=rng.integers(2)):
        frames[:, start : start + rng.integers(1, 6)] = 0
    for start in np.flatnonzero(rng.random(len(frames)) < 1 / _FRAMES_A_TIME_MASK):
        frames[start : start + rng.integers(_LONGEST_TIME_MASK) + 1] = 0
    return frames
