"""The engines of hub models, which hear an utterance whole, in Python."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from atros.audio import ChunkReader
from atros.audio.samples import FULL_SCALE, levelled
from atros.base.errors import AtrosError, blame, require
from atros.base.lazy import cached_property
from atros.base.native import Floats, lib
from atros.decoding.engine import BaseEngine, Engine
from atros.decoding.frames import AudioInfo, FrameSource
from atros.decoding.free_text import free_slots
from atros.decoding.vocabulary import require_its_language
from atros.hub.alphabet import SpeltLexicon, without_gaps
from atros.hub.models import CtcModel, HubModel, TranscribingModel
from atros.hub.rehearing import reheard
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.result import Entity, Result, Seconds, Word, no_speech
from atros.search.settings import Settings, defaults_for_letters
from atros.task import Task

Timed = TypeVar("Timed", Word, Entity)

_OPEN_VOCABULARY = 10_000  # an n-gram with fewer words is meant to keep to them
_ANY_SPEECH = "language: en\nignore: []\nintents: {speech: '{wildcard}'}"


def engine_class(task: Task, model: Model) -> type[BaseEngine]:
    if model.free_text_model:
        require(isinstance(model.free_text_model, HubModel), "the model for free text must be a hub model; name one")
        require(not isinstance(model, HubModel), "a hub model hears free text by itself; leave out the model for that")
        if free_slots(task.transducer):
            require_its_language(task, model.free_text_model)
            return RehearingEngine
    if isinstance(model, TranscribingModel):
        return TranscribingEngine
    return CtcEngine if isinstance(model, CtcModel) else Engine


class HubEngine(BaseEngine):
    """Its model is far too slow to listen all the time, so the bundled one finds the endpoints and wake phrases."""

    model: HubModel
    stream_mode = lib.ATROS_ENDPOINTS_ONLY
    adapts = False

    @abstractmethod
    def _decode_speech(self, samples: Floats, audio: AudioInfo) -> Result: ...

    def decode(self, blocks: Iterable[Floats], start: Seconds = 0.0) -> Result:
        samples = _joined(blocks)
        audio = self.frames.info(samples, start)
        if not audio.has_syllable:
            return replace(no_speech(start), duration=audio.duration)
        return self._decode_speech(samples, audio)

    def decode_scores(self, scores: Floats) -> Result:
        raise AtrosError("a hub model makes its own scores; give it audio, or see Model.for_scores")

    def in_c(self, purpose: str) -> Engine:
        cure = "use one of atros's own, or a Sphinx or HTK one"
        raise AtrosError(f"this model cannot {purpose}; {cure}", self.model.name)

    def listener(self) -> Engine:
        return _for_any_speech()

    def completed(self, utterance: Result, samples: Floats) -> Result:
        return self.decode([samples], utterance.start)

    def with_keywords(self, phrases: str | Iterable[str]) -> Engine:
        return Engine(Task.from_keywords(phrases), Model.load(), {"sensitivity": self.settings.sensitivity})


class TranscribingEngine(HubEngine):
    model: TranscribingModel

    def _prepare(self, aligning: bool, lexicon: Lexicon | None) -> None:
        with blame(self.model.name):
            require(not aligning, "this model has no scores to align with; use a CTC model or one of atros's own")
            require(not self.rescore, "this model keeps no lattice to rescore; leave the rescoring out")
        require_its_language(self.task, self.model)
        self.model.transcriber.check(self.task)
        self.settings = Settings().changed(self.task.settings | self.changes)
        self.lexicon = self.model.lexicon
        self.frames = FrameSource(self.model, self.settings.quiet_db)

    def _decode_speech(self, samples: Floats, audio: AudioInfo) -> Result:
        samples /= np.float32(FULL_SCALE)
        return _placed(self.model.transcriber.decode(samples, self.task, self.settings), audio)


class _LetterScores(FrameSource):
    _model: CtcModel

    def frames(self, samples: Floats) -> Floats:
        return np.float32(self._model.acoustic_scale) * self._model.scores(samples / np.float32(FULL_SCALE))


class CtcEngine(HubEngine, Engine):
    model: CtcModel
    _frame_source = _LetterScores

    def _decode_speech(self, samples: Floats, audio: AudioInfo) -> Result:
        scores = self.frames.frames(samples)
        result = self.decode_frames(self.new_search(), scores, audio)
        grammar = self.task.transducer
        if result.words and grammar.is_dictation and len(grammar.words) >= _OPEN_VOCABULARY:
            from atros.hub.new_words import with_new_words

            spelt = self.model.alphabet.greedy_words(scores, self.model.frame_seconds, audio.start)
            result = with_new_words(result, spelt, grammar.word_labels)
        return replace(result, words=tuple(map(without_gaps, result.words)))

    def _defaults(self, vocabulary: int, words_only: bool) -> dict[str, Any]:
        return defaults_for_letters(vocabulary, words_only)

    def _speech(self) -> tuple[Model, Sequence[str]]:
        """A model of letters can say any word."""
        model, task = self.model, self.task
        language = task.language or model.language or "en"
        lexicon = SpeltLexicon.over(model.lexicon, model.alphabet, language, task.transducer.is_dictation)
        return replace(model, lexicon=lexicon), model.alphabet.letters


class RehearingEngine(Engine):
    """An ordinary engine, after which a hub model hears the slots of free text again."""

    stream_mode = lib.ATROS_DRAFT_RESULTS

    @cached_property
    def _slots(self) -> frozenset[str]:
        return free_slots(self.task.transducer)

    def decode(self, blocks: Iterable[Floats], start: Seconds = 0.0) -> Result:
        samples = _joined(blocks)
        return self.completed(super().decode([samples], start), samples)

    def completed(self, utterance: Result, samples: Floats) -> Result:
        return reheard(utterance, self._slots, samples, self.frames.sample_rate, self._transcribe)

    def _transcribe(self, span: Floats) -> str:
        model = self.model.free_text_model
        assert isinstance(model, HubModel)
        reader = ChunkReader(self.frames.sample_rate, model.front_end.sample_rate)
        resampled = np.concatenate([reader.feed(span / FULL_SCALE), reader.finish()])
        return model.transcribe(resampled / np.float32(FULL_SCALE), self.task.language or self.model.language)


@cache
def _for_any_speech() -> Engine:
    """Pauses are the same in any language."""
    return Engine(Task.from_yaml(_ANY_SPEECH), Model.load(), {})


def _joined(blocks: Iterable[Floats]) -> Floats:
    return levelled(np.concatenate([np.empty(0, np.float32), *blocks]))


def _placed(result: Result, audio: AudioInfo) -> Result:
    """With its times counted from the start of the stream or long recording."""

    def moved(part: Timed) -> Timed:
        if part.start is None or part.end is None:
            return part
        return replace(part, start=round(part.start + audio.start, 3), end=round(part.end + audio.start, 3))

    return replace(
        result,
        start=audio.start,
        duration=audio.duration,
        words=tuple(map(moved, result.words)),
        entities=tuple(map(moved, result.entities)),
        alternatives=tuple(_placed(other, audio) for other in result.alternatives),
    )
