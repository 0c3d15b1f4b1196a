from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atros.base import storage
from atros.base.errors import AtrosError
from atros.features.frontend import FrontEnd

RANDOM = np.random.default_rng(0)
BURSTS = (RANDOM.normal(size=12345) * (30 + 3000 * np.sin(np.arange(12345) / 900) ** 8)).astype(np.float32)
PLAIN = FrontEnd(mean="none")
FRONT_ENDS = [
    FrontEnd(remove_noise=True, prior_mean=(41, -5)),
    FrontEnd(basis="legacy", bands=40, lifter=0, remove_dc=True, layout="s2_4x", dither=1),
    FrontEnd(basis="htk", log_energy=True, remove_noise=True, layout="regression", derivatives=3),
    FrontEnd(basis="bands", derivatives=0, sample_rate=8000, high_hz=4000, frame_rate=50, window_seconds=0.02),
    FrontEnd(layout="splice", context=4, transform=RANDOM.normal(0, 0.1, (40, 117)).astype(np.float32)),
]


def shifted(frames, offset):
    return frames[np.clip(np.arange(len(frames)) + offset, 0, len(frames) - 1)]


def reference_frames(samples):
    signal = np.r_[samples - 0.97 * np.r_[0, samples[:-1]], np.zeros(160)]
    return np.lib.stride_tricks.sliding_window_view(signal, 410)[::160] * np.hamming(410)


def reference_log_bands(samples):
    mels = np.linspace(*2595 * np.log10(1 + np.array([130, 6800]) / 700), 27)
    bins = np.round(700 * (10 ** (mels / 2595) - 1) / 31.25)
    filters = np.array([np.interp(np.arange(257), bins[b : b + 3], [0, 1, 0]) for b in range(25)])
    power = np.abs(np.fft.rfft(reference_frames(samples), 512)) ** 2
    return np.log(power @ filters.T / (31.25 * filters.sum(axis=1)) + 1e-4)


def streamed(front, samples, cuts=(), **options):
    stream = front.stream(**options)
    parts = [stream.feed(samples[start:end]) for start, end in pairwise([0, *sorted(cuts), None])]
    return np.concatenate([*parts, stream.finish()])


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=2e-3, rtol=0)


def test_bands_and_cepstra_match_numpy():
    bands, order = reference_log_bands(BURSTS), np.arange(13)
    cosines = np.cos(np.outer(np.arange(25) + 0.5, order) * np.pi / 25)
    close(replace(PLAIN, basis="bands").raw_cepstra(BURSTS), bands)
    lifter = 1 + 11 * np.sin(np.pi * order / 22)
    close(PLAIN.raw_cepstra(BURSTS), bands @ cosines / np.linalg.norm(cosines, axis=0) * lifter)


@pytest.mark.parametrize(("basis", "replaced"), [("dct", 1), ("bands", 0)])
def test_log_energy_comes_first_and_escapes_noise_removal(basis, replaced):
    front = FrontEnd(basis=basis, remove_noise=True)
    energy = np.log((reference_frames(BURSTS) ** 2).sum(axis=1))
    close(replace(front, log_energy=True).raw_cepstra(BURSTS), np.c_[energy, front.raw_cepstra(BURSTS)[:, replaced:]])


def test_dither_gives_silence_the_spectrum_of_faint_noise():
    front = FrontEnd(basis="bands")
    noise = np.random.default_rng(1).normal(0, 2, 160000).astype(np.float32)
    expected = np.log(np.exp(front.raw_cepstra(noise)).mean(axis=0))
    np.testing.assert_allclose(replace(front, dither=4).raw_cepstra(0 * noise)[0], expected, atol=0.15)


def test_layouts_match_their_definitions():
    cepstra = PLAIN.raw_cepstra(BURSTS)
    c = {offset: shifted(cepstra, offset) for offset in range(-4, 5)}
    delta, long, double = c[2] - c[-2], c[4] - c[-4], c[3] - c[-1] - (c[1] - c[-3])
    close(PLAIN.features(BURSTS), np.c_[cepstra, delta, double])
    close(replace(PLAIN, layout="splice", context=1).features(BURSTS), np.c_[c[-1], c[0], c[1]])
    slope = (c[1] - c[-1] + 2 * delta) / 10
    close(replace(PLAIN, layout="regression", derivatives=1).features(BURSTS), np.c_[cepstra, slope])
    four = np.c_[cepstra[:, 1:], delta[:, 1:], long[:, 1:], cepstra[:, 0], delta[:, 0], double[:, 0], double[:, 1:]]
    close(replace(PLAIN, layout="s2_4x").features(BURSTS), four)


