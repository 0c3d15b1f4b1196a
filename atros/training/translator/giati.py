"""GIATI: a smoothed n-gram over the steps of aligned pairs, read as a transducer.

What a sentence still owes is the last part of a history to be forgotten in backing off. So a phrase that moves
farther than the n-gram sees, such as a leading "por favor" that becomes a closing "please", still arrives.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from atros.language.builder import Builder
from atros.language.meaning import COPY, PLACE, target
from atros.language.ngram import BEGIN
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, NONE, Output, Transducer
from atros.training.smoothing import kneser_ney
from atros.training.translator.alignment import Alignment, align_pairs
from atros.training.translator.analogy import analogies
from atros.training.translator.categories import is_category
from atros.training.translator.pairs import Pair, Phrase
from atros.training.translator.steps import Step, steps_of

_History = tuple[Phrase | int, ...]  # what is owed, and then the numbers of the steps, the latest first
_Table = dict[tuple[_History, int], float]  # by history and next step

_UNSEEN = 1e-4  # the probability of an unknown word, and of a sentence that stops where none did
_FORGETTING = 0.02  # a path that forgets owed words is refused, so one that pays them is worth a detour


def learn_giati(pairs: Sequence[Pair], order: int) -> Transducer:
    numbers, links = {Step(BEGIN, (), ()): 0}, defaultdict[int, Counter[Alignment]](Counter)
    counts, glosses = Counter[tuple[_History, int]](), defaultdict[str, Counter[Phrase]](Counter)
    sentences, debt_free = [], set[int]()
    for pair, alignment in zip(pairs, align_pairs(pairs), strict=True):
        sentences.append(list(steps_of(pair, alignment)))
        owed: Phrase = ()
        history: _History = ((BEGIN,), 0)[:order]
        for step, sources in sentences[-1]:
            number = numbers.setdefault(step, len(numbers))
            counts[history, number] += 1
            links[number][sources] += 1
            if not _has_words(owed):
                debt_free.add(number)
            history, owed = (step.owed, number, *history[1:])[:order], step.owed
        for place, word in enumerate(pair.source):
            tokens = (token for token, at in zip(pair.target, alignment, strict=True) if place in at)
            glosses[word][(word,) if is_category(word) else tuple(t for t in tokens if not is_category(t))] += 1

    sources_of = {number: seen.most_common(1)[0][0] for number, seen in links.items()}
    for debt, step, sources in analogies(sentences):
        number = numbers.setdefault(step, len(numbers))
        sources_of.setdefault(number, sources)
        counts.setdefault(((debt,), number), 1)
    levels = _levels(counts, order)
    for word, seen in glosses.items():  # out of context, a word has its commonest translation and owes nothing
        gloss = max(seen, key=lambda phrase: seen[phrase] * (1 if phrase else 0.1))
        number = numbers.setdefault(Step(word, gloss, ()), len(numbers))
        sources_of.setdefault(number, ((0,),) * len(gloss))
        debt_free.add(number)
        levels[0][(), number] = levels[0].get(((), number), 0) + 1
    return _transducer(list(numbers), sources_of, debt_free, *_smoothed(levels))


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
    probability, spare = {entry: count / total for entry, count in levels[0].items()}, dict[_History, float]({(): 1.0})
    for level in filter(None, levels[1:]):
        ids: dict[_History, int] = {}
        context = np.array([ids.setdefault(history, len(ids)) for history, _ in level])
        own = kneser_ney(np.array(list(level.values()), np.int64), context)
        spare.update(zip(ids, (1 - np.bincount(context, own)).tolist(), strict=True))
        for (history, number), share in zip(level, own.tolist(), strict=True):
            probability[history, number] = share + spare[history] * probability[history[:-1], number]
    return probability, spare


def _transducer(
    steps: list[Step],
    sources_of: dict[int, Alignment],
    debt_free: set[int],
    probability: _Table,
    spare: dict[_History, float],
) -> Transducer:
    builder, state = Builder(), dict[_History, int]()
    for history, weight in spare.items():
        forgets = len(history) == 1 and history[0] != (BEGIN,) and _has_words(history[0])
        weight *= _FORGETTING if forgets else 1
        state[history] = builder.state(state[history[:-1]] if history else NONE, math.log(weight))
    outputs = {number: _output(steps[number].written, sources) for number, sources in sources_of.items()}
    # Each step has a label of its own, so that it backs off by itself, and those of one word must be neighbours.
    ended, label_words = set(), dict[str, str]()
    for (history, number), share in sorted(probability.items(), key=lambda entry: steps[entry[0][1]].word):
        if not history and (number not in debt_free or any(at and 0 not in at for at in sources_of[number])):
            continue  # out of context, it would translate earlier words that nobody said
        if steps[number].word != END:
            after = (steps[number].owed, number, *history[1:])
            while after not in state:
                after = after[:-1]
            label_words[str(number)] = steps[number].word
            builder.arc(state[history], str(number), state[after], math.log(share), outputs[number])
        elif history:
            builder.end(state[history], math.log(share), outputs[number])
            ended.add(history)
    for history, at in state.items():
        if len(history) < 2:  # neither an unknown word nor an early end cancels what is owed
            builder.arc(at, UNKNOWN, at, math.log(_UNSEEN), (COPY,))
            if history not in ended:
                owed = history[0] if history and isinstance(history[0], tuple) and history[0] != (BEGIN,) else ()
                builder.end(at, math.log(_UNSEEN), _output(owed, ((),) * len(owed)))
    built = builder.build(state.get(((BEGIN,), 0), state[((BEGIN,),)]))
    return replace(built, words=tuple(label_words.get(label, label) for label in built.words))


def _has_words(debt: Phrase | int) -> bool:
    return isinstance(debt, tuple) and any(map(str.isalnum, "".join(debt)))


def _output(tokens: Phrase, alignment: Alignment) -> Output:
    return tuple(
        PLACE + token[1:-1] if is_category(token) else target(token, sources)
        for token, sources in zip(tokens, alignment, strict=True)
    )
