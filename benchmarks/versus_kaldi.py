"""The search alone, beside Kaldi's FasterDecoder on a static graph: the same scores, HMMs, words and trigram.

Neither has noise words, a lattice, a phone loop or phoneme look-ahead. It needs `pip install kaldi-decoder kaldifst`.
"""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import kaldi_decoder
import kaldifst
import numpy as np

import atros
from atros.acoustic.hmms import Hmms, Position
from atros.acoustic.scorer import gaussian_scorer, matrix_scorer
from atros.base.native import Floats
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.language.transducer import END_LABEL, FIRST_WORD_LABEL, NONE, Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.network import Network
from atros.search.settings import Settings, defaults_for
from benchmarks.commands import timed
from benchmarks.data import Data, data_option, small_trigram, spread
from benchmarks.pruning import scaled_beams
from benchmarks.report import print_head, print_row

_Line = tuple[float, ...]  # an arc's source, target, input, output and cost; or a final state and its cost
_MARKS = 50  # disambiguation symbols, which keep homophones apart. The first stands for backing off
_OUR_WIDTHS = 0.7, 0.85, 1, 1.2
_THEIR_BEAMS = 60, 70, 80, 95
_MOST_ACTIVE = 7000  # as in Kaldi's recipes


@click.command(help=__doc__)
@data_option
@click.option("--words", default=1000, help="The size of the vocabulary.")
@click.option("--limit", default=48, help="Test on this many sentences.")
def main(data: Data, words: int, limit: int) -> None:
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
    graph, their_build = timed(_static_graph, language, model.lexicon, model.hmms, settings)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        graph.write(str(path))
        graph_bytes = path.stat().st_size
    our_bytes = sum(array.nbytes for array in vars(language).values() if isinstance(array, np.ndarray))

    click.echo(f"{len(language.label)} n-grams")
    print_head("Search", "Beam", "WER", "Real-time factor", "Graph", "Built in")

    def measure(decode: Callable[[Any, Floats], list[int]], decoder: object) -> tuple[str, str]:
        paths, taken = timed(lambda: [decode(decoder, matrix) for matrix in scores])
        results = (atros.Result(text=" ".join(language.words[i] for i in path), accepted=True) for path in paths)
        wer = word_error_rate([Trial(row, result) for (row, _), result in zip(read, results, strict=True)])["wer"]
        return f"{wer:.1%}", f"{taken / seconds:.4f}"

    # They take turns, so that a busy moment slows both alike.
    for width, beam in zip(_OUR_WIDTHS, _THEIR_BEAMS, strict=True):
        beams = scaled_beams(settings, width)
        search = Search(replace(network, settings=settings.changed(beams)))
        figures = measure(_our_labels, search)
        size = our_bytes + search.counters()["most_tree_bytes"]
        print_row("atros", f"{beams['beam']:.0f}", *figures, f"{size / 2**20:.0f} MB", f"{our_build:.2f} s")
        options = kaldi_decoder.FasterDecoderOptions(beam, _MOST_ACTIVE)
        figures = measure(_their_labels, kaldi_decoder.FasterDecoder(graph, options))
        print_row("Kaldi", beam, *figures, f"{graph_bytes / 2**20:.0f} MB", f"{their_build:.0f} s")


def _our_labels(search: Search, scores: Floats) -> list[int]:
    ends = search.decode(scores).backpointers
    return [end.label for end in ends if end.arc != NONE and end.label >= FIRST_WORD_LABEL]


def _their_labels(decoder: Any, scores: Floats) -> list[int]:
    decoder.decode(kaldi_decoder.DecodableCtc(scores))
    return list(kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[2])


def _static_graph(language: Transducer, lexicon: Lexicon, hmms: Hmms, settings: Settings) -> Any:
    """The HCLG WFST, determinised and minimised, for an n-gram and left-to-right HMMs. Senones count from one."""
    first_mark = 1 + len(Position) * len(hmms.phones)
    words = _compiled(_words(language, lexicon, hmms, settings, first_mark))
    words = _optimised(kaldifst.compose(words, _compiled(_sentences(language, settings))))
    phones, triphones = kaldifst.compose_context(list(range(first_mark, first_mark + _MARKS)), 3, 1, words)
    labels: dict[tuple[int, ...], int] = {}
    graph = _optimised(kaldifst.compose(_compiled(_states(triphones, hmms, labels)), phones))
    senones = [(0, 0, key[0] + 1, label, 0) for key, label in labels.items()]
    graph = kaldifst.compose(_compiled([*senones, (0, 0)]), graph)
    kaldifst.minimize_encoded(graph)
    return kaldifst.StdConstFst(graph)


