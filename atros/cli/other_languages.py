"""The command that will work, for a task in another language than its model."""

import shlex
from collections.abc import Collection, Iterator, Sequence
from importlib.util import find_spec

from atros.base.errors import AtrosError, WrongLanguageError
from atros.model import FOR_ANY_LANGUAGE

_WITH_ANY_MODEL = "decode", "eval", "listen", "serve"
_FOR_THE_OLD_MODEL = "--model", "--free-text-model", "--profile", "--lexicon", "--rescore"


def advice(error: WrongLanguageError, arguments: Sequence[str]) -> AtrosError:
    cause = error.cause.partition(";")[0]
    if arguments[0] not in _WITH_ANY_MODEL:
        return AtrosError(f"{cause}; choose another with --model, such as one made by atros train", error.path)
    name, *rest = _without(_FOR_THE_OLD_MODEL, arguments)
    hidden = ["--token", "TOKEN"] if any(part.startswith("--token") for part in rest) else []  # logs are often shared
    command = shlex.join(["atros", name, "--model", FOR_ANY_LANGUAGE, *hidden, *_without(["--token"], rest)])
    install = "" if find_spec("faster_whisper") else "pip install 'atros[hub]' && "
    return AtrosError(f"{cause}; choose another with --model, or download Whisper with: {install}{command}", error.path)


def _without(options: Collection[str], arguments: Sequence[str]) -> Iterator[str]:
    parts = iter(arguments)
    for part in parts:
        if part in options:
            next(parts, None)
        elif part.partition("=")[0] not in options:
            yield part
