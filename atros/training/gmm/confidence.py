"""Calibrates a new model's confidence on held-out speech, by offering it right and wrong words for short excerpts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from atros.acoustic.calibration import MEANINGS_WITH_GAUSSIANS, Calibration
from atros.base.native import Floats, lib, new_result
from atros.language.builder import Builder
from atros.language.transducer import NONE
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.network import phone_loop
from atros.search.settings import Settings
from atros.training.calibration import Evidence, Example, MeaningExample, balanced, calibrate, calibrate_meanings
from atros.training.gmm.segmenter import Segmenter

_EXCERPTS = 400
_MOST_WORDS = 8  # in an excerpt
_DISTRACTORS = 6  # offered in place of a word
_FEWEST_EXAMPLES = 30


def calibration_for(segmenter: Segmenter, held_out: Sequence[tuple[str, Floats]], prior: Calibration) -> Calibration:
    """From texts with their frames. With too little held-out speech, the prior."""
    lexicon = segmenter.lexicon
    rng = np.random.default_rng(0)
    examples = []
    for words, frames in _excerpts(segmenter, held_out, rng):
        changed = int(rng.integers(len(words)))
        for wrong in [], [changed], range(len(words)):
            choices = [
                _distractors(word, lexicon, rng) if place in wrong else [word] for place, word in enumerate(words)
            ]
            examples += _decode_choices(segmenter, choices, frames, [place not in wrong for place in range(len(words))])
    right = np.array([all(example.words_right) for example in examples], bool)
    if min(right.sum(), sum(not example.in_task for example in examples)) < _FEWEST_EXAMPLES:
        return prior
    meanings = list(map(MeaningExample, [example.evidence for example in examples], right, balanced(right)))
    return replace(
        calibrate(examples, prior), meaning=calibrate_meanings(meanings, prior.meaning or MEANINGS_WITH_GAUSSIANS)
    )


def _excerpts(
    segmenter: Segmenter, held_out: Sequence[tuple[str, Floats]], rng: np.random.Generator
) -> Iterator[tuple[list[str], Floats]]:
    for text, frames in held_out:
        words = text.split()
        path = segmenter.path(text, frames) if words else None
        if not path:
            continue
        ends = [end.frame for end in path.backpointers if end.phone != NONE and end.arc != NONE]
        bounds = [0, *ends[:-1], len(frames)]
        for _ in range(min(_EXCERPTS // len(held_out), len(words))):
            length = int(rng.integers(1, min(len(words), _MOST_WORDS) + 1))
            first = int(rng.integers(len(words) - length + 1))
            yield words[first : first + length], frames[bounds[first] : bounds[first + length]]


def _distractors(word: str, lexicon: Lexicon, rng: np.random.Generator) -> list[str]:
    """Other words, as like it in length as a few draws allow: a grammar, too, offers the nearest that it has."""
    drawn = {lexicon.words[index] for index in rng.integers(len(lexicon.words), size=4 * _DISTRACTORS)}
    others = sorted(other for other in drawn if not set(lexicon[other]) & set(lexicon[word]))
    length = len(lexicon[word][0].phones)
    return sorted(others, key=lambda other: abs(len(lexicon[other][0].phones) - length))[:_DISTRACTORS]


def _decode_choices(
    segmenter: Segmenter, choices: Sequence[list[str]], frames: Floats, right: list[bool]
) -> list[Example]:
    builder = Builder()
    start = state = builder.state()
    for words in choices:
        before = state
        state = builder.state()
        for word in words:
            builder.arc(before, word, state)
    builder.end(state)
    network = segmenter.network(builder.build(start), Settings())
    search = Search(network, phone_loop(network), trace_phones=True)
    search.feed(frames, last=True)
    evidence = Evidence.of(new_result(lib.atros_evidence_of, search.native))
    return [Example(evidence, any(right), right)] if evidence else []
