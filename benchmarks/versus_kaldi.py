"""The search alone, beside Kaldi's FasterDecoder on a static graph: the same scores, HMMs, words and trigram.

Neither has noise words, a lattice, a phone loop or phoneme look-ahead. It needs `pip install kaldi-decoder`.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import kaldi_decoder
import kaldifst
import numpy as np

import atros
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.base.native import Floats
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.language.transducer import FIRST_WORD_LABEL, NONE
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.settings import Settings, defaults_for
from benchmarks.commands import print_head, print_row, spread
from benchmarks.recordings import recordings
from benchmarks.static_graph import static_graph
from benchmarks.trigrams import small_trigram

_OUR_WIDTHS, _THEIR_BEAMS = (0.7, 0.85, 1, 1.2), (60, 70, 80, 95)
_MOST_ACTIVE = 7000  # as in Kaldi's recipes


@click.command(help=__doc__)
@click.option("--words", default=1000, help="The size of the vocabulary.")
@click.option("--limit", default=48, help="Test on this many sentences.")
def main(words: int, limit: int) -> None:
    model, read = atros.Model.load("sphinx-en-us"), spread(recordings("read/test.jsonl"), limit)
    language = small_trigram(words, [row for row, _ in read]).transducer
    settings = Settings().changed(defaults_for(words, is_neural=False) | {"lattice_beam": 0, "phone_look_ahead": 0})
    assert model.mixtures
    scorer = gaussian_scorer(model.mixtures, density_beam=settings.density_beam)
    scores = [scorer.score(model.front_end.features(32768 * samples)).T.copy() for _, samples in read]
    seconds = sum(map(len, scores)) * model.frame_seconds

    with _timed() as our_build:
        parts = model.lexicon, Lexicon.from_entries([]), model.hmms, matrix_scorer(model.senones)
        network = Network.of(language, *parts, settings)
    with _timed() as their_build:
        graph = static_graph(language, model.lexicon, model.hmms, settings)
    with tempfile.TemporaryDirectory() as folder:
        graph.write(str(path := Path(folder, "graph")))
        graph_bytes = path.stat().st_size
    our_bytes = sum(array.nbytes for array in vars(language).values() if isinstance(array, np.ndarray))

    click.echo(f"{len(language.label)} n-grams")
    print_head("Search", "Beam", "WER", "Real-time factor", "Graph", "Built in")

    def measure(decode: Callable[[Floats], list[int]]) -> tuple[str, str]:
        with _timed() as taken:
            found = list(map(decode, scores))
        results = (atros.Result(text=" ".join(language.words[i] for i in path), accepted=True) for path in found)
        wer = word_error_rate([Trial(row, result) for (row, _), result in zip(read, results, strict=True)])["wer"]
        return f"{wer:.1%}", f"{taken[0] / seconds:.4f}"

    for width, beam in zip(_OUR_WIDTHS, _THEIR_BEAMS, strict=True):  # in turns, so that both share the noise
        beams = {name: width * getattr(settings, name) for name in ("beam", "phone_beam", "word_beam")}
        figures = measure(_ours(search := Search(replace(network, settings=settings.changed(beams)))))
        size = our_bytes + search.counters()["most_tree_bytes"]
        print_row("atros", f"{beams['beam']:.0f}", *figures, f"{size / 2**20:.0f} MB", f"{our_build[0]:.2f} s")
        options = kaldi_decoder.FasterDecoderOptions(beam, _MOST_ACTIVE)
        figures = measure(_theirs(kaldi_decoder.FasterDecoder(graph, options)))
        print_row("Kaldi", beam, *figures, f"{graph_bytes / 2**20:.0f} MB", f"{their_build[0]:.0f} s")


def _ours(search: Search) -> Callable[[Floats], list[int]]:
    return lambda scores: [
        s.label for s in search.decode(scores).steps if s.arc != NONE and s.label >= FIRST_WORD_LABEL
    ]


def _theirs(decoder: Any) -> Callable[[Floats], list[int]]:
    def decode(scores: Floats) -> list[int]:
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        return list(kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[2])

    return decode


@contextmanager
def _timed() -> Iterator[list[float]]:
    taken = [-time.process_time()]
    yield taken
    taken[0] += time.process_time()


if __name__ == "__main__":
    main()
