import re
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from atros.acoustic.hmms import Position
from atros.base.errors import AtrosError
from atros.formats import sphinx_wheel
from atros.formats.sphinx.mdef import read_mdef
from atros.formats.sphinx.model import read_sphinx_model
from tests.formats.sphinx.files import (
    PHONES,
    SENONES,
    WEIGHTS,
    gaussians,
    write_gaussians,
    write_model,
    write_parameters,
)

BINARY_FILES = ["mdef", "means", "variances", "transition_matrices", "sendump"]


def senones(hmms, position, *names):
    phone, left, right = map(hmms.phones.index, names)
    return hmms.senones[hmms.hmm_of[position, phone, hmms.context_of[left], hmms.context_of[right]]].tolist()


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("weights", ["exact", "bytes", "clustered"])
def test_every_encoding_gives_the_numbers_that_were_written(tmp_path, order, weights):
    _, hmms, mixtures, fillers = read_sphinx_model(write_model(tmp_path, order, weights=weights))
    assert_array_equal(mixtures.means, -gaussians(5))
    assert_array_equal(mixtures.variances, gaussians(5))
    assert_allclose(mixtures.weights, WEIGHTS / WEIGHTS.sum(axis=2, keepdims=True), rtol=1e-5)
    assert_allclose(np.exp(hmms.transitions), [[[1, 0, 0], [0.5, 0.3, 0.2], [0, 1, 1e-4]]], rtol=1e-3)
    assert fillers.words == ("[hum]",)


@pytest.mark.parametrize(("order", "binary"), [("<", False), ("<", True), (">", True)])
def test_missing_triphones_back_off(tmp_path, order, binary):
    hmms = read_sphinx_model(write_model(tmp_path, order, binary)).hmms
    assert (hmms.phones, hmms.silence, len(hmms.senones)) == (PHONES, 4, 10)  # two of the eleven rows are alike
    assert senones(hmms, Position.END, "A", "B", "B") == [10, 12]  # trained
    assert senones(hmms, Position.SINGLE, "A", "B", "B") == [10, 11]  # another position, the internal one first
    assert senones(hmms, Position.BEGIN, "A", "B", "C") == [13, 11]  # silence before the word
    assert senones(hmms, Position.END, "A", "C", "B") == [13, 12]  # silence after it
    assert senones(hmms, Position.SINGLE, "A", "C", "C") == [10, 11]  # both
    assert senones(hmms, Position.INTERNAL, "A", "B", "C") == [0, 1]  # the base phone
    assert senones(hmms, Position.BEGIN, "A", "+HUM+", "C") == [13, 11]  # a noise counts as silence
    assert senones(hmms, Position.INTERNAL, "B", "SIL", "A") == [2, 3]  # but silence never as a noise
    assert senones(hmms, Position.SINGLE, "+HUM+", "A", "B") == [6, 7]


@pytest.mark.parametrize(
    ("codebooks", "expected"),
    [(1, [0] * SENONES), (5, [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 0, 0, 0, 0, 1]), (SENONES, list(range(SENONES)))],
)
def test_the_number_of_codebooks_decides_the_tying(tmp_path, codebooks, expected):
    assert read_sphinx_model(write_model(tmp_path, codebooks=codebooks)).mixtures.codebook_of.tolist() == expected


def test_collapsed_gaussians_are_replaced_unless_a_codebook_has_no_other(tmp_path):
    variances = gaussians(5)
    variances[1, 0, 12] = variances[2, :, 0] = 0
    write_gaussians(write_model(tmp_path) / "variances", variances)
    mixtures = read_sphinx_model(tmp_path).mixtures
    assert np.argwhere(mixtures.weights == 0).tolist() == [[2, 1, 0], [3, 1, 0], [14, 1, 0]]
    assert_allclose(mixtures.weights.sum(axis=2), 1, rtol=1e-6)
    assert mixtures.variances[1].min() >= 1
    assert_allclose(mixtures.variances[2, :, 0], 1e-4)


