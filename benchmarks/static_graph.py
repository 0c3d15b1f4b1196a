"""One of our networks as Kaldi would search it: HCLG, determinised and minimised. It needs `kaldifst`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import kaldifst
import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.language.transducer import END_LABEL, NONE, Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.settings import Settings

_Line = tuple[float, ...]  # an arc's source, target, input, output and cost; or a final state and its cost
_MARKS = 50  # symbols that keep homophones apart. The first stands for backing off


def static_graph(language: Transducer, lexicon: Lexicon, hmms: Hmms, settings: Settings) -> Any:
    """From senones, counted from one, to the language's labels. The language is an n-gram, and the HMMs are chains."""
    first_mark = 1 + len(Position) * len(hmms.phones)
    words = _compiled(_words(language, lexicon, hmms, settings, first_mark))
    words = _optimised(kaldifst.compose(words, _compiled(_sentences(language, settings))))
    phones, triphones = kaldifst.compose_context(list(range(first_mark, first_mark + _MARKS)), 3, 1, words)
    labels: dict[tuple[int, ...], int] = {}
    graph = _optimised(kaldifst.compose(_compiled(_states(triphones, hmms, labels)), phones))
    senones = [(0, 0, key[0] + 1, label, 0) for key, label in labels.items()]
    kaldifst.minimize_encoded(graph := kaldifst.compose(_compiled([*senones, (0, 0)]), graph))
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
    size, homophones, state = len(hmms.phones), Counter[tuple[str, ...]](), 1
    yield 0, 1, 1 + Position.SINGLE * size + hmms.silence, 0, settings.silence_penalty
    yield from [(0, 1, 0, 0, 0), (1, 1, first_mark, END_LABEL, 0), (1, 0)]
    for label in language.spoken_labels().tolist():
        for names, weight in lexicon[language.words[label]]:
            places = [Position.of(not place, place + 1 == len(names)) for place in range(len(names))]
            symbols = [1 + place * size + hmms.phones.index(name) for place, name in zip(places, names, strict=True)]
            homophones[names] += 1
            yield 1, (state := state + 1), symbols[0], label, settings.word_penalty - settings.language_weight * weight
            for symbol in symbols[1:]:
                yield state, (state := state + 1), symbol, 0, 0
            yield state, 0, first_mark + homophones[names], 0, 0


def _states(triphones: list[list[int]], hmms: Hmms, labels: dict[tuple[int, ...], int]) -> Iterator[_Line]:
    """H. Like Kaldi's transition ids, its `labels` tell more than the senone that each begins with."""
    size, chains, (_, states) = len(hmms.phones), dict[tuple[int, int], int](), hmms.senones.shape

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
        senones, costs = hmms.senones[hmm].tolist(), -hmms.transitions[hmms.topology_of[hmm]]
        is_new = (position, hmm) not in chains
        first = chains.setdefault((position, hmm), 1 + states * len(chains))
        yield 0, first, label(senones[0], position, 0), index, costs[0, 0]
        for at, senone in enumerate(senones * is_new):
            yield first + at, first + at, label(senone, position, 1), 0, costs[at + 1, at]
            onward = (first + at + 1, label(senones[at + 1], position, 0)) if at + 1 < states else (0, 0)
            yield first + at, *onward, 0, costs[at + 1, at + 1]
