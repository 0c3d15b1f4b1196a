"""What can be said, and what it means."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atros.base import storage
from atros.base.bundled import locate
from atros.base.cache import cached
from atros.base.errors import AtrosWarning, StrPath, blame, require
from atros.base.lazy import cached_property
from atros.formats import sphinx_wheel
from atros.language.transducer import ANY_PHONE, Transducer
from atros.lexicon.lexicon import Lexicon
from atros.parsing.results import assemble
from atros.result import WILDCARD, Result, Word

if TYPE_CHECKING:
    from atros.grammar.written_task import WrittenTask
    from atros.language.judge import Judge
    from atros.parsing.parser import Parser

DICTATION = "dictation"

_KIND, _VERSION = "task", 1
_COMPILED_IN_FOLDER = "task.atros"
_ASIDES = {
    "en": ("uh", "um", "er", "hmm", "please", "thanks", "thank you", "okay"),
    "es": ("eh", "em", "por favor", "gracias", "vale"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Task:
    transducer: Transducer = field(kw_only=False)
    language: str = ""  # such as "en"; empty if the file does not say
    pronunciations: Lexicon | None = None  # they come before the model's
    ignore: tuple[str, ...] | None = None  # what may be said anywhere and means nothing; None for the language's own
    settings: dict[str, Any] = field(default_factory=dict)  # its defaults for the search
    spotting: bool = False  # it is keywords to be found in any speech
    cautions: tuple[str, ...] = ()  # found while compiling, and repeated whenever the source is loaded
    _path: Path | None = None  # for messages

    def __repr__(self) -> str:
        return f"<Task {self._path or ''}: {self.transducer.state_count} states, {len(self.transducer.label)} arcs>"

    @staticmethod
    def load(source: StrPath) -> "Task":
        """Open a YAML task or its folder, a compiled task, a file in a foreign format, or the name `dictation`."""
        path = sphinx_wheel.language_model_path() if source == DICTATION else locate(source)
        with blame(path):
            if (path / _COMPILED_IN_FOLDER).is_file():
                path /= _COMPILED_IN_FOLDER
            if path.is_file() and storage.is_stored(path):
                return replace(storage.load(Task, path, _KIND, _VERSION), _path=path)
        task = cached(Task, _KIND, _VERSION, path, lambda: _compile(path))
        for caution in task.cautions:
            warnings.warn(f"{path}{caution}", AtrosWarning, stacklevel=2)
        return replace(task, _path=path)

    @staticmethod
    def from_yaml(text: str) -> "Task":
        """A task that is not in a file. It cannot name files either, so the text may come from anyone."""
        from atros.formats.tasks import parse_task

        task = _from_written(parse_task(text))
        for caution in task.cautions:
            warnings.warn(f"line {caution[1:]}", AtrosWarning, stacklevel=2)
        return task

    @staticmethod
    def from_keywords(phrases: str | Iterable[str], language: str = "en") -> "Task":
        """A task that spots these phrases in any speech."""
        from atros.grammar.keywords import SETTINGS, keyword_transducer
        from atros.grammar.template_speech import Speech

        transducer = keyword_transducer(_texts(phrases), Speech(language, (), {}))
        return Task(transducer, language=language, ignore=(), settings=SETTINGS, spotting=True)

    def with_slots(self, lists: Mapping[str, Iterable[str] | Mapping[str, Any]]) -> "Task":
        """This task with other entries in some of its lists: names, or names with their values."""
        from atros.grammar.slot_lists import with_lists
        from atros.grammar.template_speech import Speech

        speech = Speech(self.language or "en", set(self.pronunciations.words if self.pronunciations else ()), {})
        values = {
            slot: dict(zip(_texts(names), names.values(), strict=True))
            if isinstance(names, Mapping)
            else {name: name for name in _texts(names)}
            for slot, names in lists.items()
        }
        return replace(self, transducer=with_lists(self.transducer, values, speech))

    def with_intents(self, intents: str | Iterable[str]) -> "Task":
        """This task with only these intents enabled."""
        from atros.language.linking import with_intents

        return replace(self, transducer=with_intents(self.transducer, _texts(intents)))

    def save(self, path: StrPath) -> None:
        """Freeze the task into one file, which opens at once and needs none of its sources."""
        storage.save(self, path, _KIND, _VERSION)

    def parse(self, text: str) -> Result:
        """What a recognizer would return if it heard this sentence. A miss has a `reason` that explains it."""
        return self._parser.parse(text)

    def sample(self, count: int = 10, seed: int | None = None) -> list[Result]:
        """Random sentences that the task accepts, each with its meaning. The same seed gives the same ones."""
        from atros.language.sampling import Sampler

        sampler = Sampler(self.transducer, seed)
        with blame(self._path):
            drawn = [sampler.draw() for _ in range(count)]
        return [
            assemble([Word(word=WILDCARD if word == ANY_PHONE else word) for word in words], meaning, None)
            for words, meaning in drawn
        ]

    # The rest is for atros itself, and is no part of the public interface.

    @property
    def path(self) -> Path | None:
        return self._path

    def asides(self, language: str) -> tuple[str, ...]:
        if self.ignore is not None:
            return self.ignore
        return () if self.transducer.is_open_ended else _ASIDES.get(language, ())

    @cached_property
    def judge(self) -> "Judge":
        from atros.language.judge import Judge

        return Judge(self.transducer, self.language or "en")

    @cached_property
    def _parser(self) -> "Parser":
        from atros.parsing.parser import Parser

        language = self.language or "en"
        return Parser(self.transducer, self.judge, language, self.asides(language))


def _texts(given: str | Iterable[str]) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in texts:
        require(isinstance(text, str), f"{text!r} is not text; give it as it is said")
    return texts


# The readers are imported only on a miss, to keep them out of every warm start.


def _compile(path: Path) -> tuple[Task, list[Path]]:
    from atros.formats.tasks import read_task

    written = read_task(path, [DICTATION])
    return _from_written(written), written.sources


def _from_written(written: "WrittenTask") -> Task:
    asides = _ASIDES.get(written.language or "en", ())
    return Task(
        written.transducer,
        language=written.language,
        pronunciations=written.pronunciations,
        ignore=tuple(dict.fromkeys(asides + written.skip_words)) if written.skip_words else written.ignore,
        settings=written.settings,
        spotting=written.spotting,
        cautions=tuple(written.cautions),
    )
