"""The speech that the recipe learns from, how much each corpus counts, and who is left out."""

import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from atros.formats.corpora import read_corpus
from atros.formats.corpora.manifest import Utterance


class Kind(NamedTuple):
    weight: float  # how much oftener than others its recordings are drawn
    dropped: float  # the share of its transcripts that is taken to be wrong
    held_out: float  # the share of its speakers


KINDS = {
    "librispeech": Kind(weight=1, dropped=0, held_out=0),
    "common-voice": Kind(weight=1.2, dropped=0.03, held_out=0.1),
    "speechocean": Kind(weight=0.6, dropped=0.1, held_out=0.1),  # learners often say something else
    "kathleen": Kind(weight=0.6, dropped=0.01, held_out=0),  # one voice
    "an4": Kind(weight=5, dropped=0, held_out=0.1),  # the only real spelling
    "synthetic": Kind(weight=2.5, dropped=0.04, held_out=0),
}

_TEST_SPEAKERS = {"84", "174", "1462", "2035", "2428", "3000", "5338", "6241"}  # of dev-clean: the `read` benchmark


def read_speech(kind: str, path: Path) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to train on, and those of the held-out speakers."""
    utterances = read_corpus(path).utterances
    if kind == "librispeech":
        utterances = [u for u in utterances if u.speaker not in _TEST_SPEAKERS]
    if kind == "an4":  # its "a" is never the article
        utterances = [replace(u, text=re.sub(r"\ba\b", "a.", u.text or "")) for u in utterances]
    share = KINDS[kind].held_out
    return [u for u in utterances if not _is_held_out(u, share)], [u for u in utterances if _is_held_out(u, share)]


def _is_held_out(utterance: Utterance, share: float) -> bool:
    """By the speaker's name alone, so that every machine chooses the same."""
    return utterance.speaker is not None and zlib.crc32(utterance.speaker.encode()) % 100 < 100 * share
