"""Decodes or aligns a whole recording as one utterance."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from atros.acoustic.scorer import matrix_scorer
from atros.audio import Audio
from atros.audio.samples import levelled_blocks
from atros.base.errors import AtrosWarning, StrPath, require
from atros.base.native import Floats
from atros.decoding.engine import Engine
from atros.decoding.frames import AudioInfo
from atros.features.vad import SyllableDetector
from atros.language.builder import sentence
from atros.language.tokens import words_of
from atros.model import Model
from atros.result import Result, Seconds
from atros.search.network import phone_loop
from atros.task import Task

_SECONDS_AT_ONCE = 120
_SECONDS_A_STEP = 10  # beyond that length
_LOWEST_SCORE = -1e4  # a frame that nothing fits must not end every path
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
    return decode_blocks(engine, engine.frames.blocks(audio, sample_rate, channel))


def aligner(text: str, model: Model) -> Engine:
    """Alignment is the same search, with a task that accepts one sentence."""
    return Engine(Task(sentence(words_of(text)), ignore=()), model, _THOROUGH | {"lattice_beam": 0}, aligning=True)


def decode_blocks(engine: Engine, blocks: Iterator[Floats]) -> Result:
    held = [np.zeros(0, np.float32)]
    room = _SECONDS_AT_ONCE * engine.frames.sample_rate
    for block in blocks:
        held.append(block)
        room -= len(block)
        if room < 0:
            return _decode_as_it_comes(engine, levelled_blocks(chain([np.concatenate(held)], blocks)))
    return decode_samples(engine, np.concatenate(held))


def decode_samples(engine: Engine, samples: Floats, start: Seconds = 0.0) -> Result:
    return decode_frames(engine, *engine.frames.utterance(samples, start))


def decode_frames(engine: Engine, frames: Floats, audio: AudioInfo) -> Result:
    search = engine.borrow_search()
    search.feed(frames, last=True)
    result = engine.results.final(search, audio)
    engine.return_search(search)
    return result


def decode_scores(engine: Engine, scores: Floats) -> Result:
    model = engine.model
    scores = np.asarray(scores, np.float32)
    require(scores.shape[1:] == (model.senones,), f"scores must be [frames, {model.senones}], not {scores.shape}")
    require((scores < np.inf).all(), "a score is infinite or not a number; give log probabilities")
    network = replace(engine.network, scorer=matrix_scorer(model.senones), look_ahead=None, level=None)
    search = engine.new_search(network, phone_loop(network))
    search.feed(np.float32(model.acoustic_scale) * np.maximum(scores, _LOWEST_SCORE), last=True)
    return engine.results.final(search, AudioInfo(len(scores) * model.frame_seconds))


def _decode_as_it_comes(engine: Engine, blocks: Iterator[Floats]) -> Result:
    """Memory must not grow with the length, so CMN is live, and there is no lattice."""
    rate = engine.frames.sample_rate
    first = next(blocks)
    preview = first[: _SECONDS_AT_ONCE * rate]
    frames = engine.frames.stream(preview if SyllableDetector(rate).feed(preview) else None)
    if engine.rescore or engine.settings.nbest:
        message = f"past {_SECONDS_AT_ONCE} s there is no lattice for alternatives or rescoring; use --segment"
        warnings.warn(message, AtrosWarning, stacklevel=4)
    network = replace(engine.network, settings=replace(engine.settings, lattice_beam=0))
    search = engine.new_search(network, engine.phone_loop)
    syllables = SyllableDetector(rate)
    length = 0
    for block in chain([first], blocks):
        length += len(block)
        for samples in np.split(block, range(_SECONDS_A_STEP * rate, len(block), _SECONDS_A_STEP * rate)):
            syllables.feed(samples)
            search.feed(frames.feed(samples))
    search.feed(frames.finish(), last=True)
    return engine.results.final(search, AudioInfo(length / rate, has_syllable=syllables.found))
