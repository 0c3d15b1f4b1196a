"""The options that several commands share."""

import functools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from atros.base.errors import AtrosError
from atros.cli.loader import Loader
from atros.live.events import Timeouts
from atros.search.settings import Settings

FOLDER = click.Path(file_okay=False, path_type=Path)

json = click.option("--json", "as_json", is_flag=True, help="Print JSON, one object on each line.")
model = click.option("--model", metavar="MODEL", help="A model file, a Sphinx or HTK folder, or a model's name.")
lexicon = click.option("--lexicon", metavar="FILE", multiple=True, help="A dictionary or letter-to-sound to add.")
rate = click.option("--rate", type=click.IntRange(1000, 768000), metavar="HZ", help="The rate of raw 16-bit audio.")
channel = click.option("--channel", type=click.IntRange(min=1), metavar="N", help="Hear only this channel; 1 is left.")
jobs = click.option("-j", "--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Threads to work on.")
cluster = click.option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler's workers.")
adapt = click.option("--adapt", is_flag=True, help="Decode twice, fitting the model to each speaker in between.")
segment = click.option("--segment", is_flag=True, help="Cut long recordings by pause and speaker, and adapt to each.")
counters = click.option("--counters", is_flag=True, help="Also print how much work the search did.")
wake = click.option("--wake", metavar="PHRASE", multiple=True, help="In live audio, heed only what follows this.")
output = click.option("-o", "--output", type=FOLDER, metavar="FOLDER", help="With --format: a file for each recording.")

_TYPES = {field.name: field.type for field in fields(Settings)}
_TIMEOUTS = {field.name.removesuffix("_timeout"): field.name for field in fields(Timeouts)}


def recognizer(command: Callable[..., None]) -> Callable[..., None]:
    """Take TASK and all that shapes a recognizer, and hand the command a function, `load`, that makes it."""

    @click.argument("task")
    @model
    @lexicon
    @click.option("--profile", metavar="FILE", help="A speaker's profile, from `atros adapt`.")
    @click.option("--sensitivity", type=float, metavar="0..1", help="Higher accepts more; the default is 0.5.")
    @click.option("--beam", type=float, metavar="NATS", help="Drop paths this far behind the best.")
    @click.option("--max-active", type=int, metavar="N", help="Keep at most this many HMMs a frame; 0 for all.")
    @click.option("--set", "changes", multiple=True, metavar="NAME=VALUE", help=f"Any of: {', '.join(_TYPES)}.")
    @functools.wraps(command)
    def shell(task: str, model: str | None, lexicon: tuple[str, ...], changes: tuple[str, ...], **rest: Any) -> None:
        flags = {name: value for name in ("sensitivity", "beam", "max_active") if (value := rest.pop(name)) is not None}
        settings = dict(map(_setting, changes)) | flags
        try:
            Settings().changed(settings)
        except AtrosError as error:
            raise click.UsageError(str(error)) from error
        command(load=Loader(task, model, lexicon, tuple(settings.items()), rest.pop("profile")), **rest)

    return shell


def second_pass(command: Callable[..., None]) -> Callable[..., None]:
    """Below `recognizer`, add to its `load` what is done with the lattice."""

    @click.option("--nbest", type=click.IntRange(1, 1000), metavar="N", help="Find up to N alternatives.")
    @click.option("--rescore", metavar="MODEL", help="A larger n-gram, to choose among the sentences found.")
    @functools.wraps(command)
    def shell(load: Loader, nbest: int | None, rescore: str | None, **rest: Any) -> None:
        settings = (*load.settings, ("nbest", nbest)) if nbest else load.settings
        command(load=replace(load, settings=settings, rescore=rescore), **rest)

    return shell


def timeouts(command: Callable[..., None]) -> Callable[..., None]:
    """Hand the command `timeouts`, as keywords for `Recognizer.stream`."""
    return click.option(
        "--timeout",
        "timeouts",
        multiple=True,
        metavar="NAME=SECONDS",
        callback=lambda _context, _option, changes: dict(map(_timeout, changes)),
        help=f"A time limit in live audio: {', '.join(_TIMEOUTS)}.",
    )(command)


def _timeout(change: str) -> tuple[str, float]:
    name, _, value = change.partition("=")
    with suppress(KeyError, ValueError):
        if (seconds := float(value)) > 0:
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
