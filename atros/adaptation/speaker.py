"""Learns a voice from a first pass over its speech, and decodes again with what was learnt."""

import warnings
from bisect import bisect
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from atros.acoustic.alignment import Alignment, align_states
from atros.acoustic.fmllr import fit_speaker, speech_frames
from atros.acoustic.mllr import Regression, Shifts
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.acoustic.statistics import GaussianSums
from atros.acoustic.tdnn import NeuralStream
from atros.base.errors import AtrosWarning, require
from atros.base.native import Floats, Ints
from atros.decoding.alignment import aligner
from atros.decoding.engine import Engine
from atros.decoding.path_reader import Heard
from atros.model import Model
from atros.profile import METHODS, Profile, adapted, checksum_of
from atros.result import Result, Seconds
from atros.search.decoder import Search
from atros.search.segmentation import segmentation

LEAST_SPEECH: Seconds = 5
_MOST_SPEECH: Seconds = 180
_SPEECH_FOR_A_WARP: Seconds = 20
_WARP_STEP, _WARP_STEPS = 0.03, 5
_ROUNDS = 4  # of fMLLR: each chooses Gaussians with the transform of the round before


class _Lesson(NamedTuple):
    samples: Floats
    phones: Ints  # a segmentation
    speech: Seconds


def adapt(engine: Engine, speech: Iterable[tuple[Floats, str | None]], methods: Collection[str] | None) -> Profile:
    """From samples, each with its text if that is known. MAP would learn a first pass's errors, so it needs texts."""
    model, lessons, all_known = engine.unadapted, list[_Lesson](), True
    for method in methods or ():
        require(method in METHODS, f"there is no method '{method}'; use {', '.join(METHODS)}")
        require(model.mixtures or method == "vtln", f"{method} is for Gaussian models; a neural one takes only vtln")
    engine = engine if engine.model is model else engine.with_profile(None)
    tracer = Search(engine.network, engine.loop, trace_phones=True)
    for samples, text in speech:
        if text is None:
            lessons += _heard(engine, tracer, samples)
        elif found := list(_heard(own := aligner(text, model), own.borrow(), samples)):
            lessons += found
        else:
            warnings.warn(f"a recording does not fit its text, and is left out: {text}", AtrosWarning, stacklevel=3)
        all_known &= text is not None
        if sum(lesson.speech for lesson in lessons) >= _MOST_SPEECH:
            break
    if sum(lesson.speech for lesson in lessons) < LEAST_SPEECH:
        return Profile(checksum_of(model))
    return _fit(model, lessons, METHODS[: None if all_known else -1] if methods is None else methods)


def decode_twice(engine: Engine, recordings: Sequence[Floats], starts: Iterable[Seconds] | None = None) -> list[Result]:
    profile = adapt(engine, ((samples, None) for samples in recordings), None)
    engine = engine.with_profile(profile) if profile.methods else engine
    return list(map(engine.decode_samples, recordings, starts or [0.0] * len(recordings)))


def _heard(engine: Engine, search: Search, samples: Floats) -> Iterator[_Lesson]:
    model, (frames, meter) = engine.model, engine.analyse(samples)
    path = search.decode(frames)
    if engine.reader.read(search, Heard(meter)).accepted:
        phones = segmentation(path, model.hmms)
        yield _Lesson(samples, phones, speech_frames(model.hmms, [phones]) * model.frame_seconds)


def _fit(model: Model, lessons: Sequence[_Lesson], methods: Collection[str]) -> Profile:
    """Each method works on what the ones before it have left."""
    profile, phones = Profile(checksum_of(model)), [lesson.phones for lesson in lessons]
    if "vtln" in methods and not model.front_end.htk:
        enough = bisect(list(accumulate(lesson.speech for lesson in lessons)), _SPEECH_FOR_A_WARP) + 1
        profile = replace(profile, warp=_best_warp(model, lessons[:enough]))
    if not model.mixtures:
        return profile
    if "fmllr" in methods:
        features = list(map(adapted(model, profile).front_end.features, (lesson.samples for lesson in lessons)))
        for _ in range(_ROUNDS):
            transform = fit_speaker(model.hmms, model.adapted or model.mixtures, features, phones, profile.transform)
            profile = replace(profile, transform=transform)
    for method, name, kind in ("mllr", "regression", Regression), ("map", "shifts", Shifts):
        if method in methods and (mixtures := (so_far := adapted(model, profile)).mixtures):
            sums = GaussianSums.of(mixtures, *_aligned(so_far, lessons))
            profile = replace(profile, **{name: kind.fit(mixtures, sums)})  # type: ignore[arg-type]
    return profile


def _best_warp(model: Model, lessons: Sequence[_Lesson]) -> float:
    """Climbs from no warp, for as long as the same phones get likelier."""

    @cache
    def score(steps: int) -> float:
        front_end = replace(model.front_end, warp=1 + steps * _WARP_STEP)
        return _aligned(replace(model, front_end=front_end), lessons)[1].score

    steps, way = 0, 1 if score(1) > score(0) else -1
    while abs(steps) < _WARP_STEPS and score(steps + way) > score(steps):
        steps += way
    return round(1 + steps * _WARP_STEP, 4)


def _aligned(model: Model, lessons: Sequence[_Lesson]) -> tuple[Floats, Alignment]:
    parts = [model.front_end.features(lesson.samples) for lesson in lessons]
    if network := model.network:
        parts = [NeuralStream(network, 1).feed(features, last=True) for features in parts]
    scorer = gaussian_scorer(model.mixtures, density_beam=10) if model.mixtures else matrix_scorer(model.senones)
    frames = np.concatenate(parts)
    return frames, align_states(model.hmms, scorer, frames, [lesson.phones for lesson in lessons])
