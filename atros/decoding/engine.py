"""Joins a model and a task into the network that is searched."""

import warnings
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.acoustic.silence_skipping import DozingStream, QuietTime
from atros.acoustic.tdnn import NeuralStream
from atros.audio import Audio, read_blocks
from atros.audio.level import levelled, levelled_blocks
from atros.audio.meter import Meter, Unheard
from atros.base.bundled import locate
from atros.base.errors import AtrosWarning, StrPath, blame, require
from atros.base.native import Floats
from atros.decoding.competitors import Competitors
from atros.decoding.keyword_spotting import KeywordReader
from atros.decoding.path_reader import Heard
from atros.decoding.rescoring import Rescorer
from atros.decoding.result_builder import Reader
from atros.decoding.vocabulary import fillers_for, lexicon_for
from atros.features.tables import feature_level_weights
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.profile import Profile, adapted
from atros.result import Result, Seconds
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.phone_loop import phone_loop
from atros.search.pronunciations import Pronunciations
from atros.search.settings import Settings, defaults_for
from atros.task import Task

_SECONDS_AT_ONCE = 120
_LOWEST_SCORE = -1e4  # a frame that nothing fits must not end every path


class Engine:
    """What a recognizer and its streams share."""

    def __init__(
        self,
        task: Task,
        model: Model,
        changes: dict[str, Any],
        aligning: bool = False,
        rescore: Task | None = None,
        lexicon: Lexicon | None = None,
    ) -> None:
        self.task, self.model, self.changes, self._traces = task, model, changes, aligning or task.spotting
        self.unadapted, self._rescore = model, rescore
        words_only = aligning or (task.transducer.is_open_ended and not task.transducer.output.size)
        defaults = defaults_for(len(task.transducer.words), model.network is not None, words_only)
        settings = Settings().changed(defaults | task.settings | changes)
        self.lexicon = lexicon = lexicon or lexicon_for(task, model)
        competitors = Competitors() if words_only or task.spotting else Competitors.of(task, model)
        fillers = fillers_for(task, model, lexicon, settings).updated(competitors.negations)
        further = [(variant.label, variant.pronunciation) for variant in competitors.variants]
        pronunciations = Pronunciations(task.transducer, lexicon, fillers, model.hmms, settings, further)
        prepare = partial(gaussian_scorer, density_beam=settings.density_beam, scale=model.acoustic_scale)
        self.network = Network(task.transducer, pronunciations, model.hmms, matrix_scorer(model.senones), settings)
        self._level = feature_level_weights(model.front_end)
        if model.mixtures:
            cheap = model.look_ahead if settings.phone_look_ahead else None
            self.network = replace(
                self.network,
                scorer=prepare(model.mixtures, best_only=settings.best_gaussian),
                look_ahead=prepare(cheap, best_only=True) if cheap else None,
                level=self._level,
            )
        self.loop = phone_loop(self.network)
        require(rescore is None or settings.lattice_beam, "rescoring needs a lattice; leave lattice_beam above 0")
        rescorer = Rescorer(rescore.transducer) if rescore else None
        negations = {pronunciations.filler_labels[variant]: word for word, variant in competitors.negations.entries()}
        self.reader = (KeywordReader if task.spotting else Reader)(
            task.transducer,
            model,
            settings=settings,
            words_only=words_only,
            with_phones=aligning,
            judge=task.judge,
            negations=negations,
            variants={(each.label, each.pronunciation.phones): each.said for each in competitors.variants},
            rescorer=rescorer,
        )
        self._idle: list[Search] = []

    def with_task(self, task: Task) -> "Engine":
        other = Engine(task, self.model, self.changes, rescore=None if task.spotting else self._rescore)
        other.unadapted = self.unadapted
        return other

    def with_profile(self, profile: Profile | StrPath | None) -> "Engine":
        """In place of any that it has."""
        with blame(None if isinstance(profile, Profile) else profile):
            model = self.unadapted if profile is None else adapted(self.unadapted, Profile.load(profile))
        other = Engine(self.task, model, self.changes, rescore=self._rescore, lexicon=self.lexicon)
        other.unadapted = self.unadapted
        return other

    def with_nbest(self, count: int) -> "Engine":
        other = copy(self)
        other.reader = replace(self.reader, settings=self.reader.settings.changed({"nbest": count}))
        return other

    def decode(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Result:
        return self.decode_blocks(self.blocks(audio, sample_rate, channel))

    def decode_blocks(self, blocks: Iterator[Floats]) -> Result:
        held, room = [np.zeros(0, np.float32)], _SECONDS_AT_ONCE * self.model.front_end.sample_rate
        for block in blocks:
            held.append(block)
            if (room := room - len(block)) < 0:
                blocks = levelled_blocks(chain([np.concatenate(held)], blocks))
                return self._decode_as_it_comes(next(blocks), blocks)
        return self.decode_samples(np.concatenate(held))

    def decode_samples(self, samples: Floats, start: Seconds = 0.0) -> Result:
        frames, meter = self.analyse(samples)
        return self.decode_frames(frames, Heard(meter, start))

    def decode_frames(self, frames: Floats, heard: Heard) -> Result:
        search = self.borrow()
        search.feed(frames, last=True)
        result = self.reader.read(search, heard)
        self.give_back(search)
        return result

    def _decode_as_it_comes(self, first: Floats, rest: Iterator[Floats]) -> Result:
        """Memory must not grow with the length, so the mean is a live one, and there is no lattice."""
        front_end, rate, score = self.model.front_end, self.model.front_end.sample_rate, self.scoring()
        if self._rescore or self.network.settings.nbest:
            message = f"past {_SECONDS_AT_ONCE} s there is no lattice for alternatives or rescoring; use --segment"
            warnings.warn(message, AtrosWarning, stacklevel=5)
        network = replace(self.network, settings=replace(self.network.settings, lattice_beam=0))
        search, meter = Search(network, self.loop, self._traces), Meter(rate)
        preview, preview_meter = first[: _SECONDS_AT_ONCE * rate], Meter(rate)
        preview_meter.feed(preview)
        features, size = front_end.stream(preview if preview_meter.has_syllable else None), 10 * rate
        for block in chain([first], rest):
            for samples in np.split(block, range(size, len(block), size)):
                meter.feed(samples)
                search.feed(score(features.feed(samples), False))
        search.feed(score(features.finish(), True), last=True)
        return self.reader.read(search, Heard(meter))

    def decode_scores(self, scores: Floats) -> Result:
        model, scores = self.model, np.asarray(scores, np.float32)
        require(scores.shape[1:] == (model.senones,), f"scores must be [frames, {model.senones}], not {scores.shape}")
        require((scores < np.inf).all(), "a score is infinite or not a number; give log probabilities")
        network = replace(self.network, scorer=matrix_scorer(model.senones), look_ahead=None, level=None)
        search = Search(network, phone_loop(network), self._traces)
        search.feed(np.float32(model.acoustic_scale) * np.maximum(scores, _LOWEST_SCORE), last=True)
        return self.reader.read(search, Heard(Unheard(len(scores) * model.frame_seconds)))

    def scoring(self) -> Callable[[Floats, bool], Floats]:
        """Turns one utterance's features, the last of them marked, into what the search reads."""
        model = self.model
        require(model.mixtures or model.network, "this model cannot hear audio; give it scores with decode_scores")
        if not model.network:
            return lambda features, _: features
        quiet = QuietTime(self._level, self.network.settings.quiet_db)
        return DozingStream(NeuralStream(model.network, model.acoustic_scale), quiet).feed

    def blocks(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Iterator[Floats]:
        source = locate(audio) if isinstance(audio, str) else audio
        return read_blocks(source, self.model.front_end.sample_rate, sample_rate, channel=channel)

    def samples(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Floats:
        return np.concatenate(list(self.blocks(audio, sample_rate, channel)))

    def analyse(self, samples: Floats) -> tuple[Floats, Meter]:
        """What the search reads of a whole utterance."""
        samples, meter = levelled(samples), Meter(self.model.front_end.sample_rate)
        meter.feed(samples)
        return self.scoring()(self.model.front_end.features(samples), True), meter

    def borrow(self) -> Search:
        """A search for one thread to use. One that has been used before has its trees ready."""
        try:
            search = self._idle.pop()
        except IndexError:
            search = Search(self.network, self.loop, trace_phones=self._traces)
        search.begin()
        return search

    def give_back(self, search: Search) -> None:
        self._idle.append(search)


class BaseRecognizer:
    """The base of `Recognizer`. It keeps the engine out of the public interface, and within reach of `engine_of`."""

    _engine: Engine


def engine_of(recognizer: BaseRecognizer) -> Engine:
    return recognizer._engine
