"""Compiles a trained CRF and its n-gram into one transducer.

Each word takes two arcs. An empty one chooses its class, from a state that knows the class and the words before.
The other reads it, from a state that knows the chosen class and the same words, and backs off as the n-gram does.
"""

from collections.abc import Iterator, Sequence, Set

import numpy as np
from numpy.typing import NDArray

from atros.base.native import Floats
from atros.language.meaning import OPEN, REFUSE
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END_LABEL, EPSILON_LABEL, NONE, SYMBOL_SEPARATOR, Transducer
from atros.language.values import CLOSE
from atros.training.tagger.augmentation import NEAR_MISS
from atros.training.tagger.classes import BOUNDARY, CALL, FIRST_CUE, OUTSIDE, WHOLE, Class, Example
from atros.training.tagger.crf import Crf

_SCALE = (
    0.5  # of the CRF beside the n-gram. It changes no tag on text, and keeps alternatives within the beam on speech
)
_WORD_MARGIN = 5.0  # a class this far behind at a word gets no arc
_TRANSITION_MARGIN = 7.0  # nor does one this far behind at the word and the next transition together
_FEWEST_USES = 5  # of a context, to show that it has no other use
_NO_VALUE = "a slot's value is missing or unknown"


def compile_crf(crf: Crf, examples: Sequence[Example], negations: Set[str], is_strict: bool) -> Transducer:
    """A tagger that `is_strict` refuses an unknown word outside its slots."""
    classes, contexts, ngram = crf.classes, crf.contexts, crf.contexts.ngram
    steps, by_state, by_arc = _centred_scores(crf, examples)
    deficit = _deficit(crf, by_arc)
    calls = {(word, tag[2:]) for each in examples for word, tag in zip(*each[:2], strict=True) if tag[0] == CALL}
    arc, arc_class = np.nonzero(_plausible(crf, deficit, calls)[ngram.label])

    # States to read from, by context and class. One that would have no arcs is passed over for its back-off state.
    reads = np.zeros(by_state.shape, bool)
    reads[contexts.source[arc], arc_class] = reads[ngram.backoff == NONE] = True
    reader = reads.cumsum().reshape(reads.shape) - 1
    passed = np.zeros(reads.shape, np.float32)
    for state in np.flatnonzero(ngram.backoff != NONE):
        lower = ngram.backoff[state]
        empty = ~reads[state]
        reader[state, empty] = reader[lower, empty]
        passed[state, empty] = passed[lower, empty] + ngram.backoff_weight[state]
    context, chosen = np.nonzero(reads)
    lower = ngram.backoff[context]

    # States to choose from, by context and the class before. The start is those of all the boundaries in one.
    least_deficit = np.full(reads.shape, np.inf)
    np.minimum.at(least_deficit, (ngram.target[arc], arc_class), deficit[arc, arc_class])
    chooses = least_deficit < np.inf
    chooses[:, classes.is_boundary] = False
    start = len(context)
    chooser = start + chooses.cumsum().reshape(reads.shape) * chooses
    chooses[ngram.start, classes.is_boundary] = True
    least_deficit[:, classes.is_boundary] = 0

    outputs = {"": 0, CLOSE: 1}
    by_class = np.array([outputs.setdefault(_symbol(each), len(outputs)) for each in classes.all], np.int32)
    output_of = np.tile(by_class, (len(ngram.words), 1))
    for word, refused, reason in _refusals(crf, examples, {word for word, _ in calls}, negations, is_strict):
        output_of[ngram.labels[word], refused] = outputs.setdefault(REFUSE + reason, len(outputs))
    weight = ngram.weight[arc] + _SCALE * by_arc[arc, arc_class]
    source = reader[contexts.source[arc], arc_class]
    target = chooser[ngram.target[arc], arc_class]
    arcs = [(source, ngram.label[arc], target, weight, output_of[ngram.label[arc], arc_class])]
    is_plain = np.array([each.kind in (OUTSIDE, BOUNDARY) for each in classes.all])
    refusal = np.zeros(by_state.shape, np.int32)  # by context and the class that is chosen next
    for refused_choices, reason in _refused_choices(crf, examples) if calls or is_strict else ():
        refusal[refused_choices] = outputs.setdefault(REFUSE + reason, len(outputs))
    for before, each in enumerate(classes.all):
        states = np.flatnonzero(chooses[:, before])
        scores = steps[before] + by_state[states]
        worst = scores.max(1) - np.maximum(_TRANSITION_MARGIN - least_deficit[states, before], 1)
        row, after = np.nonzero(scores > np.where(is_plain, -np.inf, worst[:, None]))
        weight = passed[states[row], after] + _SCALE * scores[row, after]
        label = np.full(len(row), EPSILON_LABEL)
        refused_by = refusal[states[row], after]
        output = np.where(refused_by, refused_by, outputs[CLOSE if each.kind == WHOLE else ""])
        arcs.append((chooser[states[row], before], label, reader[states[row], after], weight, output))

    source, label, target, weight, output = map(np.concatenate, zip(*arcs, strict=True))
    choosers = chooser.max() + 1 - start
    return Transducer.from_arcs(
        ngram.words,
        start,
        source=source,
        label=label,
        target=target,
        weight=weight,
        output=output,
        outputs=list(outputs),
        backoff=np.append(np.where(lower == NONE, NONE, reader[lower, chosen]), np.full(choosers, NONE)),
        backoff_weight=np.append(ngram.backoff_weight[context] + passed[lower, chosen], np.zeros(choosers)),
    )