def test_an_unseen_senone_gets_even_weights(tmp_path):
    write_parameters(write_model(tmp_path) / "mixture_weights", WEIGHTS.shape, 0 * WEIGHTS)
    assert_allclose(read_sphinx_model(tmp_path).mixtures.weights, 0.25)


@pytest.mark.parametrize("name", BINARY_FILES)
def test_a_missing_or_cut_off_file_is_named(tmp_path, name):
    path = write_model(tmp_path, binary=True, weights="bytes") / name
    whole = path.read_bytes()
    for length in range(0, len(whole), 13):
        path.write_bytes(whole[:length])
        with pytest.raises(AtrosError, match=re.escape(str(path))):
            read_sphinx_model(tmp_path)
    path.unlink()
    with pytest.raises(AtrosError, match=f"(no|nor a) {name}"):
        read_sphinx_model(tmp_path)


@pytest.mark.filterwarnings("error", "ignore:.*read as Windows-1252", "ignore:.*the model has no phone")
@pytest.mark.parametrize(("name", "binary"), [*((name, True) for name in BINARY_FILES), ("mdef", False)])
def test_a_damaged_byte_raises_nothing_but_our_error(tmp_path, name, binary):
    path = write_model(tmp_path, binary=binary, weights="clustered") / name
    whole = path.read_bytes()
    for place in range(0, min(len(whole), 240), 3):
        for byte in b"\0", b"9", b"\xff":
            path.write_bytes(whole[:place] + byte + whole[place + 1 :])
            with suppress(AtrosError):
                read_sphinx_model(tmp_path)


def test_a_changed_value_fails_the_checksum(tmp_path):
    path = write_model(tmp_path) / "means"
    path.write_bytes(path.read_bytes()[:-8] + bytes(4) + path.read_bytes()[-4:])
    with pytest.raises(AtrosError, match="means: the checksum"):
        read_sphinx_model(tmp_path)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("variances", lambda path: write_gaussians(path, gaussians(1))),
        ("mixture_weights", lambda path: write_parameters(path, WEIGHTS[1:].shape, WEIGHTS[1:])),
        ("transition_matrices", lambda path: write_parameters(path, (1, 3, 4), np.ones(12))),
        ("feat.params", lambda path: path.write_text("-feat 1s_c_d\n")),
    ],
)
def test_a_file_from_another_model_is_named(tmp_path, name, spoil):
    spoil(write_model(tmp_path) / name)
    with pytest.raises(AtrosError, match=f"{name}: .*one model"):
        read_sphinx_model(tmp_path)


def check_real_model(folder, gaussians_shape, senone_count, states, contexts):
    _, hmms, mixtures, _ = read_sphinx_model(folder)
    assert (mixtures.means.shape, hmms.senone_count) == (gaussians_shape, senone_count)
    assert (hmms.senones.shape[1], hmms.hmm_of.shape[-1]) == (states, contexts)
    assert_allclose(np.exp(hmms.transitions).sum(axis=2), 1, rtol=1e-5)
    definition = read_mdef(folder / "mdef")
    position, phone, left, right = definition.triphones.T
    chosen = hmms.hmm_of[position, phone, hmms.context_of[left], hmms.context_of[right]]
    assert_array_equal(hmms.senones[chosen], definition.senones[len(hmms.phones) :])


def test_english_tied_model():
    pytest.importorskip("pocketsphinx")
    check_real_model(sphinx_wheel.acoustic_model_path(), (42, 128, 39), 5126, states=3, contexts=40)


def test_spanish_tied_model(shared):
    check_real_model(shared / "data/sphinx-es", (26, 128, 39), 4078, states=3, contexts=26)


def test_continuous_and_semi_continuous_models(sphinx_testdata):
    check_real_model(sphinx_testdata / "an4_ci_cont", (102, 1, 39), 102, states=3, contexts=1)
    check_real_model(sphinx_testdata / "tidigits/hmm", (1, 256, 51), 670, states=5, contexts=34)
