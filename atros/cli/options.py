"""The options that several commands share."""

import functools
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

import click

import atros
from atros.base.errors import AtrosError
from atros.event import Timeouts
from atros.search.settings import Settings

FOLDER = click.Path(file_okay=False, path_type=Path)
_POSITIVE = click.IntRange(min=1)

output = click.option(
    "-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="Where to write."
)
json = click.option("--json", "as_json", is_flag=True, help="Print JSON, one object on each line.")
model = click.option(
    "--model",
    metavar="MODEL",
    help="Use this acoustic model: a model file, a Sphinx or HTK folder, en (the default), sphinx-en-us, "
    "or a CTC or Whisper model as hub:OWNER/NAME or as a folder.",
)
language = click.option(
    "--language", metavar="CODE", help="Take TASK to be in this language, such as de, if its file names none."
)
lexicon = click.option(
    "--lexicon",
    metavar="FILE",
    multiple=True,
    help="Add or replace pronunciations from this dictionary or letter-to-sound model. It can be repeated.",
)
rate = click.option(
    "--rate",
    type=click.IntRange(1000, 768000),
    metavar="HZ",
    help="Read raw audio at this sample rate. Raw audio is mono, 16-bit and little-endian.",
)
channel = click.option(
    "--channel",
    type=_POSITIVE,
    metavar="N",
    help="Use only this channel, where 1 is the left. By default all channels are mixed.",
)
jobs = click.option(
    "-j",
    "--jobs",
    type=_POSITIVE,
    default=1,
    metavar="N",
    help="Work on N threads. The default is 1. The output keeps the order of the input.",
)
cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler. --jobs then has no effect."
)
adapt = click.option(
    "--adapt", is_flag=True, help='Decode twice, and adapt to each "speaker" of the manifest between the passes.'
)
segment = click.option(
    "--segment", is_flag=True, help="Cut each input at pauses and changes of speaker, and adapt to each speaker."
)
counters = click.option("--counters", is_flag=True, help="Also print how much work the search did.")
wake = click.option(
    "--wake",
    metavar="PHRASE",
    multiple=True,
    help="In live audio, ignore all but the one utterance after this wake phrase. It can be repeated.",
)
output_folder = click.option(
    "-o",
    "--output",
    type=FOLDER,
    metavar="FOLDER",
    help="With --format, write a file for each recording into this folder. Without -o, only CTM can hold several.",
)

_TYPES = {field.name: field.type for field in fields(Settings)}
_TIMEOUTS = {field.name.removesuffix("_timeout"): field.name for field in fields(Timeouts)}

changes = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=lambda _context, _option, texts: _checked(dict(map(_setting, texts))),
    help=f"Change a setting. It can be repeated. The names are {', '.join(_TYPES)}.",
)


@dataclass(frozen=True)
class Loader:
    """Makes a recognizer when it is called, and can be sent to another machine."""

    task: str
    model: str | None
    lexicon: tuple[str, ...]
    settings: tuple[tuple[str, Any], ...]
    profile: str | None = None
    rescore: str | None = None
    language: str | None = None
    free_text_model: str | None = None

    def __call__(self) -> "atros.Recognizer":
        parts: dict[str, Any] = {"lexicon": self.lexicon, "profile": self.profile, "rescore": self.rescore}
        parts["free_text_model"] = self.free_text_model
        return atros.Recognizer(atros.Task.load(self.task, self.language), self.model, **parts, **dict(self.settings))

    def from_anywhere(self) -> Self:
        """A copy that works from any folder. Names and bundled files are left for each machine to find."""
        from atros.model import BUNDLED, SPHINX_EN_US
        from atros.task import DICTATION

        task = self.task if self.task == DICTATION else _absolute(self.task)
        model = self.model if self.model in (None, BUNDLED, SPHINX_EN_US) else _absolute(str(self.model))
        rescore = self.rescore if self.rescore in (None, DICTATION) else _absolute(str(self.rescore))
        lexicon = tuple(map(_absolute, self.lexicon))
        profile = self.profile and _absolute(self.profile)
        free_text_model = self.free_text_model and _absolute(self.free_text_model)
        models: dict[str, Any] = {"model": model, "free_text_model": free_text_model}
        return replace(self, task=task, lexicon=lexicon, profile=profile, rescore=rescore, **models)


def _absolute(source: str) -> str:
    return str(Path(source).absolute()) if Path(source).exists() else source


