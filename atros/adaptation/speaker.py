"""Learns a voice from a first pass over its speech, and decodes again with what was learnt."""

import math
import warnings
from bisect import bisect
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np

from atros.acoustic.alignment import Alignment, align_states
from atros.acoustic.fmllr import fit_speaker, speech_frames
from atros.acoustic.mllr import Regression, Shifts
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.acoustic.statistics import GaussianSums
from atros.base.errors import AtrosWarning, require
from atros.base.native import Floats, Ints
from atros.decoding.alignment import aligner
from atros.decoding.engine import BaseEngine, Engine
from atros.decoding.frames import FrameSource
from atros.model import Model
from atros.profile import METHODS, Profile, adapted, checksum_of
from atros.result import Result, Seconds
from atros.search.decoder import Search, segmentation

LEAST_SPEECH: Seconds = 5
_MOST_SPEECH: Seconds = 180
_SPEECH_FOR_A_WARP: Seconds = 20
_WARP_STEP, _WARP_STEPS = 0.03, 5
_ROUNDS = 4  # of fMLLR: each chooses Gaussians with the transform of the round before


class _Example(NamedTuple):
    samples: Floats
    phones: Ints  # a segmentation
    speech: Seconds


def adapt(engine: BaseEngine, speech: Iterable[tuple[Floats, str | None]], methods: Collection[str] | None) -> Profile:
    """From samples, each with its text if that is known. MAP would learn a first pass's errors, so it needs texts."""
    engine = engine if engine.model is engine.unadapted else engine.with_profile(None)
    engine = engine.in_c("adapt to a voice")
    model = engine.model
    for method in methods or ():
        require(method in METHODS, f"there is no method '{method}'; use {', '.join(METHODS)}")
        require(model.mixtures or method == "vtln", f"{method} is for Gaussian models; a neural one takes only vtln")
    tracer = Search(engine.network, engine.phone_loop, trace_phones=True)
    examples: list[_Example] = []
    all_known = True
    for samples, text in speech:
        if text is None:
            example = _example(engine, tracer, samples)
        else:
            text_engine = aligner(text, model).searching("align")
            example = _example(text_engine, text_engine.new_search(), samples)
        if example:
            examples.append(example)
        elif text is not None:
            warnings.warn(f"a recording does not fit its text, and is left out: {text}", AtrosWarning, stacklevel=3)
        all_known &= text is not None
        if sum(example.speech for example in examples) >= _MOST_SPEECH:
            break
    if sum(example.speech for example in examples) < LEAST_SPEECH:
        return Profile(checksum_of(model))
    if methods is None:
        methods = [method for method in METHODS if all_known or method != "map"]
    return _fit(model, examples, methods)


def decode_twice(
    engine: BaseEngine, recordings: Sequence[Floats], starts: Iterable[Seconds] | None = None
) -> list[Result]:
    if engine.adapts:
        profile = adapt(engine, ((samples, None) for samples in recordings), None)
        engine = engine.with_profile(profile) if profile.methods else engine
    return [engine.decode([samples], start) for samples, start in zip(recordings, starts or repeat(0.0), strict=False)]


def _example(engine: Engine, search: Search, samples: Floats) -> _Example | None:
    """None if the recording is rejected."""
    if not engine.decode_frames(search, *engine.frames.utterance(samples)).accepted:
        return None
    hmms = engine.model.hmms
    phones = segmentation(search.path(finished=True), hmms)
    return _Example(samples, phones, speech_frames(hmms, [phones]) * engine.model.frame_seconds)


def _fit(model: Model, examples: Sequence[_Example], methods: Collection[str]) -> Profile:
    """Each method works on what the ones before it have left."""
    profile = Profile(checksum_of(model))
    phones = [example.phones for example in examples]
    if "vtln" in methods and not model.front_end.htk:
        enough = bisect(list(accumulate(example.speech for example in examples)), _SPEECH_FOR_A_WARP) + 1
        profile = replace(profile, warp=_best_warp(model, examples[:enough]))
    if not model.mixtures:
        return profile
    if "fmllr" in methods:
        features = list(map(adapted(model, profile).front_end.features, (example.samples for example in examples)))
        for _ in range(_ROUNDS):
            transform = fit_speaker(model.hmms, model.adapted or model.mixtures, features, phones, profile.transform)
            profile = replace(profile, transform=transform)
    for method, name, kind in ("mllr", "regression", Regression), ("map", "shifts", Shifts):
        if method in methods:
            so_far = adapted(model, profile)
            assert so_far.mixtures
            sums = GaussianSums.of(so_far.mixtures, *_aligned(so_far, examples))
            profile = replace(profile, **{name: kind.fit(so_far.mixtures, sums)})  # type: ignore[arg-type]
    return profile


def _best_warp(model: Model, examples: Sequence[_Example]) -> float:
    """VTLN. It climbs from no warp, for as long as the same phones get likelier."""

    @cache
    def score(steps: int) -> float:
        front_end = replace(model.front_end, warp=1 + steps * _WARP_STEP)
        return _aligned(replace(model, front_end=front_end), examples)[1].score

    steps = 0
    way = 1 if score(1) > score(0) else -1
    while abs(steps) < _WARP_STEPS and score(steps + way) > score(steps):
        steps += way
    return round(1 + steps * _WARP_STEP, 4)


def _aligned(model: Model, examples: Sequence[_Example]) -> tuple[Floats, Alignment]:
    source = FrameSource(replace(model, acoustic_scale=1), quiet_db=math.inf)
    scorer = gaussian_scorer(model.mixtures, density_beam=10) if model.mixtures else matrix_scorer(model.senones)
    frames = np.concatenate([source.frames(example.samples) for example in examples])
    return frames, align_states(model.hmms, scorer, frames, [example.phones for example in examples])
