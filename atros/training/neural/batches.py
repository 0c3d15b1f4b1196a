"""Batches of augmented features. Each is a function of its number, so a resumed run sees what it would have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from atros.base.lazy import cached_property
from atros.base.native import Floats, Shorts
from atros.features.frontend import FrontEnd
from atros.training.neural.augment import HOP, Augmenter
from atros.training.neural.examples import Examples

STRIDE = 3
BATCH, BATCHES_PER_ROUND = 4096, 12  # a batch is counted in outputs
FRAMES_PER_ROUND = STRIDE * BATCH * BATCHES_PER_ROUND

_SHORTEST_PAUSE = 10  # frames
_TIGHT_SHARE = 0.2  # of the recordings; a smaller share of the frames, since only one phrase of each is kept
_TIGHT_MARGIN = 3  # frames
_EDGE_FRAMES = 24, 15  # before and after
_COLOURED_SHARE = 0.5
_FRAMES_PER_TIME_MASK, _LONGEST_TIME_MASK = 200, 6

Phrase = tuple[Floats, Shorts]


@dataclass(frozen=True)
class Rounds:
    """A round is some 25 minutes of speech, cut at its pauses, shuffled, and laid end to end."""

    examples: Sequence[Examples]
    noises: Sequence[Shorts]
    front_end: FrontEnd
    silence: int
    reach: tuple[int, int]
    rooms: Sequence[Floats] = ()
    weights: Sequence[float] | float = 1  # by shard: the sampling weight of its recordings

    def __getitem__(self, number: int) -> tuple[Floats, NDArray[np.int64]]:
        """Features as [batch, frame, band], and outputs as [batch, time]."""
        rng = np.random.default_rng(number)
        past, future = self.reach
        shares = np.multiply([len(shard) for shard in self.examples], self.weights)

        def draw() -> tuple[Floats, Shorts]:
            shard = self.examples[rng.choice(len(shares), p=shares / shares.sum())]
            samples, outputs = shard[int(rng.integers(len(shard)))]
            return samples.astype(np.float32), outputs

        augment = Augmenter(rng, self.silence, lambda: draw()[0], self.noises, self.rooms)
        phrases = list[Phrase]()
        total = 0
        while total < past + FRAMES_PER_ROUND + future:
            if rng.random() < _TIGHT_SHARE:
                samples, outputs = augment(*cut_tight(*draw(), self.silence, rng))
                found = [self._with_edges(*self._cepstra(samples, outputs, rng), rng)]
            else:
                samples, outputs = augment(*draw())
                found = self._phrases(*self._cepstra(samples, outputs, rng), rng)
            phrases += found
            total += sum(len(outputs) for _, outputs in found)
        shuffled = [phrases[index] for index in rng.permutation(len(phrases))]
        frames, targets = map(np.concatenate, zip(*shuffled, strict=True))
        starts = STRIDE * BATCH * np.arange(BATCHES_PER_ROUND)[:, None]
        seen = starts + np.arange(past + STRIDE * (BATCH - 1) + 1 + future)
        # An output stands for the three frames that begin with its own, so it learns the middle one.
        return frames[seen], targets[starts + past + STRIDE * np.arange(BATCH) + STRIDE // 2].astype(np.int64)

    @cached_property
    def _live(self) -> FrontEnd:
        return replace(self.front_end, mean="live")

    def _cepstra(self, samples: Floats, outputs: Shorts, rng: np.random.Generator) -> Phrase:
        cepstra = self.front_end.raw_cepstra(samples)[: len(outputs)]
        if rng.random() < _COLOURED_SHARE:
            cepstra += _microphone(cepstra.shape[1], rng)
        return cepstra, outputs[: len(cepstra)]

    def _phrases(self, cepstra: Floats, outputs: Shorts, rng: np.random.Generator) -> list[Phrase]:
        cuts = _pauses(outputs == self.silence)
        # CMN is done in each way that decoding does it: over an utterance, live, or over a few words.
        way = rng.random()
        if way < 0.75:
            features = np.split((self.front_end if way < 0.45 else self._live).from_cepstra(cepstra), cuts)
        else:
            features = [self.front_end.from_cepstra(phrase) for phrase in np.split(cepstra, cuts)]
        return list(zip((spec_augment(frames, rng) for frames in features), np.split(outputs, cuts), strict=True))

    def _with_edges(self, cepstra: Floats, outputs: Shorts, rng: np.random.Generator) -> Phrase:
        """In decoding, the first and the last frame stand in for those beyond the ends, even if they are speech."""
        if not len(cepstra):
            return cepstra, outputs
        front_end = self.front_end if rng.random() < 0.7 else self._live
        features = np.pad(spec_augment(front_end.from_cepstra(cepstra), rng), (_EDGE_FRAMES, (0, 0)), "edge")
        return features, np.pad(outputs, _EDGE_FRAMES, constant_values=self.silence)


def cut_tight(samples: Floats, outputs: Shorts, silence: int, rng: np.random.Generator) -> tuple[Floats, Shorts]:
    """One of the recording's phrases, with hardly any silence around it, as an editor or a strict VAD cuts it."""
    speech = np.flatnonzero(outputs != silence)
    if not len(speech):
        return samples, outputs
    phrases = np.split(speech, np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE) + 1)
    phrase = phrases[rng.integers(len(phrases))]
    before, after = rng.integers(_TIGHT_MARGIN + 1, size=2)
    start = max(phrase[0] - before, 0)
    end = phrase[-1] + 1 + after
    return samples[start * HOP : end * HOP], outputs[start:end]


def _pauses(is_silence: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The middle of each one that has speech on both sides."""
    speech = np.flatnonzero(~is_silence)
    before = np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE)
    return np.asarray((speech[before] + speech[before + 1]) // 2)


def _microphone(bands: int, rng: np.random.Generator) -> Floats:
    """A smooth log gain for each band. CMN removes it from a long utterance, but not from a single word."""
    waves = np.cos(np.outer(np.arange(1, 5), np.linspace(0, np.pi, bands)))
    return np.asarray(rng.normal(0, [0.8, 0.5, 0.3, 0.3]) @ waves, np.float32)


def spec_augment(frames: Floats, rng: np.random.Generator) -> Floats:
    """SpecAugment, in place: it teaches the network not to lean on one band or one moment."""
    for start in rng.integers(frames.shape[1], size=rng.integers(2)):
        frames[:, start : start + rng.integers(1, 6)] = 0
    for start in np.flatnonzero(rng.random(len(frames)) < 1 / _FRAMES_PER_TIME_MASK):
        frames[start : start + rng.integers(_LONGEST_TIME_MASK) + 1] = 0
    return frames
