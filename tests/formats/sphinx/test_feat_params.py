from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from atros.base.errors import AtrosError
from atros.formats.sphinx.feat_params import read_feature_params

pocketsphinx = pytest.importorskip("pocketsphinx")

EN_US = Path(pocketsphinx.get_model_path("en-us/en-us"))
RANDOM = np.random.default_rng(0)
BURSTS = (200 + RANDOM.normal(size=20000) * (30 + 3000 * np.sin(np.arange(20000) / 1500) ** 8)).astype(np.int16)
MATRIX = RANDOM.normal(0, 0.1, (39, 39)).astype(np.float32)


def read(folder, params):
    (folder / "feat.params").write_text(params)
    return read_feature_params(folder)


def transform_file(endian="<"):
    counts = np.array([0x11223344, 1, *MATRIX.shape, MATRIX.size], f"{endian}u4")
    return b"s3\nversion 0.1\nendhdr\n" + counts.tobytes() + MATRIX.astype(f"{endian}f4").tobytes()


def assert_cepstra_match(model, params, samples, folder):
    """PocketSphinx's dither is random, so both sides go without."""
    front, _ = read(folder, params.replace("-dither yes", ""))
    (folder / "empty.dict").write_text("")
    files = {"hmm": model, "featparams": folder / "feat.params", "dict": folder / "empty.dict", "mfclogdir": folder}
    decoder = pocketsphinx.Decoder(lm=None, loglevel="FATAL", **{key: str(path) for key, path in files.items()})
    decoder.add_jsgf_string("any", "#JSGF V1.0; grammar any; public <any> = <NULL>;")
    decoder.activate_search("any")
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), no_search=True, full_utt=True)
    decoder.end_utt()
    expected = np.fromfile(next(folder.glob("*.mfc")), ">f4", offset=4).reshape(-1, 13)
    np.testing.assert_allclose(front.raw_cepstra(samples.astype(np.float32)), expected, atol=3e-3, rtol=0)


@pytest.mark.parametrize(
    "extra", ["", "-transform htk -lifter 15", "-unit_area no -alpha 0.9", "-nfft 1024 -frate 80 -wlen 0.03"]
)
@pytest.mark.parametrize("length", [20000, 410 + 50 * 160])
def test_cepstra_match_pocketsphinx(extra, length, tmp_path):
    lines = [line for line in (EN_US / "feat.params").read_text().splitlines() if line.split()[0] not in extra]
    assert_cepstra_match(EN_US, "\n".join([*lines, extra, ""]), BURSTS[:length], tmp_path)


@pytest.mark.parametrize(
    ("place", "name", "widths"),
    [
        ("sphinx_testdata", EN_US, (13, 13, 13)),
        ("shared", "data/sphinx-es", (13, 13, 13)),
        ("sphinx_testdata", "an4_ci_cont", (39,)),
        ("sphinx_testdata", "tidigits/hmm", (12, 24, 3, 12)),
    ],
)
def test_real_models_match_pocketsphinx_on_speech(place, name, widths, sphinx_testdata, request, tmp_path):
    model = request.getfixturevalue(place) / name
    front, found = read_feature_params(model)
    assert (found, front.dimension, front.mean) == (widths, sum(widths), "batch")
    speech = np.fromfile(sphinx_testdata / "goforward.raw", "<i2")
    assert_cepstra_match(model, (model / "feat.params").read_text(), speech, tmp_path)


def test_the_prior_mean_suits_the_settings(tmp_path):
    en_us = (EN_US / "feat.params").read_text()
    assert read(tmp_path, en_us)[0].prior_mean[:2] == (41, -5.29)
    assert read(tmp_path, en_us + "-cmninit 63,-1,1")[0].prior_mean == (63, -1, 1)
    assert read(tmp_path, "-transform dct  # a comment")[0].prior_mean == (40, 3, -1)
    assert read(tmp_path, "")[0].prior_mean == ()


def test_streams_are_put_side_by_side(tmp_path):
    front, widths = read(tmp_path, "-svspec 24,0-2/13-14")
    assert widths == (4, 2)
    expected = replace(front, transform=None).features(BURSTS)[:, [24, 0, 1, 2, 13, 14]]
    np.testing.assert_array_equal(front.features(BURSTS), expected)


@pytest.mark.parametrize("endian", "<>")
def test_the_transform_is_cut_to_size_and_comes_before_the_streams(endian, tmp_path):
    (tmp_path / "feature_transform").write_bytes(transform_file(endian))
    front, widths = read(tmp_path, "-ldadim 29")
    assert widths == (29,)
    np.testing.assert_array_equal(front.transform, MATRIX[:29])
    np.testing.assert_array_equal(read(tmp_path, "-svspec 5/1-2")[0].transform, MATRIX[[5, 1, 2]])


@pytest.mark.parametrize("length", [0, 30, -4])
def test_a_cut_off_transform_is_named(length, tmp_path):
    (tmp_path / "feature_transform").write_bytes(transform_file()[:length])
    with pytest.raises(AtrosError, match="feature_transform: this file is cut off"):
        read(tmp_path, "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-agc max", ":2: -agc max is not supported"),
        ("-varnorm yes", ":2: -varnorm yes is not supported"),
        ("-feat 1s_3c", ":2: -feat 1s_3c is not supported; use one of"),
        ("-nfilt many", ":2: -nfilt cannot be many"),
        ("-nfilt", ":2: this is not a setting"),
        ("-samprate 8000", ": filters from .* do not fit"),
        ("-svspec 0-12/13-39", ": -svspec names '13-39'"),
        ("-feat s2_4x -svspec 0-12", ": -feat s2_4x has its own"),
    ],
)
def test_settings_that_cannot_be_honoured_are_named(line, message, tmp_path):
    with pytest.raises(AtrosError, match=rf"feat\.params{message}"):
        read(tmp_path, f"-model ptm\n{line}\n")
