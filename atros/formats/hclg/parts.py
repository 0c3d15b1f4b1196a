"""H, L and G, as lines of OpenFst text with numbers for labels. C is made by Kaldi's own code.

OpenFst never returns from a transducer that cannot be determinised, or ends the process. So these are made such that
their product always can be. With its disambiguation symbols, G is deterministic, L spells no two words alike, and the
labels of H tell the phones and the costs. No loop is made of those symbols alone, so every doubt ends within a phone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.base.errors import require
from atros.formats.plain_arcs import FINAL, FlatArc, flat_arcs
from atros.language.graphs import components
from atros.language.transducer import EPSILON, NONE
from atros.search.network import Network

Line = tuple[float, ...]  # an arc's source, target, input, output and cost; or a final state and its cost

FIRST_DISAMBIGUATION = 1 << 24  # above every phone, word and filler
_NEVER = -1e9  # other tools write an impossible arc with a vast cost


class Transition(NamedTuple):
    """An input label of H. Like Kaldi's transition ids, it tells more than the senone that it reaches."""

    senone: int  # NONE for a disambiguation symbol
    phone: int  # with its position, or else the disambiguation symbol
    topology: int = 0
    row: int = 0
    column: int = 0


def word_symbols(network: Network) -> list[str]:
    """The output symbols, by their number."""
    return [EPSILON, *network.transducer.word_labels]


def grammar_lines(network: Network) -> Iterator[Line]:
    """G. It reads the labels of words and fillers, and writes the numbers of `word_symbols`."""
    numbers = {word: number for number, word in enumerate(word_symbols(network))}
    labels = network.transducer.word_labels
    scale = -network.settings.language_weight
    arcs = [arc for arc in flat_arcs(network.transducer) if arc.weight > _NEVER]
    arcs.sort(key=attrgetter("source", "word", "weight"))
    ends = {arc.source: arc.weight for arc in arcs if arc.target == FINAL}  # the best comes last
    arcs = [arc for arc in arcs if arc.target != FINAL]
    _refuse_empty_loops(arcs)
    new_states = count(1 + max([FINAL, *(arc.target for arc in arcs)]))

    yield next(new_states), 0, FIRST_DISAMBIGUATION, 0, 0  # the first line names the start
    for (source, word), group in groupby(arcs, attrgetter("source", "word")):
        choices = list(group)
        fork, paid = source, 0.0
        if word != EPSILON:
            fork = next(new_states) if len(choices) > 1 else choices[0].target
            paid = max(arc.weight for arc in choices)
            yield source, fork, labels[word].start, numbers[word], scale * paid
        if word == EPSILON or len(choices) > 1:
            for symbol, arc in enumerate(choices, FIRST_DISAMBIGUATION):
                yield fork, arc.target, symbol, 0, scale * (arc.weight - paid)
    for state in sorted({*ends, *(arc.source for arc in arcs if arc.word != EPSILON)}):
        for filler in network.pronunciations.filler_labels:
            yield state, state, filler, 0, 0
    for state, weight in ends.items():
        yield state, scale * weight


def _refuse_empty_loops(arcs: list[FlatArc]) -> None:
    targets: defaultdict[int, list[int]] = defaultdict(list)
    for arc in arcs:
        if arc.word == EPSILON:
            targets[arc.source].append(arc.target)
    loops = any(len(group) > 1 or group[0] in targets.get(group[0], ()) for group in components(targets))
    require(not loops, "a static graph cannot repeat a part that may have no words; make that part need a word")


def lexicon_lines(network: Network, symbols: int) -> Iterator[Line]:
    """L, over phones with their positions. It passes on this many of G's disambiguation symbols."""
    variants = list(network.pronunciations.variants())
    spellings = Counter(phones for _, phones, _ in variants)
    seen = Counter[tuple[int, ...]]()
    new_states = count(1)

    yield 0, 0
    for symbol in range(FIRST_DISAMBIGUATION, FIRST_DISAMBIGUATION + symbols):
        yield 0, 0, symbol, symbol, 0
    for label, phones, weight in variants:
        positions = [Position.of(not place, place + 1 == len(phones)) for place in range(len(phones))]
        inputs = [1 + phone * len(Position) + position for phone, position in zip(phones, positions, strict=True)]
        if spellings[phones] > 1:  # the positions already tell a word from the start of a longer one
            inputs.append(FIRST_DISAMBIGUATION + seen[phones])
            seen[phones] += 1
        states = [0, *(next(new_states) for _ in inputs[1:]), 0]
        yield 0, states[1], inputs[0], label, -weight
        for place in range(1, len(inputs)):
            yield states[place], states[place + 1], inputs[place], 0, 0


def hmm_lines(hmms: Hmms, triphones: list[list[int]], labels: dict[Transition, int]) -> Iterator[Line]:
    """H, which writes indices into `triphones`, the input symbols of C. It adds its own input symbols to `labels`."""
    states = hmms.senones.shape[1]
    moves = [np.argwhere(np.isfinite(matrix)).tolist() for matrix in hmms.transitions]
    costs = (-hmms.transitions).tolist()
    first_states: dict[tuple[int, int], int] = {}

    def label(*fields: int) -> int:
        return labels.setdefault(Transition(*fields), len(labels) + 1)

    yield 0, 0
    for index, triphone in enumerate(triphones):
        if len(triphone) == 1:
            yield 0, 0, label(NONE, *triphone), index, 0
        if len(triphone) != 3:
            continue
        phone, hmm = triphone[1], _hmm_of(hmms, *triphone)
        topology, senones = int(hmms.topology_of[hmm]), hmms.senones[hmm].tolist()
        is_new = (phone, hmm) not in first_states
        first = first_states.setdefault((phone, hmm), 1 + states * len(first_states))
        for row, column in moves[topology]:
            source, output = (first + row - 1, 0) if row else (0, index)
            cost = costs[topology][row][column]
            if row and not is_new:
                break
            if column < states:
                yield source, first + column, label(senones[column], phone, topology, row, column), output, cost
            elif row:  # the skip of a tee model is in the pronunciations
                yield source, 0, 0, 0, cost


def _hmm_of(hmms: Hmms, left: int, centre: int, right: int) -> int:
    """From symbols of L. A wildcard's phones follow the model's own, have no context, and stand as silence."""
    size = len(hmms.phones)
    phone, position = divmod(centre - 1, len(Position))
    if phone >= size:
        return int(hmms.base_hmm[phone - size])
    neighbours = ((symbol - 1) // len(Position) for symbol in (left, right))
    before, after = (hmms.context_of[other if 0 <= other < size else hmms.silence] for other in neighbours)
    return int(hmms.hmm_of[position, phone, before, after])
