from dataclasses import replace

import numpy as np
import pytest

from atros import AtrosError
from atros.audio import read_audio
from atros.features.frontend import FrontEnd
from atros.features.tables import feature_level_weights
from atros.formats.htk.config import config_lines, config_of, front_end_of, read_config, sample_rate_of
from atros.formats.htk.features import Features, Kind, read_features, write_features

HCOPY = [
    *(("kaldi_hcopy", f"hcopy{n}.conf", "test.wav", f"test.wav.fea_htk.{n}") for n in range(1, 7)),
    *(("kaldi_hcopy", f"fbank{n}.conf", "test.wav", f"test.wav.fbank_htk.{n}") for n in range(1, 5)),
    ("kaldi_hcopy", "plp1.conf", "test.wav", "test.wav.plp_htk.1"),
    ("pyhtk", "hcopy.conf", "file.raw", "file.htk"),
    ("pyhtk", "hcopy8k.conf", "file.raw", "file8k.htk"),
    ("pizza_compressed", "wav_config", "s1.wav", "s1.mfc"),
]
NOISE = (np.random.default_rng(0).normal(size=8000) * np.geomspace(1, 5000, 8000)).astype(np.float32)


def front(kind, **settings):
    return front_end_of({"TARGETKIND": Kind.parse(kind), "TARGETRATE": 1e5, **settings}, 16000)


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize(("folder", "config", "audio", "answer"), HCOPY)
def test_every_frame_matches_hcopy(shared, folder, config, audio, answer, portable):
    folder = shared / "formats/htk_features" / folder
    config, expected = read_config(folder / config), read_features(folder / answer)
    rate = sample_rate_of(config) or 16000
    ours = front_end_of(config, rate).features(read_audio(folder / audio, rate, rate), portable=portable)
    assert expected.kind == config["TARGETKIND"]
    np.testing.assert_allclose(ours, expected.frames, atol=1e-3)


@pytest.mark.parametrize("kind", ["MFCC_0_D_A_T", "PLP_E_D_N_Z", "FBANK_E"])
def test_a_stream_does_not_depend_on_its_chunks(kind):
    def streamed(pieces):
        stream = front(kind).stream()
        return np.vstack([*map(stream.feed, np.array_split(NOISE, pieces)), stream.finish()])

    assert len(streamed(1)) == 48
    np.testing.assert_array_equal(streamed(1), streamed(77))


def test_energy_is_normalised_and_keeps_its_mean():
    features = front("MFCC_0_E_Z").features(NOISE)
    assert (features[:, -1].max(), features[:, -1].min()) == pytest.approx((1, 1 - 0.5 * np.log(10)), abs=1e-6)
    np.testing.assert_allclose(features[:, :-1].mean(axis=0), 0, atol=1e-4)
    live = front("MFCC_E_Z", ENORMALISE=False).stream().feed(NOISE)
    np.testing.assert_array_equal(live[:, -1], front("MFCC_E", ENORMALISE=False).features(NOISE)[:, -1])


def test_suppressed_energy_keeps_its_derivative():
    whole = front("MFCC_0_D").features(NOISE)
    np.testing.assert_array_equal(front("MFCC_0_D_N").features(NOISE), np.delete(whole, 12, axis=1))


def test_an_offset_is_removed_from_each_frame():
    centred = front("MFCC_E", ZMEANSOURCE=True)
    np.testing.assert_allclose(centred.features(NOISE + 500), centred.features(NOISE), atol=0.01)


def test_frames_can_be_spliced_and_projected():
    plain = front("PLP_0")
    middle = replace(plain, layout="splice", context=1, transform=np.eye(39, dtype=np.float32)[13:26])
    np.testing.assert_array_equal(middle.features(NOISE), plain.features(NOISE))


@pytest.mark.parametrize("front_end", [front("MFCC_0_D_A"), FrontEnd(mean="none")])
def test_without_a_mean_no_audio_counts_as_quiet(front_end):
    assert (front_end.features(NOISE * 1e-4) @ feature_level_weights(front_end) >= 0).all()


def test_a_configuration_survives_writing(tmp_path):
    original = front("PLP_E_D_A_Z", SIMPLEDIFFS=True, DOUBLEFFT=True, LOFREQ=100.0, ACCWINDOW=1, LPCORDER=8)
    (tmp_path / "config").write_text("\n".join(config_lines(config_of(original))))
    again = front_end_of(read_config(tmp_path / "config"), 16000)
    np.testing.assert_array_equal(again.features(NOISE), original.features(NOISE))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("NUMCHANS = many", "expected a number"),
        ("HPARM: USEPOWER = yes", "T or F"),
        ("TARGETKIND = MFCC_Q", "no parameter kind"),
        ("V1COMPAT = T", "not supported"),
        ("NUMCEPS 12", "NAME = VALUE"),
        ('#include "config"', "includes itself"),
    ],
)
def test_a_bad_setting_is_named_with_its_line(tmp_path, line, cause):
    (tmp_path / "config").write_text(f"# coding\n{line}\n")
    with pytest.raises(AtrosError, match=f"config:2: .*{cause}"):
        read_config(tmp_path / "config")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_feature_file_survives_writing_and_shows_damage(tmp_path, compressed):
    frames, path = np.float32([[1.5, 7, -3], [2.25, 7, 90], [-4, 7, 0]]), tmp_path / "a.mfc"
    write_features(Features(frames, 0.01, Kind.parse("MFCC_E")), path, compressed=compressed, checksum=True)
    again, data = read_features(path), path.read_bytes()
    np.testing.assert_allclose(again.frames, frames, atol=1e-3 * compressed)
    assert (again.frame_seconds, str(again.kind)) == (0.01, "MFCC_E")
    for damaged, cause in (data[:-1], "not a whole"), (data[:20] + b"\x55" + data[21:], "checksum is wrong"):
        path.write_bytes(damaged)
        with pytest.raises(AtrosError, match=cause):
            read_features(path)
