"""Joins a model and a task into the bundle that the C run time decodes with."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.base.errors import StrPath, blame, require
from atros.base.native import CData, Fields, copied, lib, owned, record, strings
from atros.decoding.competitors import Competitors
from atros.decoding.frames import FrameSource
from atros.decoding.free_text import free_slots, ngrams_of, with_ngrams
from atros.decoding.vocabulary import aside_variants, fillers_for, lexicon_for, require_its_language, with_spellings
from atros.hub.models import CtcModel, HubModel, TranscribingModel
from atros.language.meaning import has_meanings
from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.phrasing.semantics import semantics_of
from atros.profile import Profile, adapted
from atros.search.decoder import search_space
from atros.search.network import Network, phone_loop
from atros.search.pronunciations import Pronunciations
from atros.search.settings import FOR_FREE_TEXT, Settings, defaults_for, defaults_for_letters
from atros.task import Task


class Engine:
    """What a recognizer and its streams share. `native` is the `atros_bundle`, and `native_fields` describes it."""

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
        grammar = task.transducer
        language = task.language or model.language
        words_only = aligning or (grammar.is_open_ended and not grammar.output.size)
        self.traces_phones = aligning or not words_only  # a meaning is judged phone by phone
        self.free_slots = _slots_to_rehear(task, model)
        if isinstance(model, TranscribingModel):
            self._leave_to(model, aligning)
            return
        ngrams = ngrams_of(task)
        vocabulary = len(grammar.words) + sum(len(ngram.words) for ngram in ngrams.values())
        defaults = defaults_for(vocabulary, model.network is not None, words_only) | (FOR_FREE_TEXT if ngrams else {})
        if isinstance(model, CtcModel):
            defaults = defaults_for_letters(vocabulary, words_only) | (FOR_FREE_TEXT if ngrams else {})
        self.settings = Settings().changed(defaults | task.settings | changes)

        lenient = grammar if aligning else task.lenient(language, self.settings)
        transducer = with_ngrams(lenient, ngrams)
        model = with_spellings(model, task)
        self.lexicon = lexicon or lexicon_for(task, model, ngrams.values())
        self.frames = FrameSource(model, self.settings.quiet_db)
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

    def with_task(self, task: Task) -> "Engine":
        other = Engine(task, self.model, self.changes, rescore=None if task.spotting else self.rescore)
        other.unadapted = self.unadapted
        return other

    def with_keywords(self, phrases: str | Iterable[str]) -> "Engine":
        if isinstance(self.model, HubModel):  # it is far too slow to listen all the time
            return Engine(Task.from_keywords(phrases), Model.load(), {"sensitivity": self.settings.sensitivity})
        keywords = Task.from_keywords(phrases, self.task.language or self.model.language or "en")
        return self.with_task(replace(keywords, pronunciations=self.task.pronunciations))

    def with_profile(self, profile: Profile | StrPath | None) -> "Engine":
        """In place of any that it has."""
        with blame(None if isinstance(profile, Profile) else profile):
            model = self.unadapted if profile is None else adapted(self.unadapted, Profile.load(profile))
        other = Engine(self.task, model, self.changes, rescore=self.rescore, lexicon=self.lexicon)
        other.unadapted = self.unadapted
        return other

    def with_nbest(self, count: int) -> "Engine":
        """It costs nothing, since it shares the search space and the decoders."""
        other = copy(self)
        other.settings = self.settings.changed({"nbest": count})
        if not isinstance(self.model, TranscribingModel):
            other.native = copied(self.native)
            other.native.nbest = count
        return other

    def _leave_to(self, model: TranscribingModel, aligning: bool) -> None:
        """Such a model needs no search, so the engine has no network and no `native`."""
        with blame(model.name):
            require(not aligning, "this model has no scores to align with; use a CTC model or one of atros's own")
            require(not self.rescore, "this model keeps no lattice to rescore; leave the rescoring out")
        require_its_language(self.task, model)
        model.transcriber.check(self.task)
        self.settings = Settings().changed(self.task.settings | self.changes)
        self.lexicon = model.lexicon
        self.frames = FrameSource(model, self.settings.quiet_db)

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
            return Network(transducer, pronunciations, model.hmms, matrix_scorer(model.senones), settings)
        scorer_of = partial(gaussian_scorer, density_beam=settings.density_beam, scale=model.acoustic_scale)
        scorer = scorer_of(model.mixtures, best_only=settings.best_gaussian)
        look_ahead = (
            scorer_of(model.look_ahead, best_only=True) if model.look_ahead and settings.phone_look_ahead else None
        )
        return Network(transducer, pronunciations, model.hmms, scorer, settings, look_ahead, self.frames.level_weights)


def _slots_to_rehear(task: Task, model: Model) -> frozenset[str]:
    if not model.free_text_model:
        return frozenset()
    require(isinstance(model.free_text_model, HubModel), "the model for free text must be a hub model; name one")
    require(not isinstance(model, HubModel), "a hub model hears free text by itself; leave out the model for that")
    slots = free_slots(task.transducer)
    if slots:
        require_its_language(task, model.free_text_model)
    return slots


class BaseRecognizer:
    """The base of `Recognizer`. It keeps the engine out of the public interface, and within reach of `engine_of`."""

    _engine: Engine


def engine_of(recognizer: BaseRecognizer) -> Engine:
    return recognizer._engine  # noqa: SLF001