def recognizer(command: Callable[..., None]) -> Callable[..., None]:
    """Adds TASK and the options of a recognizer, and passes them to the command as a `Loader` named `load`."""
    return language(recognizer_without_language(command))


def recognizer_without_language(command: Callable[..., None]) -> Callable[..., None]:
    """For a command whose --language means something else."""

    @click.argument("task")
    @model
    @click.option("--free-text-model", metavar="MODEL", help="Let this hub model hear the slots of free text again.")
    @lexicon
    @click.option("--profile", metavar="FILE", help="Adapt the model with this speaker profile from `atros adapt`.")
    @click.option(
        "--sensitivity",
        type=float,
        metavar="0..1",
        help="Accept an utterance when confidence >= 1 - sensitivity. The default is 0.5.",
    )
    @click.option(
        "--beam",
        type=float,
        metavar="NATS",
        help="Prune paths that score this far below the best. Give inf to keep all.",
    )
    @click.option("--max-active", type=int, metavar="N", help="Keep at most N HMMs in each frame. Give 0 for no limit.")
    @changes
    @functools.wraps(command)
    def shell(task: str, model: str | None, lexicon: tuple[str, ...], settings: dict[str, Any], **rest: Any) -> None:
        for name in "sensitivity", "beam", "max_active":
            if (value := rest.pop(name)) is not None:
                settings[name] = value
        load = Loader(task, model, lexicon, tuple(_checked(settings).items()), rest.pop("profile"))
        load = replace(load, language=rest.pop("language", None), free_text_model=rest.pop("free_text_model"))
        command(load=load, **rest)

    return shell


def second_pass(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that use the lattice to `load`. It must be placed below `recognizer`."""

    @click.option("--nbest", type=click.IntRange(1, 1000), metavar="N", help="Find up to N alternative results.")
    @click.option("--rescore", metavar="MODEL", help="Rescore the sentences found with this larger n-gram.")
    @functools.wraps(command)
    def shell(load: Loader, nbest: int | None, rescore: str | None, **rest: Any) -> None:
        settings = (*load.settings, ("nbest", nbest)) if nbest else load.settings
        command(load=replace(load, settings=settings, rescore=rescore), **rest)

    return shell


def timeouts(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the command `timeouts`, as keywords for `Recognizer.stream`."""
    return click.option(
        "--timeout",
        "timeouts",
        multiple=True,
        metavar="NAME=SECONDS",
        callback=lambda _context, _option, changes: dict(map(_timeout, changes)),
        help="Set a time limit in live audio. It can be repeated, and inf waits for ever. NAME is complete or "
        "incomplete for the pause that ends a finished or unfinished sentence, max_speech for the length of an "
        "utterance, or no_input for the wait after a wake phrase.",
    )(command)


def _timeout(change: str) -> tuple[str, float]:
    name, _, value = change.partition("=")
    with suppress(KeyError, ValueError):
        seconds = float(value)
        if seconds > 0:
            return _TIMEOUTS[name.strip().replace("-", "_")], seconds
    raise click.BadParameter(f"give one of {', '.join(_TIMEOUTS)} with seconds above 0, such as complete=0.8")


def _setting(change: str) -> tuple[str, Any]:
    name, equals, value = change.partition("=")
    if not equals:
        raise click.UsageError(f"--set takes NAME=VALUE, such as word_beam=50, not {change!r}")
    name = name.strip().replace("-", "_")
    try:
        return name, click.types.convert_type(_TYPES.get(name, str)).convert(value, None, None)
    except click.BadParameter as error:
        raise click.UsageError(f"{name}: {error.message}") from error


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    try:
        Settings().changed(settings)
    except AtrosError as error:
        raise click.UsageError(str(error)) from error
    return settings


def check_output(path: Path, inputs: Iterable[str | None]) -> None:
    """Refuse before the work, not after it."""
    if not path.parent.is_dir():
        raise click.UsageError(f"there is no folder {path.parent}; make it, or give -o another path")
    if path.exists() and any(name and Path(name).exists() and path.samefile(name) for name in inputs):
        raise click.UsageError("the output would overwrite an input; give -o another name")
    if path.is_file():
        from atros.audio.files import AUDIO_SUFFIXES

        if path.suffix.lower() in AUDIO_SUFFIXES:
            raise click.UsageError(f"the output would overwrite a recording, {path}; give -o another name")
