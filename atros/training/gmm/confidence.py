"""Calibrates a new model's confidence on held-out speech, by offering it right and wrong words for short excerpts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from atros.base.native import Floats
from atros.confidence.in_task import FOR_GAUSSIANS, PathEvidence, path_evidence
from atros.confidence.words import Calibration, Evidence
from atros.decoding.lattices import Trellis
from atros.language.builder import Builder
from atros.language.transducer import NONE
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.phone_loop import phone_loop
from atros.search.settings import Settings
from atros.training.calibration import Example, MeaningExample, balanced, calibrate, calibrate_meanings
from atros.training.gmm.segmenter import Segmenter

_EXCERPTS, _MOST_WORDS, _RIVALS = 400, 8, 6
_FEWEST_EXAMPLES = 30


def calibration_for(segmenter: Segmenter, held_out: Sequence[tuple[str, Floats]], prior: Calibration) -> Calibration:
    """From texts with their frames. With too little held-out speech, the prior."""
    lexicon, rng, trials = segmenter.lexicon, np.random.default_rng(0), []
    for words, frames in _excerpts(segmenter, held_out, rng):
        changed = int(rng.integers(len(words)))
        for wrong in [], [changed], range(len(words)):
            choices = [_rivals(word, lexicon, rng) if place in wrong else [word] for place, word in enumerate(words)]
            trials += _judge(segmenter, choices, frames, [place not in wrong for place in range(len(words))])
    examples = [example for example, _ in trials]
    right = np.array([all(example.words_right) for example in examples], bool)
    if min(right.sum(), sum(not example.in_task for example in examples)) < _FEWEST_EXAMPLES:
        return prior
    meanings = list(map(MeaningExample, [evidence for _, evidence in trials], right, balanced(right)))
    return replace(calibrate(examples, prior), meaning=calibrate_meanings(meanings, prior.meaning or FOR_GAUSSIANS))


def _excerpts(
    segmenter: Segmenter, held_out: Sequence[tuple[str, Floats]], rng: np.random.Generator
) -> Iterator[tuple[list[str], Floats]]:
    for text, frames in held_out:
        words = text.split()
        if not (words and (path := segmenter.path(text, frames))):
            continue
        ends = [step.frame for step in path.steps if step.phone != NONE and step.arc != NONE]
        bounds = [0, *ends[:-1], len(frames)]
        for _ in range(min(_EXCERPTS // len(held_out), len(words))):
            length = int(rng.integers(1, min(len(words), _MOST_WORDS) + 1))
            first = int(rng.integers(len(words) - length + 1))
            yield words[first : first + length], frames[bounds[first] : bounds[first + length]]


def _rivals(word: str, lexicon: Lexicon, rng: np.random.Generator) -> list[str]:
    """Other words, as like it in length as a few draws allow: a grammar, too, offers the nearest that it has."""
    drawn = {lexicon.words[index] for index in rng.integers(len(lexicon.words), size=4 * _RIVALS)}
    others = sorted(other for other in drawn if not set(lexicon[other]) & set(lexicon[word]))
    return sorted(others, key=lambda other: abs(len(lexicon[other][0].phones) - len(lexicon[word][0].phones)))[:_RIVALS]


def _judge(
    segmenter: Segmenter, choices: Sequence[list[str]], frames: Floats, right: list[bool]
) -> list[tuple[Example, PathEvidence]]:
    builder = Builder()
    start = state = builder.state()
    for words in choices:
        state, before = builder.state(), state
        for word in words:
            builder.arc(before, word, state)
    builder.end(state)
    network = segmenter.network(builder.build(start), Settings())
    path = (search := Search(network, phone_loop(network))).decode(frames)
    if not (trellis := Trellis.of(search)):
        return []
    return [(Example(Evidence.of(trellis.legs(path)), any(right), right), path_evidence(path, network.transducer))]
