"""Forced alignment: the same search, with a task that accepts one sentence."""

import math

from atros.audio import Audio
from atros.base.errors import StrPath
from atros.decoding.engine import Engine
from atros.language.builder import sentence
from atros.language.tokens import words_of
from atros.model import Model
from atros.result import Result
from atros.task import Task

# One sentence makes a small network, so there is little to gain by pruning it and a whole alignment to lose.
_THOROUGH = {"beam": 1000, "phone_beam": math.inf, "word_beam": math.inf, "phone_look_ahead": 0, "quiet_db": math.inf}
_THOROUGH |= {"lattice_beam": 0}


def align(
    audio: Audio,
    text: str,
    model: Model | StrPath | None = None,
    *,
    sample_rate: int | None = None,
    channel: int | None = None,
) -> Result:
    """When each word and phone of `text` was said. To align many recordings, load the model once and pass it."""
    return aligner(text, Model.load(model)).decode(audio, sample_rate, channel)


def aligner(text: str, model: Model) -> Engine:
    return Engine(Task(sentence(words_of(text)), ignore=()), model, _THOROUGH, aligning=True)
