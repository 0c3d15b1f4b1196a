"""GIATI: a smoothed n-gram over the steps of aligned pairs, read as a transducer.

The delayed output is the last part of a history to be forgotten in backing off. So a phrase that moves
farther than the n-gram sees, such as a leading "por favor" that becomes a closing "please", still arrives.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from atros.language.builder import Builder
from atros.language.meaning import COPY
from atros.language.ngram import BEGIN
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, NONE, Transducer
from atros.training.categories import Phrase
from atros.training.ngrams import kneser_ney
from atros.training.translator.alignment import Alignment, align_pairs
from atros.training.translator.categories import is_category, output_symbols
from atros.training.translator.pairs import Pair
from atros.training.translator.steps import Step, analogies, steps_of

_History = tuple[Phrase | int, ...]  # the delayed output, and then the numbers of the steps, the latest first
_Table = dict[tuple[_History, int], float]  # by history and next step

_UNSEEN = 1e-4  # the probability of an unknown word, and of a sentence that stops where none did
_DROP_PENALTY = 0.02  # a path that drops delayed words is refused, so the search should prefer one that writes them


def learn_giati(pairs: Sequence[Pair], order: int) -> Transducer:
    numbers = {Step(BEGIN, (), ()): 0}
    links = defaultdict[int, Counter[Alignment]](Counter)
    counts = Counter[tuple[_History, int]]()
    glosses = defaultdict[str, Counter[Phrase]](Counter)
    sentences = []
    undelayed = set[int]()
    for pair, alignment in zip(pairs, align_pairs(pairs), strict=True):
        sentences.append(list(steps_of(pair, alignment)))
        delayed: Phrase = ()
        history: _History = ((BEGIN,), 0)[:order]
        for step, sources in sentences[-1]:
            number = numbers.setdefault(step, len(numbers))
            counts[history, number] += 1
            links[number][sources] += 1
            if not _has_words(delayed):
                undelayed.add(number)
            history = (step.delayed, number, *history[1:])[:order]
            delayed = step.delayed
        for place, word in enumerate(pair.source):
            tokens = (token for token, at in zip(pair.target, alignment, strict=True) if place in at)
            glosses[word][(word,) if is_category(word) else tuple(t for t in tokens if not is_category(t))] += 1

    sources_of = {number: seen.most_common(1)[0][0] for number, seen in links.items()}
    for delayed, step, sources in analogies(sentences):
        number = numbers.setdefault(step, len(numbers))
        sources_of.setdefault(number, sources)
        counts.setdefault(((delayed,), number), 1)
    levels = _levels(counts, order)
    for word, seen in glosses.items():  # out of context, a word has its commonest translation and delays nothing
        gloss = max(seen, key=lambda phrase: seen[phrase] * (1 if phrase else 0.1))
        number = numbers.setdefault(Step(word, gloss, ()), len(numbers))
        sources_of.setdefault(number, ((0,),) * len(gloss))
        undelayed.add(number)
        levels[0][(), number] = levels[0].get(((), number), 0) + 1
    return _transducer(list(numbers), sources_of, undelayed, *_smoothed(levels))


def _levels(counts: Counter[tuple[_History, int]], order: int) -> list[_Table]:
    """Kneser-Ney's counts, by length of history: a shorter one counts the longer ones that it stands for."""
    levels: list[_Table] = [{} for _ in range(order + 1)]
    for (history, number), count in counts.items():
        levels[len(history)][history, number] = count
    for length in reversed(range(order)):
        for history, number in levels[length + 1]:
            levels[length][history[:-1], number] = levels[length].get((history[:-1], number), 0) + 1
    return levels


def _smoothed(levels: list[_Table]) -> tuple[_Table, dict[_History, float]]:
    """The probability of each entry, and the back-off weight of each history, the shorter ones first."""
    total = sum(levels[0].values())
    probability = {entry: count / total for entry, count in levels[0].items()}
    backoff = dict[_History, float]({(): 1.0})
    for level in filter(None, levels[1:]):
        ids: dict[_History, int] = {}
        context = np.array([ids.setdefault(history, len(ids)) for history, _ in level])
        own = kneser_ney(np.array(list(level.values()), np.int64), context)
        backoff.update(zip(ids, (1 - np.bincount(context, own)).tolist(), strict=True))
        for (history, number), share in zip(level, own.tolist(), strict=True):
            probability[history, number] = share + backoff[history] * probability[history[:-1], number]
    return probability, backoff


def _transducer(
    steps: list[Step],
    sources_of: dict[int, Alignment],
    undelayed: set[int],
    probability: _Table,
    backoff: dict[_History, float],
) -> Transducer:
    builder = Builder()
    state = dict[_History, int]()
    for history, weight in backoff.items():
        drops_output = len(history) == 1 and history[0] != (BEGIN,) and _has_words(history[0])
        if drops_output:
            weight *= _DROP_PENALTY
        state[history] = builder.state(state[history[:-1]] if history else NONE, math.log(weight))
    outputs = {number: output_symbols(steps[number].written, sources) for number, sources in sources_of.items()}
    # Each step has a label of its own, so that it backs off by itself, and those of one word must be neighbours.
    ended = set()
    label_words = dict[str, str]()
    for (history, number), share in sorted(probability.items(), key=lambda entry: steps[entry[0][1]].word):
        if not history and (number not in undelayed or any(at and 0 not in at for at in sources_of[number])):
            continue  # out of context, it would translate earlier words that nobody said
        if steps[number].word != END:
            after = (steps[number].delayed, number, *history[1:])
            while after not in state:
                after = after[:-1]
            label_words[str(number)] = steps[number].word
            builder.arc(state[history], str(number), state[after], math.log(share), outputs[number])
        elif history:
            builder.end(state[history], math.log(share), outputs[number])
            ended.add(history)
    for history, at in state.items():
        if len(history) < 2:  # neither an unknown word nor an early end cancels the delayed output
            builder.arc(at, UNKNOWN, at, math.log(_UNSEEN), (COPY,))
            if history not in ended:
                delayed = history[0] if history and isinstance(history[0], tuple) and history[0] != (BEGIN,) else ()
                builder.end(at, math.log(_UNSEEN), output_symbols(delayed, ((),) * len(delayed)))
    built = builder.build(state.get(((BEGIN,), 0), state[((BEGIN,),)]))
    return replace(built, words=tuple(label_words.get(label, label) for label in built.words))


def _has_words(delayed: Phrase | int) -> bool:
    return isinstance(delayed, tuple) and any(map(str.isalnum, "".join(delayed)))
