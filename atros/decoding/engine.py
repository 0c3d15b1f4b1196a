"""Joins a model and a task into the bundle that the C run time decodes with."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.base.errors import StrPath, blame, require
from atros.base.native import CData, Fields, Floats, copied, lib, new_result, owned, record, strings
from atros.decoding.competitors import Competitors
from atros.decoding.frames import AudioInfo, FrameSource
from atros.decoding.free_text import ngrams_of, with_ngrams
from atros.decoding.recordings import native_result
from atros.decoding.vocabulary import aside_variants, fillers_for, lexicon_for
from atros.language.meaning import has_meanings
from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.parsing.results import result_of
from atros.phrasing.semantics import semantics_of
from atros.result import Result, Seconds
from atros.search.decoder import Search, search_space
from atros.search.network import Network, phone_loop
from atros.search.pronunciations import Pronunciations
from atros.search.settings import FOR_FREE_TEXT, Settings, defaults_for
from atros.task import Task

if TYPE_CHECKING:
    from atros.profile import Profile

_LOWEST_SCORE = -1e4  # a frame that nothing fits must not end every path


class BaseEngine(ABC):
    """What a recognizer and its streams share. `engine_class` chooses the kind."""

    stream_mode: int = lib.ATROS_FULL_RESULTS
    adapts = True
    settings: Settings
    lexicon: Lexicon
    frames: FrameSource

    def __init__(
        self,
        task: Task,
        model: Model,
        changes: dict[str, Any],
        aligning: bool = False,
        rescore: Task | None = None,
        lexicon: Lexicon | None = None,
    ) -> None:
        """`changes` are the user's settings, which go before the task's and the defaults."""
        self.task = task
        self.model = self.unadapted = model
        self.changes = changes
        self.rescore = rescore
        self._prepare(aligning, lexicon)

    @property
    def defers_results(self) -> bool:
        return bool(self.stream_mode != lib.ATROS_FULL_RESULTS)

    @abstractmethod
    def _prepare(self, aligning: bool, lexicon: Lexicon | None) -> None:
        """Sets `settings`, `lexicon` and `frames`."""

    @abstractmethod
    def decode(self, blocks: Iterable[Floats], start: Seconds = 0.0) -> Result:
        """Of a whole recording, as one utterance."""

    @abstractmethod
    def decode_scores(self, scores: Floats) -> Result: ...

    @abstractmethod
    def in_c(self, purpose: str) -> "Engine":
        """Itself, if the C run time can hear audio with its model. Otherwise `purpose` goes into the error."""

    def searching(self, purpose: str) -> "Engine":
        """Itself, if it has a search, wherever the scores come from."""
        return self if isinstance(self, Engine) else self.in_c(purpose)

    def listener(self) -> "Engine":
        """The engine that hears a stream's audio as it arrives."""
        return self.in_c("listen")

    def completed(self, utterance: Result, samples: Floats) -> Result:
        """The result of an utterance that a stream has deferred."""
        return utterance

    def with_task(self, task: Task) -> "BaseEngine":
        rescore = None if task.spotting else self.rescore
        other = engine_class(task, self.model)(task, self.model, self.changes, rescore=rescore)
        other.unadapted = self.unadapted
        return other

    def with_keywords(self, phrases: str | Iterable[str]) -> "Engine":
        keywords = Task.from_keywords(phrases, self.task.language or self.model.language or "en")
        return self.with_task(replace(keywords, pronunciations=self.task.pronunciations)).listener()

    def with_profile(self, profile: "Profile | StrPath | None") -> "BaseEngine":
        """In place of any that it has."""
        from atros.profile import Profile, adapted

        with blame(None if isinstance(profile, Profile) else profile):
            model = self.unadapted if profile is None else adapted(self.unadapted, Profile.load(profile))
        other = type(self)(self.task, model, self.changes, rescore=self.rescore, lexicon=self.lexicon)
        other.unadapted = self.unadapted
        return other

    def with_nbest(self, count: int) -> Self:
        """It costs nothing, since it shares the search space and the decoders."""
        other = copy(self)
        other.settings = self.settings.changed({"nbest": count})
        return other


