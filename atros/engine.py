"""Joins a model and a task into the network that is searched."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from atros.acoustic.neural import NeuralStream
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.audio import Audio, read_audio
from atros.audio.meter import Meter, Unheard
from atros.base.bundled import locate
from atros.base.errors import require
from atros.base.native import Floats
from atros.features.tables import feature_level_weights
from atros.model import Model
from atros.reader import Heard, Reader
from atros.result import Result
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.phone_loop import phone_loop
from atros.search.pronunciations import Pronunciations
from atros.search.rescoring import Rescorer
from atros.search.settings import FOR_LARGE_VOCABULARIES, LARGE_VOCABULARY, Settings
from atros.spotting import KeywordReader
from atros.task import Task
from atros.vocabulary import fillers_for, lexicon_for

_LOWEST_SCORE = -1e4  # a frame that nothing fits must not end every path


class Engine:
    """What a recognizer and its streams share."""

    def __init__(
        self, task: Task, model: Model, changes: dict[str, Any], aligning: bool = False, rescore: Task | None = None
    ) -> None:
        self.task, self.model, self._changes, self._aligning = task, model, changes, aligning
        is_large = len(task.transducer.words) > LARGE_VOCABULARY
        settings = Settings().changed((FOR_LARGE_VOCABULARIES if is_large else {}) | task.settings | changes)
        lexicon = lexicon_for(task, model)
        fillers = fillers_for(task, model, lexicon, settings)
        pronunciations = Pronunciations(task.transducer, lexicon, fillers, model.hmms, settings)
        prepare = partial(gaussian_scorer, density_beam=settings.density_beam, scale=model.acoustic_scale)
        self.network = Network(task.transducer, pronunciations, model.hmms, matrix_scorer(model.senones), settings)
        if model.mixtures:
            cheap = model.look_ahead if settings.phone_look_ahead else None
            self.network = replace(
                self.network,
                scorer=prepare(model.mixtures, best_only=settings.best_gaussian),
                look_ahead=prepare(cheap, best_only=True) if cheap else None,
                level=feature_level_weights(model.front_end),
            )
        self.loop = phone_loop(self.network)
        require(rescore is None or settings.lattice_beam, "rescoring needs a lattice; leave lattice_beam above 0")
        reader, rescorer = KeywordReader if task.spotting else Reader, Rescorer(rescore.transducer) if rescore else None
        self.reader = reader(task.transducer, model, settings, task._open_ended or aligning, aligning, rescorer)
        self._idle: list[Search] = []

    def with_task(self, task: Task) -> "Engine":
        return Engine(task, self.model, self._changes)

    def decode(self, audio: Audio, sample_rate: int | None) -> Result:
        features, meter = self.analyse(audio, sample_rate)
        search = self.borrow()
        search.feed(self.scoring()(features, True), last=True)
        result = self.reader.read(search, Heard(meter))
        self.give_back(search)
        return result

    def decode_scores(self, scores: Floats) -> Result:
        model, scores = self.model, np.asarray(scores, np.float32)
        require(scores.shape[1:] == (model.senones,), f"scores must be [frames, {model.senones}], not {scores.shape}")
        require((scores < np.inf).all(), "a score is infinite or not a number; give log probabilities")
        network = replace(self.network, scorer=matrix_scorer(model.senones), look_ahead=None, level=None)
        search = Search(network, phone_loop(network))
        search.feed(np.float32(model.acoustic_scale) * np.maximum(scores, _LOWEST_SCORE), last=True)
        return self.reader.read(search, Heard(Unheard(len(scores) * model.frame_seconds)))

    def scoring(self) -> Callable[[Floats, bool], Floats]:
        """Turns one utterance's features, the last of them marked, into what the search reads."""
        model = self.model
        require(model.mixtures or model.network, "this model cannot hear audio; give it scores with decode_scores")
        return NeuralStream(model.network, model.acoustic_scale).feed if model.network else lambda features, _: features

    def analyse(self, audio: Audio, sample_rate: int | None) -> tuple[Floats, Meter]:
        front_end = self.model.front_end
        samples = read_audio(locate(audio) if isinstance(audio, str) else audio, front_end.sample_rate, sample_rate)
        meter = Meter(front_end.sample_rate)
        meter.feed(samples)
        return front_end.features(samples), meter

    def borrow(self) -> Search:
        """A search for one thread to use. One that has been used before has its trees ready."""
        try:
            search = self._idle.pop()
        except IndexError:
            search = Search(self.network, self.loop, trace_phones=self._aligning)
        search.begin()
        return search

    def give_back(self, search: Search) -> None:
        self._idle.append(search)
