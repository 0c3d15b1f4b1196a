"""Decodes or aligns a whole recording as one utterance."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np

from atros.acoustic.scorer import matrix_scorer
from atros.audio import Audio, ChunkReader
from atros.audio.samples import FULL_SCALE, levelled
from atros.base.errors import AtrosWarning, StrPath, require
from atros.base.native import CData, Floats, lib, new_result, owned, pointer
from atros.decoding.endpointing import is_deferred
from atros.decoding.engine import Engine
from atros.decoding.frames import AudioInfo
from atros.decoding.rehearing import reheard
from atros.hub.alphabet import without_gaps
from atros.hub.models import CtcModel, HubModel, TranscribingModel
from atros.language.builder import sentence
from atros.language.tokens import words_of
from atros.model import Model
from atros.parsing.results import result_of
from atros.result import Entity, Result, Seconds, Word, no_speech
from atros.search.decoder import Search
from atros.task import Task

Timed = TypeVar("Timed", Word, Entity)

_OPEN_VOCABULARY = 10_000  # an n-gram with fewer words is meant to keep to them
_SECONDS_AT_ONCE = 120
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


def decode_blocks(engine: Engine, blocks: Iterable[Floats], start: Seconds = 0.0) -> Result:
    if not is_deferred(engine):
        return result_of(native_result(engine, blocks, start))
    samples = levelled(np.concatenate([np.empty(0, np.float32), *blocks]))
    if engine.free_slots:
        return _with_text_reheard(engine, samples, start)
    audio = engine.frames.info(samples, start)
    if not audio.has_syllable:
        return replace(no_speech(start), duration=audio.duration)
    if isinstance(engine.model, TranscribingModel):
        samples /= np.float32(FULL_SCALE)
        return _placed(engine.model.transcriber.decode(samples, engine.task, engine.settings), audio)
    return _with_letters(engine, engine.frames.frames(samples), audio)


def _with_letters(engine: Engine, scores: Floats, audio: AudioInfo) -> Result:
    model, grammar = engine.model, engine.task.transducer
    assert isinstance(model, CtcModel)
    result = decode_frames(engine, search_for(engine), scores, audio)
    if result.words and grammar.is_dictation and len(grammar.words) >= _OPEN_VOCABULARY:
        from atros.hub.new_words import with_new_words

        spelt = model.alphabet.greedy_words(scores, model.frame_seconds, audio.start)
        result = with_new_words(result, spelt, grammar.word_labels)
    return replace(result, words=tuple(map(without_gaps, result.words)))


def _with_text_reheard(engine: Engine, samples: Floats, start: Seconds) -> Result:
    model = engine.model.free_text_model
    assert isinstance(model, HubModel)
    rate = engine.frames.sample_rate

    def transcribe(span: Floats) -> str:
        reader = ChunkReader(rate, model.front_end.sample_rate)
        resampled = np.concatenate([reader.feed(span / FULL_SCALE), reader.finish()])
        return model.transcribe(resampled / np.float32(FULL_SCALE), engine.task.language or engine.model.language)

    return reheard(result_of(native_result(engine, [samples], start)), engine.free_slots, samples, rate, transcribe)


def _placed(result: Result, audio: AudioInfo) -> Result:
    """With its times counted from the start of the stream or long recording."""

    def moved(part: Timed) -> Timed:
        if part.start is None or part.end is None:
            return part
        return replace(part, start=round(part.start + audio.start, 3), end=round(part.end + audio.start, 3))

    return replace(
        result,
        start=audio.start,
        duration=audio.duration,
        words=tuple(map(moved, result.words)),
        entities=tuple(map(moved, result.entities)),
        alternatives=tuple(_placed(other, audio) for other in result.alternatives),
    )


def native_result(engine: Engine, blocks: Iterable[Floats], start: Seconds = 0.0) -> CData:
    """C works a step at a time, so that Ctrl-C is answered."""
    engine.frames.require_a_scorer()
    most_samples = _SECONDS_AT_ONCE * engine.frames.sample_rate
    recording = owned(lib.atros_recording_new(engine.native, most_samples, start), lib.atros_recording_free)
    length = 0
    for block in chain(blocks, [None]):
        samples = np.ascontiguousarray(() if block is None else block, np.float32)
        length += len(samples)
        lib.atros_recording_feed(recording, pointer(samples), len(samples), block is None)
        while lib.atros_recording_step(recording):
            pass
    if length > most_samples and (engine.rescore or engine.settings.nbest):
        message = f"past {_SECONDS_AT_ONCE} s there is no lattice for alternatives or rescoring; use --segment"
        warnings.warn(message, AtrosWarning, stacklevel=4)
    return new_result(lib.atros_recording_result, recording)


def search_for(engine: Engine) -> Search:
    return Search(engine.network, engine.phone_loop, engine.traces_phones)


def decode_frames(engine: Engine, search: Search, frames: Floats, audio: AudioInfo) -> Result:
    """The search is of the engine's network, though perhaps with other scores or options."""
    search.begin()
    search.feed(frames, last=True)
    return result_of(new_result(lib.atros_result_of, engine.native, search.native, audio))


def decode_scores(engine: Engine, scores: Floats) -> Result:
    model = engine.model
    require(not isinstance(model, HubModel), "a hub model makes its own scores; give it audio, or see Model.for_scores")
    scores = np.asarray(scores, np.float32)
    require(scores.shape[1:] == (model.senones,), f"scores must be [frames, {model.senones}], not {scores.shape}")
    require((scores < np.inf).all(), "a score is infinite or not a number; give log probabilities")
    network = replace(engine.network, scorer=matrix_scorer(model.senones), look_ahead=None, level=None)
    search = Search(network, engine.phone_loop, engine.traces_phones)
    frames = np.float32(model.acoustic_scale) * np.maximum(scores, _LOWEST_SCORE)
    return decode_frames(engine, search, frames, AudioInfo(len(scores) * model.frame_seconds))
