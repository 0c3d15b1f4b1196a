"""Forced alignment of a recording with its text."""

import math

from atros.audio import Audio
from atros.base.errors import StrPath
from atros.decoding.engine import BaseEngine, engine_class
from atros.language.builder import sentence
from atros.language.tokens import words_of
from atros.model import Model
from atros.result import Result
from atros.task import Task

# One sentence makes a small network, so there is little to gain by pruning it and a whole alignment to lose.
_THOROUGH = {"beam": 1000, "phone_beam": math.inf, "word_beam": math.inf, "phone_look_ahead": 0, "quiet_db": math.inf}


def align(
    audio: Audio,
    text: str,
    model: Model | StrPath | None = None,
    *,
    sample_rate: int | None = None,
    channel: int | None = None,
) -> Result:
    """Find when each word and phone of `text` was said in `audio`. This is forced alignment.

    The other arguments are those of `Recognizer`. To align many recordings, load the model once and pass it.
    """
    engine = aligner(text, Model.load(model))
    return engine.decode(engine.frames.blocks(audio, sample_rate, channel))


def aligner(text: str, model: Model) -> BaseEngine:
    """Alignment is the same search, with a task that accepts one sentence."""
    task = Task(sentence(words_of(text)), ignore=())
    return engine_class(task, model)(task, model, _THOROUGH | {"lattice_beam": 0}, aligning=True)
