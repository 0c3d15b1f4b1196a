"""Forced alignment: finds where the phones of a transcript lie, and with them its pronunciations and pauses."""

import math
from dataclasses import replace
from typing import Self

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.acoustic.scorer import Scorer, gaussian_scorer
from atros.base.native import Floats, Ints
from atros.language.builder import sentence
from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Path, Search, segmentation
from atros.search.network import Network
from atros.search.settings import Settings
from atros.training.gmm.acoustics import ACOUSTIC_SCALE, Acoustics

NO_SEGMENTS = np.zeros((0, 3), np.int32)

_UNPRUNED = Settings(phone_beam=math.inf, word_beam=math.inf, lattice_beam=0, silence_penalty=2)
# A transcript that needs more room than the second beam gives is probably not what was said.
_ATTEMPTS = [replace(_UNPRUNED, beam=beam) for beam in (80, 350)]
_SPEECH_DB = -10  # above the mean of speech
_NO_FILLERS = Lexicon.from_entries([])


class Segmenter:
    def __init__(self, hmms: Hmms, scorer: Scorer, lexicon: Lexicon) -> None:
        self._hmms = hmms
        self.lexicon = lexicon
        handle = scorer.new()
        self._scorer = replace(scorer, new=lambda: handle)  # one serves every utterance in turn

    @classmethod
    def of(cls, acoustics: Acoustics, lexicon: Lexicon, scale: float = ACOUSTIC_SCALE) -> Self:
        scorer = gaussian_scorer(acoustics.mixtures, density_beam=Settings.density_beam, scale=scale)
        return cls(acoustics.hmms, scorer, lexicon)

    def network(self, transducer: Transducer, settings: Settings) -> Network:
        return Network.of(transducer, self.lexicon, _NO_FILLERS, self._hmms, self._scorer, settings)

    def path(self, text: str, frames: Floats) -> Path | None:
        for settings in _ATTEMPTS:
            path = Search(self.network(sentence(text.split()), settings), trace_phones=True).decode(frames)
            if path.complete:
                return path
        return None

    def search(self, text: str, frames: Floats) -> tuple[Ints, float]:
        """The segmentation, which is empty if the text does not fit, and its score for a frame."""
        path = self.path(text, frames)
        return (
            (segmentation(path, self._hmms), path.backpointers[-1].score / len(frames)) if path else (NO_SEGMENTS, 0.0)
        )

    def evenly(self, level: Floats, text: str, frames: Floats) -> tuple[Ints, float]:
        """For a flat start: equal times between the first loud frame and the last, and silence outside them."""
        phones = []
        for word in text.split():
            names = self.lexicon[word][0].phones
            for place, name in enumerate(names):
                phones.append((self._hmms.phones.index(name), Position.of(place == 0, place + 1 == len(names))))
        silence = (self._hmms.silence, Position.SINGLE)
        shortest = self._hmms.senones.shape[1]
        loud = np.flatnonzero(frames @ level > _SPEECH_DB)
        first, last = np.clip(loud[[0, -1]] if len(loud) else (0, len(frames)), shortest, len(frames) - shortest)
        if not phones or last - first < shortest * len(phones):
            return NO_SEGMENTS, 0.0
        ends = np.append(first + np.arange(len(phones) + 1) * (last - first) // len(phones), len(frames))
        return np.column_stack([[silence, *phones, silence], ends]).astype(np.int32), 0.0