def _symbol(each: Class) -> str:
    if each.kind == BOUNDARY:
        return SYMBOL_SEPARATOR.join(each.intent)
    return each.slot and (OPEN if each.kind in (WHOLE, CALL) else each.kind) + each.slot


def _refusals(
    crf: Crf, examples: Sequence[Example], calls: Set[str], negations: Set[str], is_strict: bool
) -> Iterator[tuple[str, list[bool], str]]:
    """Words, each with the classes that would lose its meaning, and the reason."""
    classes = crf.classes.all
    for word in sorted(calls):
        yield word, [each.kind == OUTSIDE for each in classes], "a slot's value was said where the task has none"
    for word in (word for word in crf.contexts.ngram.words if word.startswith(UNKNOWN[:-1])):
        yield word, [each.kind == CALL for each in classes], _NO_VALUE
        if is_strict:
            yield word, [each.kind == OUTSIDE for each in classes], "an unknown word might change the meaning"
    for word in sorted(negations & crf.contexts.counts.keys()):
        intents = {each.intent for each in examples if word in each.words}
        refused = [each.kind == OUTSIDE and each.intent not in intents for each in classes]
        yield word, refused, f"the task never saw the negation '{word}' in such a sentence"


def _refused_choices(crf: Crf, examples: Sequence[Example]) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """Masks by context and next class, each with its reason. The CRF alone would let other words outvote these."""
    classes = crf.classes
    intents = {group[0].intent: number for number, group in enumerate(classes.intents)}
    calls, others = np.zeros((2, crf.contexts.ngram.state_count, len(intents)), int)
    for example in examples:
        for (state, _), tag in zip(crf.contexts.follow(example.words), [*example.tags, OUTSIDE], strict=True):
            (calls if tag[0] == CALL else others)[state, intents[example.intent]] += 1

    awaits_value = (calls >= _FEWEST_USES) & (others == 0)  # as "a timer for" does
    is_plain = [each.kind in (OUTSIDE, BOUNDARY) for each in classes.all]
    yield awaits_value[:, [intents[each.intent] for each in classes.all]] & is_plain, _NO_VALUE

    if NEAR_MISS in intents:
        misses = others[:, intents[NEAR_MISS]]
        only_in_misses = (misses >= _FEWEST_USES) & (misses == (calls + others).sum(1))  # as "the light and" is
        yield only_in_misses[:, None].repeat(len(classes.all), 1), NEAR_MISS[0].removeprefix(REFUSE)


def _centred_scores(crf: Crf, examples: Sequence[Example]) -> tuple[Floats, Floats, Floats]:
    """By transition, by state and by arc, shifted so that the right class scores zero on average.

    A shift that is the same for all classes changes no tag. It leaves the choice of words to the n-gram.
    """
    contexts, label = crf.contexts, crf.contexts.ngram.label
    steps = crf.transition_scores()
    by_state = crf.scores(contexts.state_features)
    by_arc = crf.scores(contexts.arc_features)
    by_arc[(label == END_LABEL)[:, None] != crf.classes.is_boundary] = -np.inf
    batches = [np.array([*batch, np.roll(batch[2], 1, 0)]).reshape(4, -1) for batch in crf.batches(examples)]
    state, arc, right, before = np.hstack(batches)
    by_state -= _means(state, steps[before, right] + by_state[state, right], (steps.max(0) + by_state).max(1))
    by_arc -= _means(arc, by_arc[arc, right], by_arc.max(1))
    return steps, by_state, by_arc


def _means(groups: NDArray[np.integer], values: Floats, unseen: Floats) -> Floats:
    counts, sums = (np.bincount(groups, weights, len(unseen)) for weights in (None, values))
    return np.where(counts, sums / np.maximum(counts, 1), unseen).astype(np.float32)[:, None]


def _deficit(crf: Crf, by_arc: Floats) -> Floats:
    """[arc, class]: how far a class is behind the likeliest, on the evidence of that arc alone."""
    scores = by_arc + np.log(crf.classes.counts, dtype=np.float32) / 2
    deficit: Floats = scores.max(1, keepdims=True) - scores
    return deficit


def _plausible(crf: Crf, deficit: Floats, calls: Set[tuple[str, str]]) -> NDArray[np.bool_]:
    """[label, class]: which pairs get arcs. Any word may be outside, so that every sentence has a path.

    `calls` pairs the token of each list or type with the slots that it fills. No known word fills those.
    """
    classes, ngram = crf.classes, crf.contexts.ngram
    arc, close = np.nonzero(deficit < _WORD_MARGIN)
    plausible = np.zeros((len(ngram.words), len(classes.all)), bool)
    plausible[ngram.label[arc], close] = True
    is_known = [not word.startswith(UNKNOWN[:-1]) for word in ngram.words]
    plausible[np.ix_(is_known, [each.kind == CALL for each in classes.all])] = False
    for word in {word for word, _ in calls}:
        plausible[ngram.labels[word]] = [each.kind == CALL and (word, each.slot) in calls for each in classes.all]
    plausible[:, [each.kind == OUTSIDE and each.phase != FIRST_CUE for each in classes.all]] = True
    plausible[END_LABEL] = classes.is_boundary
    return plausible
