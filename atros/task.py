"""What can be said, and what it means."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atros.base import storage
from atros.base.bundled import locate
from atros.base.cache import cached
from atros.base.errors import AtrosError, AtrosWarning, StrPath, blame, require
from atros.base.lazy import cached_property
from atros.formats import sphinx_wheel
from atros.grammar.hand_written import language_code
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.language.evidence import TrainingEvidence
from atros.language.meaning import has_ranks
from atros.language.transducer import ANY_PHONE, Transducer
from atros.lexicon.lexicon import Lexicon
from atros.lexicon.number_words import base_language
from atros.lexicon.wording import wording_of
from atros.parsing.results import assemble
from atros.result import WILDCARD, Result

if TYPE_CHECKING:
    from atros.parsing.correcting_parser import CorrectingParser
    from atros.parsing.lenient_parser import LenientParser
    from atros.search.settings import Settings

DICTATION = "dictation"

_KIND, _VERSION = "task", 2
_COMPILED_IN_FOLDER = "task.atros"
_PARSERS_KEPT = 8


@dataclass(frozen=True, eq=False)
class SlotNgram:
    """The n-gram that a slot of free text names."""

    call: str  # the label that it serves
    transducer: Transducer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Task:
    """A grammar, n-gram, tagger or translator, compiled to a WFST from words to their meaning.

    Make one with `load`, `from_yaml` or `from_keywords`. A task never changes, so threads can share it.
    """

    transducer: Transducer = field(kw_only=False)
    language: str = ""  # such as "en"; empty if the file does not say
    pronunciations: Lexicon | None = None  # they come before the model's
    ignore: tuple[str, ...] | None = None  # what may be said anywhere and means nothing; None for the language's own
    settings: dict[str, Any] = field(default_factory=dict)  # its defaults for the search
    spotting: bool = False  # it is keywords to be found in any speech
    cautions: tuple[str, ...] = ()  # `diagnostics`, in their stored form
    ngrams: tuple[SlotNgram, ...] = ()
    _path: Path | None = None  # for messages

    def __repr__(self) -> str:
        return f"<Task {self._path or ''}: {self.transducer.state_count} states, {len(self.transducer.label)} arcs>"

    @staticmethod
    def load(source: StrPath, language: str | None = None) -> "Task":
        """Open the task that `source` names, and warn of anything doubtful in it.

        `source` is the path of a YAML task or its folder, of a compiled task, or of a grammar or language model in a
        foreign format. It may also be the name `dictation`. What has to be compiled is cached for the next time.

        `language` is a code such as `de`, for a file that names no language of its own.
        """
        code = "" if language is None else language_code(language)
        cure = f"give an n-gram for '{code}', or use a Whisper model and let it find the language"
        require(source != DICTATION or code in ("", "en"), f"dictation is English; {cure}")
        path = _dictation_path() if source == DICTATION else locate(source)
        with blame(path):
            if (path / _COMPILED_IN_FOLDER).is_file():
                path /= _COMPILED_IN_FOLDER
            if path.is_file() and _is_compiled(path):
                return _opened(storage.load(Task, path, _KIND, _VERSION), path, code)
        task = cached(Task, _KIND + code, _VERSION, path, lambda: _compile(path, code))
        for diagnostic in task.diagnostics:
            warnings.warn(diagnostic.describe(path), AtrosWarning, stacklevel=2)
        return _opened(task, path, code)

    @staticmethod
    def from_yaml(text: str) -> "Task":
        """Compile `text`, which is what a YAML task file would hold. Unlike a file, it cannot refer to other files."""
        from atros.formats.tasks import parse_task

        task = from_written(parse_task(text))
        for diagnostic in task.diagnostics:
            warnings.warn(diagnostic.describe(), AtrosWarning, stacklevel=2)
        return task

    @staticmethod
    def from_keywords(phrases: str | Iterable[str], language: str = "en") -> "Task":
        """Make a task that spots `phrases`, one or several, in any speech. The phrase that is found is the intent.

        `language` is a code such as `en`. It decides how the digits and symbols in a phrase are said.
        """
        from atros.grammar.phrases import SETTINGS, keyword_transducer
        from atros.grammar.verbaliser import Verbaliser

        transducer = keyword_transducer(_texts(phrases), Verbaliser(language))
        return Task(transducer, language=language, ignore=(), settings=SETTINGS, spotting=True)

    def with_slots(self, lists: Mapping[str, Iterable[str] | Mapping[str, Any]]) -> "Task":
        """Return a copy of this task in which some slot lists have other entries.

        `lists` maps the name of each list to its new entries. They are phrases, each of which is its own value, or a
        mapping from phrases to values that JSON can hold.
        """
        from atros.grammar.phrases import with_lists
        from atros.grammar.verbaliser import Verbaliser

        verbaliser = Verbaliser(self.language or "en", set(self.pronunciations.words if self.pronunciations else ()))
        values = {
            slot: dict(zip(_texts(names), names.values(), strict=True))
            if isinstance(names, Mapping)
            else {name: name for name in _texts(names)}
            for slot, names in lists.items()
        }
        return replace(self, transducer=with_lists(self.transducer, values, verbaliser))

    def with_intents(self, intents: str | Iterable[str]) -> "Task":
        """Return a copy of this task that accepts only `intents`, one name or several, and rejects the others."""
        from atros.language.linking import with_intents

        return replace(self, transducer=with_intents(self.transducer, _texts(intents)))

    def save(self, path: StrPath) -> None:
        """Write the compiled task to the file `path`. `load` opens it at once, and needs none of its sources."""
        storage.save(self, path, _KIND, _VERSION)

    def parse(self, text: str, **settings: float | bool) -> Result:
        """Return the result that a recognizer would give for the sentence `text`. If rejected, it has a `reason`.

        Any keyword is a setting. Only `politeness`, `corrections`, `tolerance` and `max_commands` affect typed text,
        and `error_correction`. That reads a text with typos as the nearest sentence, if `sensitivity` allows it.
        """
        return self._parser_for(**settings).parse(text)

    def sample(self, count: int = 10, seed: int | None = None) -> list[Result]:
        """Draw `count` random sentences that the task accepts, with their meanings. The same `seed` draws the same."""
        from atros.language.sampling import Sampler

        sampler = Sampler(self.transducer, seed)
        with blame(self._path):
            drawn = [sampler.draw() for _ in range(count)]
        return [assemble([WILDCARD if word == ANY_PHONE else word for word in words], said) for words, said in drawn]

    # The rest is for atros itself, and is no part of the public interface.

    @property
    def path(self) -> Path | None:
        return self._path

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return list(map(Diagnostic.from_stored, self.cautions))

    def asides(self, language: str) -> tuple[str, ...]:
        if self.ignore is not None:
            return self.ignore
        return () if self.transducer.is_open_ended else wording_of(language).asides

    @cached_property
    def evidence(self) -> TrainingEvidence:
        return TrainingEvidence(self.transducer, self.language or "en")

    @cached_property
    def ranked(self) -> Transducer | None:
        """Its transducer, if its sentences have ranks."""
        return self.transducer if has_ranks(self.transducer) else None

    def lenient(self, language: str, settings: "Settings") -> Transducer:
        """With the other ways to say its sentences that the settings allow."""
        from atros.phrasing.leniency import lenient

        if self.ignore == ():
            settings = replace(settings, politeness=False)
        return self.transducer if self.spotting else lenient(self.transducer, language, settings)

    def correcting_parser(self, settings: "Settings") -> "CorrectingParser":
        return self._correcting_parsers(settings)

    @cached_property
    def _correcting_parsers(self) -> Callable[["Settings"], "CorrectingParser"]:
        return lru_cache(_PARSERS_KEPT)(self._new_correcting_parser)

    @cached_property
    def _parser_for(self) -> Callable[..., "LenientParser | CorrectingParser"]:
        return lru_cache(_PARSERS_KEPT, typed=True)(self._new_parser)

    def _new_parser(self, **changes: float | bool) -> "LenientParser | CorrectingParser":
        from atros.search.settings import Settings

        settings = Settings().changed(self.settings | changes)
        corrects = settings.error_correction and not self.transducer.is_open_ended  # that reads unknown words itself
        return self.correcting_parser(settings) if corrects else self._new_exact_parser(settings)

    def _new_exact_parser(self, settings: "Settings", reads_unknown: bool = True) -> "LenientParser":
        from atros.parsing.lenient_parser import LenientParser
        from atros.parsing.parser import Parser

        language = self.language or "en"
        parser_of = partial(Parser, self.evidence, self.ranked, language, self.asides(language), settings.max_commands)
        parser_of = partial(parser_of, reads_unknown=reads_unknown)
        return LenientParser(self.transducer, partial(self.lenient, language, settings), parser_of, settings)

    def _new_correcting_parser(self, settings: "Settings") -> "CorrectingParser":
        from atros.parsing.correcting_parser import CorrectingParser

        language = self.language or "en"
        # As in the search, a learnt task is held to its vocabulary, since an unknown word is most often misheard.
        exact = self._new_exact_parser(settings, reads_unknown=False).parse
        lenient = partial(self.lenient, language)
        return CorrectingParser(exact, self.transducer, lenient, language, self.asides(language), settings)


def _texts(given: str | Iterable[str]) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in texts:
        require(isinstance(text, str), f"{text!r} is not text; give it as it is said")
    return texts


def _is_compiled(path: Path) -> bool:
    """A damaged file, or one of a wrong kind, counts too, so that opening it tells what is wrong."""
    if not storage.is_stored(path):
        return False
    if storage.holds(path, _KIND):
        return True
    from atros.language.compact_ngram import is_compact_ngram

    return not is_compact_ngram(path)


def _dictation_path() -> Path:
    try:
        return sphinx_wheel.language_model_path()
    except AtrosError:  # the extra is not installed
        from atros.language.compact_ngram import GENERAL_ENGLISH

        return GENERAL_ENGLISH


def _opened(task: Task, path: Path, language: str) -> Task:
    if language and task.language and base_language(task.language) != language:
        message = f"{path}: this task is in '{task.language}', so the language '{language}' is not used"
        warnings.warn(message, AtrosWarning, stacklevel=3)
    return replace(task, language=task.language or language, _path=path)


def _compile(path: Path, language: str) -> tuple[Task, list[Path]]:
    from atros.formats.tasks import read_task  # only on a cache miss, to keep the readers out of a warm start

    written = read_task(path, [DICTATION], language)
    return from_written(written), written.sources


def from_written(written: WrittenTask) -> Task:
    return Task(
        written.transducer,
        language=written.language,
        pronunciations=written.pronunciations,
        ignore=written.ignore,
        settings=dict(written.settings),
        spotting=written.spotting,
        ngrams=tuple(SlotNgram(call, _ngram(path)) for call, path in written.ngram_files.items()),
        cautions=tuple(diagnostic.to_stored() for diagnostic in written.diagnostics),
    )


def _ngram(path: Path) -> Transducer:
    from atros.grammar.yaml_slots import YAML_SUFFIXES

    is_written = any(suffix.lower() in YAML_SUFFIXES for suffix in path.suffixes)  # it could name itself
    if not is_written and (transducer := Task.load(path).transducer).is_open_ended:
        return transducer
    raise AtrosError("this is not an n-gram; give an ARPA file, or a task from atros learn ngram", path)