class Engine(BaseEngine):
    """It runs the search. `native` is the `atros_bundle`, and `native_fields` describes it."""

    _frame_source = FrameSource

    def _prepare(self, aligning: bool, lexicon: Lexicon | None) -> None:
        task, model, rescore = self.task, self.model, self.rescore
        grammar = task.transducer
        language = task.language or model.language
        words_only = aligning or (grammar.is_open_ended and not grammar.output.size)
        self.traces_phones = aligning or not words_only  # a meaning is judged phone by phone
        ngrams = ngrams_of(task)
        vocabulary = len(grammar.words) + sum(len(ngram.words) for ngram in ngrams.values())
        defaults = self._defaults(vocabulary, words_only) | (FOR_FREE_TEXT if ngrams else {})
        self.settings = Settings().changed(defaults | task.settings | self.changes)

        lenient = grammar if aligning else task.lenient(language, self.settings)
        transducer = with_ngrams(lenient, ngrams)
        model, alphabet = self._speech()
        self.lexicon = lexicon or lexicon_for(task, model, ngrams.values(), alphabet)
        self.frames = self._frame_source(model, self.settings.quiet_db)
        competitors = Competitors() if words_only or task.spotting else Competitors.of(task, model)
        self.network = self._network(model, transducer, competitors)
        self.phone_loop = phone_loop(self.network)

        require(rescore is None or self.settings.lattice_beam, "rescoring needs a lattice; leave lattice_beam above 0")
        self.native_fields: Fields = self._acoustics() | {
            "semantics": semantics_of(lenient, task.ranked, task.evidence, language, self.settings.max_commands),
            "competitors": competitors.native_fields(self.network.pronunciations),
            "rescorer": rescore.transducer.native_fields if rescore else None,
            "sensitivity": self.settings.sensitivity,
            "nbest": self.settings.nbest,
            "words_only": words_only,
            "by_meaning": has_meanings(grammar),
            "is_dictation": grammar.is_dictation,
            "may_run_on": grammar.may_run_on,
            "spotting": task.spotting,
            "lists_phones": aligning,
        }
        pool = owned(lib.atros_pool_new(), lib.atros_pool_free)
        self.native: CData = record("atros_bundle", pool=pool, **self.native_fields)

    def decode(self, blocks: Iterable[Floats], start: Seconds = 0.0) -> Result:
        self.frames.require_a_scorer()
        return result_of(native_result(self.native, blocks, start))

    def decode_scores(self, scores: Floats) -> Result:
        model = self.model
        scores = np.asarray(scores, np.float32)
        require(scores.shape[1:] == (model.senones,), f"scores must be [frames, {model.senones}], not {scores.shape}")
        require((scores < np.inf).all(), "a score is infinite or not a number; give log probabilities")
        network = replace(self.network, scorer=matrix_scorer(model.senones), look_ahead=None, level=None)
        search = Search(network, self.phone_loop, self.traces_phones)
        frames = np.float32(model.acoustic_scale) * np.maximum(scores, _LOWEST_SCORE)
        return self.decode_frames(search, frames, AudioInfo(len(scores) * model.frame_seconds))

    def decode_frames(self, search: Search, frames: Floats, audio: AudioInfo) -> Result:
        """The search is of this engine's network, though perhaps with other scores or options."""
        search.begin()
        search.feed(frames, last=True)
        return result_of(new_result(lib.atros_result_of, self.native, search.native, audio))

    def new_search(self) -> Search:
        return Search(self.network, self.phone_loop, self.traces_phones)

    def in_c(self, purpose: str) -> "Engine":
        self.frames.require_a_scorer()
        return self

    def with_nbest(self, count: int) -> Self:
        other = super().with_nbest(count)
        other.native = copied(self.native)
        other.native.nbest = count
        return other

    def _defaults(self, vocabulary: int, words_only: bool) -> dict[str, Any]:
        return defaults_for(vocabulary, self.model.network is not None, words_only)

    def _speech(self) -> tuple[Model, Sequence[str]]:
        """The model as it says the task's words, and the alphabet in which it spells them, if it does."""
        return self.model, ()

    def _acoustics(self) -> Fields:
        model = self.model
        return {
            "front_end": model.front_end.native_fields,
            "network": model.network.native_fields(model.acoustic_scale) if model.network else None,
            "skipping": self.frames.skipping,
            "space": search_space(self.network, self.phone_loop, self.traces_phones),
            "frame_seconds": model.frame_seconds,
            "phones": strings(model.hmms.phones),
            "calibration": model.calibration.native_fields | model.meaning_calibration.native_fields,
        }

    def _network(self, model: Model, transducer: Transducer, competitors: Competitors) -> Network:
        settings = self.settings
        fillers = fillers_for(self.task, model, self.lexicon, settings).updated(competitors.negations)
        variants = [(variant.label, variant.pronunciation) for variant in competitors.variants]
        variants += aside_variants(transducer, len(self.task.transducer.words), model.lexicon, settings)
        pronunciations = Pronunciations(transducer, self.lexicon, fillers, model.hmms, settings, variants)
        if not model.mixtures:
            phones = matrix_scorer(len(model.hmms.phones)) if model.network else None
            return Network(transducer, pronunciations, model.hmms, matrix_scorer(model.senones), settings, phones)
        scorer_of = partial(gaussian_scorer, density_beam=settings.density_beam, scale=model.acoustic_scale)
        scorer = scorer_of(model.mixtures, best_only=settings.best_gaussian)
        look_ahead = (
            scorer_of(model.look_ahead, best_only=True) if model.look_ahead and settings.phone_look_ahead else None
        )
        return Network(transducer, pronunciations, model.hmms, scorer, settings, look_ahead, self.frames.level_weights)


def engine_class(task: Task, model: Model) -> type[BaseEngine]:
    if type(model) is Model and not model.free_text_model:
        return Engine

    from atros.hub import engines

    return engines.engine_class(task, model)


class BaseRecognizer:
    """The base of `Recognizer`. It keeps the engine out of the public interface, and within reach of `engine_of`."""

    _engine: BaseEngine


def engine_of(recognizer: BaseRecognizer) -> BaseEngine:
    return recognizer._engine  # noqa: SLF001
