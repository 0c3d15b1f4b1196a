from dataclasses import replace

import numpy as np
import pytest
import soxr

import atros
from atros.acoustic.mllr import Regression, Shifts
from atros.acoustic.statistics import GaussianSums
from atros.audio import read_audio
from atros.decoding.engine import engine_of
from atros.training.gmm.acoustics import continuous

TEXTS = "set a timer for ten minutes", "turn on the lamp", "set the thermostat to twenty one degrees"


def sums_for(means, frames):
    return GaussianSums(frames[:, None], frames[..., None] * means, np.zeros_like(means))


def test_mllr_finds_a_transform_for_each_class_that_has_speech_enough():
    rng = np.random.default_rng(0)
    side = np.repeat([-1, 1], 10)[:, None, None]
    mixtures = continuous(rng.normal(size=(20, 4, 3)) + 5 * side, np.ones((20, 4, 3)), np.full((20, 4), 0.25))
    spoken = np.where(side > 0, mixtures.means @ rng.normal(np.eye(3), 0.2) + 1, 0.8 * mixtures.means - 2)
    frames = np.full((20, 4), 1e5)
    frames[[0, -1]] = 0  # these are never heard, and move with their classes
    plenty = Regression.fit(mixtures, sums_for(spoken, frames))
    np.testing.assert_allclose(plenty.applied_to(mixtures).means, spoken, atol=0.1)
    assert len(Regression.fit(mixtures, sums_for(spoken, frames / 2e4)).transforms) == 1 < len(plenty.transforms)


def test_map_moves_each_mean_by_its_own_evidence():
    mixtures = continuous(np.zeros((1, 3, 2)), np.ones((1, 3, 2)), np.full((1, 3), 1 / 3))
    shifts = Shifts.fit(mixtures, sums_for(np.ones((1, 3, 2)), np.array([[0, 15, 1e5]])))
    np.testing.assert_allclose(shifts.applied_to(mixtures).means[0, :, 0], [0, 0.5, 1], atol=1e-3)


@pytest.fixture(scope="module")
def sphinx():
    return atros.Recognizer("tasks/home", "sphinx-en-us", sensitivity=1)


@pytest.fixture(scope="module")
def speech(say):
    return [read_audio(say(text), 16000) / 32768 for text in TEXTS] * 2


def score(recognizer, samples):
    engine = engine_of(recognizer)
    last = engine.new_search().decode(engine.frames.frames(32768 * samples)).backpointers[-1]
    return last.score


@pytest.mark.parametrize("method", ["fmllr", "mllr", "map"])
def test_each_method_makes_the_speech_likelier_and_survives_storage(sphinx, speech, method, tmp_path):
    profile = sphinx.adapt(speech, TEXTS * 2, sample_rate=16000, methods=[method])
    profile.save(tmp_path / "p")
    fitted = atros.Recognizer(sphinx.task, sphinx.model, profile=tmp_path / "p")
    assert atros.Profile.load(tmp_path / "p").methods == (method,)
    assert (tmp_path / "p").stat().st_size < 200_000
    assert fitted.decode(speech[0], sample_rate=16000).text == TEXTS[0]
    if method != "fmllr":  # whose scores lack the transform's determinant
        assert score(fitted, speech[0]) > score(sphinx, speech[0]) + 100
    (stream := sphinx.stream(profile=profile)).feed(speech[1][:-800])
    assert stream._whole.model.mixtures is not sphinx.model.mixtures


# Warps go in steps of 0.03. The network was trained on many of them, so it gains little from any, and moves less.
@pytest.mark.parametrize(("model", "spread"), [(None, 0.08), ("sphinx-en-us", 0.25)])
def test_the_warp_follows_the_vocal_tract(speech, model, spread):
    recognizer = atros.Recognizer("tasks/home", model)
    low, high = (
        recognizer.adapt(
            [soxr.resample(s, rate, 16000) for s in speech], TEXTS * 2, sample_rate=16000, methods=["vtln"]
        )
        for rate in (13500, 20000)
    )
    assert low.warp < 1 < high.warp
    assert high.warp - low.warp > spread


def test_too_little_speech_changes_nothing_and_map_needs_texts(sphinx, speech):
    profile = sphinx.adapt(speech[:1], sample_rate=16000)
    same = atros.Recognizer(sphinx.task, sphinx.model, profile=profile, sensitivity=1)
    assert profile.methods == ()
    assert same.decode(speech[0], sample_rate=16000) == sphinx.decode(speech[0], sample_rate=16000)
    assert sphinx.adapt(speech, sample_rate=16000).methods[-2:] == ("fmllr", "mllr")


def test_what_does_not_fit_is_refused(sphinx, speech):
    profile = sphinx.adapt([])
    with pytest.raises(atros.AtrosError, match="another model"):
        atros.Recognizer("tasks/home", profile=profile)
    with pytest.raises(atros.AtrosError, match="neural one takes only vtln"):
        atros.Recognizer("tasks/home").adapt([], methods=["mllr"])
    with pytest.raises(atros.AtrosError, match="must be a list"):
        sphinx.adapt("one.wav")
    for damage in {"transform": np.eye(2, dtype="f")}, {"shifts": Shifts(np.int32([10**6]), np.ones((1, 39), "f2"))}:
        with pytest.raises(atros.AtrosError, match="profile"):
            sphinx.stream(profile=replace(profile, **damage))
