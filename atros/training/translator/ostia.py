"""Learns a translator by OSTIA (Oncina, García and Vidal, 1993), under domain and range constraints."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from atros.base.errors import require
from atros.language.builder import Builder
from atros.language.meaning import COPY
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, NONE, Output, Transducer
from atros.training.categories import Phrase
from atros.training.translator.alignment import Alignment, align_pairs
from atros.training.translator.categories import output_symbols
from atros.training.translator.merging import State, last, merge_states, onward_tree
from atros.training.translator.pairs import Pair

_CHOICES = 8  # of a pool's moves on one word, only the commonest become arcs
_UNKNOWN_WEIGHT = -10.0
_NOVELTY = 0.02  # moves used once, per sentence: by Good and Turing, how often a new one will lack a move

_Context = tuple[Phrase, Phrase]  # the last source words and target tokens
_Choices = dict[str, Counter[tuple[Phrase, State]]]  # by word, the uses of each output and next state


def learn_ostia(pairs: Sequence[Pair], order: int) -> Transducer:
    """States merge only if their last `order - 1` source words agree, and as many target tokens."""
    require(order >= 1, "the order must be at least 1")
    require(pairs, "there are no pairs to learn from; give at least one")
    pairs = _as_function(pairs)
    distinct = dict(pairs)
    tree = onward_tree((source, [tokens, *[()] * len(source)]) for source, tokens in distinct.items())
    states = merge_states(tree, order - 1)
    # Plain OSTIA is exact given enough samples. Short of that, alignments help, though they void the guarantee.
    if sum(move.uses == 1 for state in states for move in state.moves.values()) > _NOVELTY * len(distinct):
        samples = [(pair.source, _due(pair, links)) for pair, links in zip(pairs, align_pairs(pairs), strict=True)]
        states = merge_states(onward_tree(samples), order - 1)
    return _with_back_off(states)


def _as_function(pairs: Sequence[Pair]) -> list[Pair]:
    """Every source with its commonest target, since a deterministic transducer can give it only one."""
    targets = defaultdict[Phrase, Counter[Phrase]](Counter)
    for pair in pairs:
        targets[pair.source][pair.target] += 1
    return [Pair(pair.source, targets[pair.source].most_common(1)[0][0]) for pair in pairs]


def _due(pair: Pair, alignment: Alignment) -> list[Phrase]:
    """The target, cut so that no token comes before its source words, as in Vilar's OMEGA.

    Otherwise a beginning seen only once would give out its whole translation, and so would all that merge with it.
    """
    phrases = [Phrase()] * (len(pair.source) + 1)
    place = 0
    waiting = Phrase()
    for token, sources in zip(pair.target, alignment, strict=True):
        waiting += (token,)
        if sources:  # a token that translates nothing goes with the next one that does
            place = max(place, *sources)
            phrases[place] += waiting
            waiting = ()
    phrases[-1] = waiting
    return phrases


def _with_back_off(states: list[State]) -> Transducer:
    """A state with no move for a word borrows one from a pool of the states that share its context."""
    pools = defaultdict[_Context, _Choices](lambda: defaultdict(Counter))
    for state in states:
        for context in _contexts(state):
            for word, move in state.moves.items():
                pools[context][word][move.output, states[0] if word == END else move.target] += move.uses

    builder = Builder()
    numbers = dict[State | _Context, int]()
    for state in states:
        fallback = NONE
        for context in _contexts(state):
            if context not in numbers:
                totals = [choices.total() for choices in pools[context].values()]
                numbers[context] = builder.state(fallback, _backoff_weight(totals))
            fallback = numbers[context]
        numbers[state] = builder.state(fallback, _backoff_weight([move.uses for move in state.moves.values()]))

    for state in states:
        total = sum(move.uses + 1 for move in state.moves.values())
        for word, (output, after, uses) in state.moves.items():
            builder.arc(numbers[state], word, numbers.get(after, 0), math.log(uses / total), _symbols(word, output))
        builder.arc(numbers[state], UNKNOWN, numbers[state], _UNKNOWN_WEIGHT, (COPY,))
    for context, pool in pools.items():
        total = sum(choices.total() + 1 for choices in pool.values())
        for word, choices in pool.items():
            for (output, after), uses in choices.most_common(_CHOICES):
                builder.arc(numbers[context], word, numbers[after], math.log(uses / total), _symbols(word, output))
    return builder.build(numbers[states[0]])


def _contexts(state: State) -> Iterator[_Context]:
    """From the empty context to the state's own."""
    for length in range(len(state.source_context) + 1):
        yield last(state.source_context, length), ()
    for length in range(1, len(state.target_context) + 1):
        yield state.source_context, last(state.target_context, length)


def _backoff_weight(uses: list[int]) -> float:
    """The weight of a word not yet seen, by Witten and Bell's estimate."""
    return math.log(len(uses) / (sum(uses) + len(uses)))


def _symbols(word: str, tokens: Phrase) -> Output:
    """Merging loses the alignment, so a token is put down to the word that settled it."""
    latest = (1,) if word == END else (0,)
    return output_symbols(tokens, (latest,) * len(tokens))