def test_the_transform_comes_last():
    front = FRONT_ENDS[-1]
    close(front.features(BURSTS), replace(front, transform=None).features(BURSTS) @ front.transform.T)


def test_the_batch_mean_leaves_out_digital_silence():
    samples, front = np.r_[np.zeros(8000, np.float32), BURSTS], FrontEnd(derivatives=0, speech_range_db=1000)
    cepstra = front.raw_cepstra(samples)
    close(front.features(samples), cepstra - cepstra[48:].mean(axis=0))


@pytest.mark.parametrize("mean", ["batch", "live"])
@pytest.mark.parametrize("basis", ["dct", "legacy", "bands"])
def test_long_pauses_around_speech_do_not_move_the_mean(mean, basis):
    front, hiss = FrontEnd(mean=mean, basis=basis), np.tile(BURSTS[:160] / 5, 500)
    short, long = (front.features(np.r_[hiss[:pause], BURSTS, hiss[:pause]]) for pause in (8000, 80000))
    close(short[50:125], long[500:575])


def test_the_live_mean_starts_at_the_prior_averages_and_then_forgets():
    front = FrontEnd(mean="live", derivatives=0, prior_mean=(40, 3), prior_seconds=0.1, memory_seconds=0.3)
    samples = np.r_[np.zeros(1000, np.float32), 1000 * np.random.default_rng(1).normal(size=9000)].astype(np.float32)
    mean, weight, expected = np.r_[40, 3, np.zeros(11)], 10, []
    for frame in front.raw_cepstra(samples):
        if frame[0] >= 0:
            weight = min(weight + 1, 30)
            mean += (frame - mean) / weight
        expected.append(frame - mean)
    close(front.features(samples), expected)


@pytest.mark.parametrize("front", FRONT_ENDS)
def test_vector_and_portable_kernels_agree(front):
    close(front.features(BURSTS), front.features(BURSTS, portable=True))


@settings(max_examples=60)
@given(st.sampled_from(FRONT_ENDS), st.booleans(), st.integers(0, 6000), st.lists(st.integers(0, 6000)))
def test_chunking_changes_no_bit(front, portable, length, cuts):
    whole = replace(front, mean="live").features(BURSTS[:length], portable=portable)
    np.testing.assert_array_equal(streamed(front, BURSTS[:length], cuts, portable=portable), whole)


def test_a_stream_holds_back_only_the_frames_that_lack_neighbours():
    stream = PLAIN.stream()
    assert [len(stream.feed(BURSTS[:size])) for size in (409, 1, 479, 1, 160)] == [0, 0, 0, 1, 1]
    assert len(stream.finish()) == 4
    with pytest.raises(AtrosError, match="finished"):
        stream.feed(BURSTS)


@pytest.mark.parametrize("front", FRONT_ENDS)
@pytest.mark.parametrize("samples", [BURSTS[:0], BURSTS[:1], BURSTS[:100], np.zeros(80000, np.float32)], ids=len)
def test_empty_short_and_silent_audio_give_finite_features(front, samples):
    for features in (front.features(samples), streamed(front, samples)):
        assert features.shape[1] == front.dimension
        assert bool(len(features)) == bool(len(samples))
        assert np.isfinite(features).all()


@pytest.mark.parametrize("front", FRONT_ENDS)
def test_a_stored_front_end_gives_the_same_features(front, tmp_path):
    storage.save(front, tmp_path / "front", "front end", 1)
    loaded = storage.load(FrontEnd, tmp_path / "front", "front end", 1)
    np.testing.assert_array_equal(streamed(loaded, BURSTS), streamed(front, BURSTS))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bands": 129}, "bands is 129"),
        ({"frame_rate": float("nan")}, "frame_rate is nan"),
        ({"window_seconds": 0.005}, "shorter than the step"),
        ({"sample_rate": 8000}, "half the sample rate"),
        ({"bands": 128}, "too narrow"),
        ({"cepstra": 26}, "more cepstra than bands"),
        ({"prior_mean": (0.0,) * 14}, "at most 13"),
        ({"transform": np.eye(13, dtype=np.float32)}, "39 columns"),
        ({"mean": "median"}, "batch, live, none"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(AtrosError, match=message):
        FrontEnd(**options)


def test_the_mean_of_a_short_word_keeps_its_level_and_leans_on_the_priors_shape():
    front_end = FrontEnd(basis="bands", bands=2, prior_mean=(11, 9), short_seconds=2)
    word = np.full((100, 2), [18, 22], np.float32)
    np.testing.assert_allclose(front_end.speech_mean(word), [19.5, 20.5])
    np.testing.assert_allclose(front_end.speech_mean(np.tile(word, (2, 1))), [18, 22])
