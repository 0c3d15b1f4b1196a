"""Beside Kaldi's FasterDecoder, on the static graph that `atros convert` writes. It needs the extra `test`."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import kaldi_decoder
import kaldifst
import numpy as np

import atros
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.base.native import Floats
from atros.decoding.engine import engine_of
from atros.decoding.static_graph import frame_scores, write_static_graph
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.formats.hclg.graph import GRAPH, WORDS, write_hclg
from atros.language.transducer import FIRST_WORD_LABEL, NONE
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.settings import Settings, defaults_for
from atros.training.ngrams import estimate
from benchmarks.commands import timed
from benchmarks.data import Data, Recording, data_option, small_trigram, spread
from benchmarks.pruning import scaled_beams
from benchmarks.report import print_head, print_row

_OUR_WIDTHS = 0.7, 0.85, 1, 1.2
_THEIR_BEAMS = 60, 70, 80, 95
_MOST_ACTIVE = 7000  # as in Kaldi's recipes
_WIDE_BEAM = 200


@click.group(help=__doc__)
def main() -> None: ...


@main.command()
@data_option
@click.argument("sets", nargs=-1, type=click.Choice(["coffee", "grid", "read"]))
@click.option("--model", "models", multiple=True, default=["en", "sphinx-en-us"], help="It can be repeated.")
@click.option("--limit", default=30, help="Test on this many sentences of each set.")
def agreement(data: Data, sets: tuple[str, ...], models: tuple[str, ...], limit: int) -> None:
    """How often Kaldi's decoder finds the words of `Recognizer.decode` in the written files."""
    warnings.simplefilter("ignore", atros.AtrosWarning)
    print_head("Set", "Model", "The same words", "Of those that atros accepts", "Graph", "Built in")
    for name in sets or ("coffee", "grid", "read"):
        recordings = spread(data.recordings(name), limit)
        task = _trigram_for(data, recordings) if name == "read" else data.task(name)
        for model in models:
            recognizer = atros.Recognizer(task, model)
            with tempfile.TemporaryDirectory() as folder:
                _, seconds = timed(write_static_graph, engine_of(recognizer), Path(folder))
                graph, symbols = _read_graph(Path(folder))
                megabytes = Path(folder, GRAPH).stat().st_size / 2**20
            decoder = kaldi_decoder.FasterDecoder(graph, kaldi_decoder.FasterDecoderOptions(_WIDE_BEAM, _MOST_ACTIVE))
            same, same_if_accepted = [], []
            for row, _ in recordings:
                assert row.audio
                ours = recognizer.decode(row.audio)
                theirs = _their_words(symbols, decoder, frame_scores(recognizer.model, row.audio))
                same.append(theirs == ours.text.split())
                same_if_accepted += same[-1:] if ours.accepted else []
                if not same[-1]:
                    click.echo(f"{row.id}: atros has '{ours.text}', and Kaldi '{' '.join(theirs)}'", err=True)
            counts = (f"{sum(found)} of {len(found)}" for found in (same, same_if_accepted))
            print_row(name, model, *counts, f"{megabytes:.2f} MB", f"{seconds:.1f} s")


@main.command()
@data_option
@click.option("--words", default=1000, help="The size of the vocabulary.")
@click.option("--limit", default=48, help="Test on this many sentences.")
def speed(data: Data, words: int, limit: int) -> None:
    """The search alone, with the same scores, HMMs, words and trigram.

    Neither has noise words, a lattice, a phone loop or phoneme look-ahead.
    """
    model = atros.Model.load("sphinx-en-us")
    read = spread(data.recordings("read"), limit)
    language = small_trigram(words, [row for row, _ in read]).transducer
    settings = Settings().changed(defaults_for(words, is_neural=False) | {"lattice_beam": 0, "phone_look_ahead": 0})
    assert model.mixtures
    scorer = gaussian_scorer(model.mixtures, density_beam=settings.density_beam)
    scores = [scorer.score(model.front_end.features(32768 * samples)).T.copy() for _, samples in read]
    seconds = sum(map(len, scores)) * model.frame_seconds

    parts = model.lexicon, Lexicon.from_entries([]), model.hmms, matrix_scorer(model.senones)
    network, our_build = timed(Network.of, language, *parts, settings)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _, their_build = timed(write_hclg, network, folder)
        graph, their_words = _read_graph(folder)
        graph_bytes = (folder / GRAPH).stat().st_size
    our_bytes = sum(array.nbytes for array in vars(language).values() if isinstance(array, np.ndarray))

    click.echo(f"{len(language.label)} n-grams")
    print_head("Search", "Beam", "WER", "Real-time factor", "Graph", "Built in")

    def measure(decode: Callable[[Any, Floats], list[str]], decoder: object) -> tuple[str, str]:
        paths, taken = timed(lambda: [decode(decoder, matrix) for matrix in scores])
        results = (atros.Result(text=" ".join(path), accepted=True) for path in paths)
        wer = word_error_rate([Trial(row, result) for (row, _), result in zip(read, results, strict=True)])["wer"]
        return f"{wer:.1%}", f"{taken / seconds:.4f}"

    # They take turns, so that a busy moment slows both alike.
    for width, beam in zip(_OUR_WIDTHS, _THEIR_BEAMS, strict=True):
        beams = scaled_beams(settings, width)
        search = Search(replace(network, settings=settings.changed(beams)))
        figures = measure(_our_words, search)
        size = our_bytes + search.counters()["most_tree_bytes"]
        print_row("atros", f"{beams['beam']:.0f}", *figures, f"{size / 2**20:.0f} MB", f"{our_build:.2f} s")
        options = kaldi_decoder.FasterDecoderOptions(beam, _MOST_ACTIVE)
        figures = measure(partial(_their_words, their_words), kaldi_decoder.FasterDecoder(graph, options))
        print_row("Kaldi", beam, *figures, f"{graph_bytes / 2**20:.0f} MB", f"{their_build:.0f} s")


def _trigram_for(data: Data, test: list[Recording]) -> atros.Task:
    """Of the other sentences of `read`. It has the words of the test too, but mostly reaches them by backing off."""
    tested = {row.id for row, _ in test}
    sentences = [(row.text or "").split() for row in data.utterances("read") if row.id not in tested]
    vocabulary = sorted({word for row, _ in test for word in (row.text or "").split()})
    return atros.Task(estimate(sentences, vocabulary=vocabulary).to_transducer())


def _read_graph(folder: Path) -> tuple[Any, Any]:
    return kaldifst.StdConstFst.read(str(folder / GRAPH)), kaldifst.SymbolTable.read_text(str(folder / WORDS))


def _our_words(search: Search, scores: Floats) -> list[str]:
    words = search.network.transducer.words
    ends = search.decode(scores).backpointers
    return [words[end.label] for end in ends if end.arc != NONE and end.label >= FIRST_WORD_LABEL]


def _their_words(symbols: Any, decoder: Any, scores: Floats) -> list[str]:
    decoder.decode(kaldi_decoder.DecodableCtc(scores))
    return list(map(symbols.find, kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[2]))


if __name__ == "__main__":
    main()
