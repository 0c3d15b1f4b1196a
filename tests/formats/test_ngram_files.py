import gzip
import math
import random
from pathlib import Path

import numpy as np
import pytest

from atros.base.errors import AtrosError
from atros.formats.arpa import read_arpa
from atros.formats.languages import read_language
from atros.formats.sphinx.lm import read_sphinx_lm
from tests.language.walking import word_scores

ARPA = """\\data\\
ngram 1=4
ngram 2=3
ngram 3=2
ngram 4=1

\\1-grams:
-99 <s> -0.5
-1 </s>
-0.6\tno\t-0.25
-0.4 sí -0.1

\\2-grams:
-0.2 <s> sí -0.3
-0.7 sí no -0.05
-0.8 no no -0.15

\\3-grams:
-0.11 <s> sí no -0.02
-0.12 sí no no -0.04

\\4-grams:
-0.01 <s> sí no no

\\end\\
"""
PREAMBLE = "The format is:\n\\data\\\nngram 1=nr\n\\1-grams:\np_1 wd_1 bo_wt_1\n\\end\\\n\n"


@pytest.fixture
def arpa(tmp_path):
    (tmp_path / "model").write_text(ARPA, "utf-8")
    return tmp_path / "model"


@pytest.fixture
def pocketsphinx():
    return pytest.importorskip("pocketsphinx")


@pytest.fixture
def lm_bin(pocketsphinx, arpa):
    sphinx = pocketsphinx.NGramModel.readfile(str(arpa))
    sphinx.write(str(path := arpa.with_name("binary")), sphinx.str_to_type("bin"))
    return path


def assert_hand_worked_scores(path):
    scores = np.array(word_scores(read_language(path)[0], "sí no no")) / math.log(10)
    assert scores == pytest.approx([-0.2, -0.11, -0.01, -0.04 - 0.15 - 0.25 - 1], abs=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        ARPA.encode(),
        gzip.compress(ARPA.encode()),
        (PREAMBLE + ARPA).encode("utf-16"),
        ARPA.replace("s>", "S>").encode(),
    ],
    ids=["plain", "gzip", "preamble", "capitals"],
)
def test_arpa_scores(arpa, data):
    arpa.write_bytes(data)
    assert_hand_worked_scores(arpa)


def test_a_binary_4_gram_written_by_pocketsphinx(lm_bin):
    assert_hand_worked_scores(lm_bin)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("no no\n\n\\end\\\n", "n", ":23: .* cut off"),
        ("ngram 2=3", "ngram 2=5", ":13: this section has 3 entries and the header promises 5"),
        ("-0.7 sí no -0.05", "-0,7 sí no", ":15: expected a log probability"),
        ("-0.7 sí no -0.05", "-0.7 sí", ":15: .* 2 words"),
        ("-0.7 sí no -0.05", "nan sí no", ":15: expected"),
        ("ngram 4=1\n", "", r":21: expected \\end\\"),
        ("\\data\\", "", "there is no .data. line"),
    ],
)
def test_arpa_refusals(arpa, old, new, message):
    arpa.write_text(ARPA.replace(old, new), "utf-8")
    with pytest.raises(AtrosError, match=message):
        read_arpa(arpa)


def test_a_damaged_binary_loads_or_is_refused(lm_bin):
    data, rng = lm_bin.read_bytes(), random.Random(0)
    for length in (19, 25, 1000, len(data) - 40, len(data) - 1):
        lm_bin.write_bytes(data[:length])
        with pytest.raises(AtrosError, match="cut off"):
            read_sphinx_lm(lm_bin)
    refused = 0
    for place in [*range(19, 36), *range(-160, 0)]:
        damaged = bytearray(data)
        damaged[place] = rng.randrange(256)
        lm_bin.write_bytes(damaged)
        try:
            read_language(lm_bin)
        except AtrosError:
            refused += 1
    assert refused


def assert_agrees_with_pocketsphinx(pocketsphinx, path, ngram):
    """On sentences stitched from the model's own n-grams, so that every order and back-off is met."""
    sphinx, transducer, rng = pocketsphinx.NGramModel.readfile(str(path)), ngram.to_transducer(), random.Random(0)
    for _ in range(12):
        words = [ngram.words[word] for grams in ngram.orders[::-1] for word in rng.choice(grams.words)]
        marked = ["<s>", *(word for word in words if word not in ("<s>", "</s>")), "</s>"]
        expected = [sphinx.prob(marked[end::-1][:3]) * math.log(1.0001) for end in range(1, len(marked))]
        assert word_scores(transducer, " ".join(marked[1:-1])) == pytest.approx(expected, abs=1e-3)


def test_the_general_english_model_agrees_with_pocketsphinx(pocketsphinx):
    path = Path(pocketsphinx.get_model_path()) / "en-us" / "en-us.lm.bin"
    assert_agrees_with_pocketsphinx(pocketsphinx, path, read_sphinx_lm(path))


def test_an_arpa_file_agrees_with_pocketsphinx(pocketsphinx, shared):
    path = shared / "formats" / "arpa" / "cmu" / "turtle.lm"
    assert_agrees_with_pocketsphinx(pocketsphinx, path, read_arpa(path))
