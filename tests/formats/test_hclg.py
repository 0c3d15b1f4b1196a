import math
from dataclasses import replace

import numpy as np
import pytest

from atros import AtrosError
from atros.acoustic.scorer import matrix_scorer
from atros.formats.hclg.parts import grammar_lines
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE, EPSILON, NONE
from atros.search.decoder import Search
from atros.search.network import Network
from tests.search.reference import SENONES, WORDS, random_hmms, random_lexicon, random_transducer
from tests.search.test_decoder import FILLERS, UNPRUNED, score_of

kaldi_decoder = pytest.importorskip("kaldi_decoder")
kaldifst = pytest.importorskip("kaldifst")
write_hclg = pytest.importorskip("atros.formats.hclg.graph").write_hclg


def network_of(transducer, rng):
    settings = replace(UNPRUNED, phone_penalty=0.5)
    return Network.of(transducer, random_lexicon(rng), FILLERS, random_hmms(rng), matrix_scorer(SENONES), settings)


def kaldi_score(folder, scores):
    graph = kaldifst.StdConstFst.read(str(folder / "HCLG.fst"))
    decoder = kaldi_decoder.FasterDecoder(graph, kaldi_decoder.FasterDecoderOptions(beam=1e4))
    decoder.decode(kaldi_decoder.DecodableCtc(scores))
    if not decoder.reached_final():
        return -math.inf
    cost = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[3]
    return -cost.value1 - cost.value2


def both_scores(network, folder, rng):
    write_hclg(network, folder)
    scores = rng.uniform(-8, 0, (14, SENONES)).astype(np.float32)
    return kaldi_score(folder, scores), score_of(Search(network).decode(scores))


def test_g_is_deterministic_however_its_arcs_are_ordered():
    builder = Builder()
    start = builder.state()
    for word in "a", EPSILON, "b", "a", EPSILON:
        builder.arc(start, word, target := builder.state())
        builder.arc(target, "c", start)
    builder.end(start)
    lines = grammar_lines(network_of(builder.build(start), np.random.default_rng(0)))
    choices = [(line[0], line[2]) for line in lines if len(line) > 2]
    assert len(set(choices)) == len(choices) > 10


@pytest.mark.parametrize("backs_off", [False, True])
def test_kaldi_finds_our_score_on_random_networks_or_with_back_off_no_worse(tmp_path, backs_off):
    compared = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        transducer = random_transducer(rng)
        if not backs_off:
            transducer = replace(transducer, backoff=np.full_like(transducer.backoff, NONE))
        try:
            theirs, ours = both_scores(network_of(transducer, rng), tmp_path, rng)
        except AtrosError as error:
            assert "may have no words" in error.cause or "no sentence" in error.cause
            continue
        assert theirs >= ours - 0.01 if backs_off else theirs == pytest.approx(ours, abs=0.01), seed
        compared += math.isfinite(ours)
    assert compared >= 10


@pytest.mark.parametrize("word", [WORDS[0], ANY_PHONE])
@pytest.mark.parametrize("seed", range(4))
def test_a_task_that_cannot_be_determinised_is_written(tmp_path, word, seed):
    """Two loops over one word, with different weights, lack the twins property."""
    builder, rng = Builder(), np.random.default_rng(seed)
    start = builder.state()
    for weight, last in (-0.1, "b"), (-0.2, "c"):
        loop, end = builder.state(), builder.state()
        builder.arc(start, word, loop, weight)
        builder.arc(loop, word, loop, weight)
        builder.arc(loop, last, end)
        builder.end(end)
        builder.end(loop, -5)
    theirs, ours = both_scores(network_of(builder.build(start), rng), tmp_path, rng)
    assert math.isfinite(ours) and theirs == pytest.approx(ours, abs=0.01)


@pytest.mark.parametrize(
    ("word", "message"), [(EPSILON, "may have no words"), ("{self}", "calls itself"), ("a b", "space in the word")]
)
def test_what_a_graph_cannot_hold_is_refused_and_nothing_is_written(tmp_path, word, message):
    builder = Builder()
    state = builder.state()
    builder.define("{self}", state)
    builder.arc(state, word, state, -1)
    builder.end(state)
    with pytest.raises(AtrosError, match=message):
        write_hclg(network_of(builder.build(state), np.random.default_rng(0)), tmp_path / "graph")
    assert not list(tmp_path.iterdir())
