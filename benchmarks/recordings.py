"""The shared sets, as samples."""

from functools import cache

import soundfile

import atros
from atros.base.native import Floats
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from benchmarks.commands import DATA


@cache
def recordings(manifest: str) -> list[tuple[Utterance, Floats]]:
    return [(row, soundfile.read(row.audio, dtype="float32")[0]) for row in read_manifest(DATA / manifest)]


def is_right(result: atros.Result, truth: Utterance | None) -> bool:
    if truth is None or not result.accepted:
        return False
    return result.slots == truth.slots if truth.slots else result.text == truth.text