def _compiled(lines: Iterable[_Line]) -> Any:
    fst = kaldifst.compile("\n".join(" ".join(map(str, line)) for line in lines))
    kaldifst.arcsort(fst, sort_type="olabel")
    return fst


def _optimised(fst: Any) -> Any:
    kaldifst.determinize_star(fst)
    kaldifst.minimize_encoded(fst)
    return fst


def _sentences(language: Transducer, settings: Settings) -> Iterator[_Line]:
    """G. The label that ends our sentences is free to stand for backing off."""
    states = np.repeat(np.arange(language.state_count), np.diff(language.first_arc))
    columns = states, language.target, language.label, -settings.language_weight * language.weight
    yield language.state_count, language.start, 0, 0, 0
    for state, target, label, cost in zip(*(column.tolist() for column in columns), strict=True):
        yield (state, cost) if label == END_LABEL else (state, target, label, label, cost)
    for state in np.flatnonzero(language.backoff != NONE).tolist():
        yield state, language.backoff[state], END_LABEL, 0, -settings.language_weight * language.backoff_weight[state]


def _words(language: Transducer, lexicon: Lexicon, hmms: Hmms, settings: Settings, first_mark: int) -> Iterator[_Line]:
    """L, over phones with their positions. State 1 is where a pause has been taken or passed over."""
    size = len(hmms.phones)
    homophones = Counter[tuple[str, ...]]()
    state = 1
    yield 0, 1, 1 + Position.SINGLE * size + hmms.silence, 0, settings.silence_penalty
    yield from [(0, 1, 0, 0, 0), (1, 1, first_mark, END_LABEL, 0), (1, 0)]
    for label in language.spoken_labels().tolist():
        for names, weight in lexicon[language.words[label]]:
            places = [Position.of(not place, place + 1 == len(names)) for place in range(len(names))]
            symbols = [1 + place * size + hmms.phones.index(name) for place, name in zip(places, names, strict=True)]
            homophones[names] += 1
            state += 1
            yield 1, state, symbols[0], label, settings.word_penalty - settings.language_weight * weight
            for symbol in symbols[1:]:
                yield state, state + 1, symbol, 0, 0
                state += 1
            yield state, 0, first_mark + homophones[names], 0, 0


def _states(triphones: list[list[int]], hmms: Hmms, labels: dict[tuple[int, ...], int]) -> Iterator[_Line]:
    """H. Like Kaldi's transition ids, its `labels` tell more than the senone that each begins with."""
    size = len(hmms.phones)
    states = hmms.senones.shape[1]
    chains: dict[tuple[int, int], int] = {}

    def label(*key: int) -> int:
        return labels.setdefault(key, len(labels) + 1)

    yield 0, 0
    for index, triphone in enumerate(triphones):
        if len(triphone) == 1:
            yield 0, 0, label(NONE, *triphone), index, 0
        if len(triphone) != 3:
            continue
        left, phone, right = ((symbol - 1) % size if symbol else hmms.silence for symbol in triphone)
        position = (triphone[1] - 1) // size
        hmm = hmms.hmm_of[position, phone, hmms.context_of[left], hmms.context_of[right]]
        senones = hmms.senones[hmm].tolist()
        costs = -hmms.transitions[hmms.topology_of[hmm]]
        is_new = (position, hmm) not in chains
        first = chains.setdefault((position, hmm), 1 + states * len(chains))
        yield 0, first, label(senones[0], position, 0), index, costs[0, 0]
        for at, senone in enumerate(senones if is_new else ()):
            yield first + at, first + at, label(senone, position, 1), 0, costs[at + 1, at]
            onward = (first + at + 1, label(senones[at + 1], position, 0)) if at + 1 < states else (0, 0)
            yield first + at, *onward, 0, costs[at + 1, at + 1]


if __name__ == "__main__":
    main()
