"""Fits a model's confidence to the sets of the rejection benchmark, and measures it on each corpus left out in turn."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import click

import atros
from atros.acoustic.calibration import MeaningCalibration
from atros.base.native import copied
from atros.decoding.engine import engine_of
from atros.decoding.recordings import native_result
from atros.evaluation import error_rates
from atros.evaluation.confidence import judged_words
from atros.language.tokens import words_of
from atros.parsing.results import result_of
from atros.training.calibration import Evidence, Example, MeaningExample, calibrate, calibrate_meanings
from benchmarks.data import Data, data_option
from benchmarks.rejection import Outcome, print_outcomes, sounds_option
from benchmarks.rejection_sets import Case, Sets

# Each set's weight stands for how often an app meets its kind of speech. Sets of one corpus are left out together.
_GROUPS = [
    {"coffee": 2.0, "kitchen": 2.0, "telephone": 0.5, "spanish": 0.5, "wildcards": 0.3}
    | {"near_misses": 1.45, "orders_to_hotel": 0.1},
    {"grid": 1.0, "grid_misses": 0.1},
    {"rhyme": 1.0, "long_list": 0.5, "short_wildcards": 0.2},
    {"an4": 1.0, "digit_loop": 0.3, "wrong_length": 0.1},
    {"commands": 1.0, "other_words": 0.3, "unspoken": 0.15, "stray_words": 0.3},
    {"sentences": 0.5, "read_wildcards": 0.3, "changed_words": 0.1, "negations": 0.05, "missing_words": 0.02}
    | {"read": 0.1, "read_to_hotel": 0.1, "chatter": 0.2},
    {"clatter": 0.4, "noise": 0.1, "sounds": 0.2},
]
_WEIGHTS = {name: weight for group in _GROUPS for name, weight in group.items()}
# These are wrong in a word, and yet the task's kind of speech.
_MISHEARD_BY_DESIGN = {
    "near_misses",
    "grid_misses",
    "changed_words",
    "missing_words",
    "unspoken",
    "wrong_length",
    "negations",
}


class Trial(NamedTuple):
    in_task: bool
    words: Example | None = None  # these two are None for what is refused at any confidence
    meaning: MeaningExample | None = None


def _trials(sets: Sets, name: str, every: int) -> list[Trial]:
    cases = list(islice(getattr(sets, name)(), 0, None, every))
    return [_trial(case, _WEIGHTS[name] / len(cases), name in _MISHEARD_BY_DESIGN) for case in cases]


def _findings(case: Case) -> tuple[atros.Result, Evidence] | None:
    """At full sensitivity, where a result keeps its meaning. None for what is refused at any confidence."""
    engine = copy(engine_of(case.recognizer).searching("be calibrated"))
    engine.native = copied(engine.native)
    engine.native.sensitivity = 1
    native = native_result(engine.native, [32768 * case.samples])
    evidence = Evidence.of(native)
    return (result_of(native), evidence) if evidence else None


def _trial(case: Case, weight: float, is_near: bool) -> Trial:
    in_task = case.is_right is not None
    if not (found := _findings(case)):
        return Trial(in_task)
    best, evidence = found
    right = bool(case.is_right and case.is_right(best))
    words_right = [right] * len(best.words) if right or not (in_task or is_near) else []
    words = Example(evidence, in_task or is_near, words_right, case.is_voice)
    return Trial(in_task, words, MeaningExample(evidence, right, weight, in_task))


def _dictation(model: atros.Model, data: Data) -> Iterator[Example]:
    """Every other read sentence, so that the rest are left to measure on."""
    recognizer = atros.Recognizer("dictation", model)
    for utterance, samples in data.recordings("read")[::2]:
        if found := _findings(Case(recognizer, samples)):
            best, evidence = found
            judged = iter(judged_words([error_rates.Trial(utterance, best)]))
            # A hyphenated word is judged in parts.
            parts = [list(islice(judged, len(words_of(word.word)))) for word in best.words]
            right = [all(part.is_right for part in of_word) for of_word in parts]
            yield Example(evidence, True, right, is_dictation=True)


def _fitted(trials: Mapping[str, list[Trial]]) -> MeaningCalibration:
    return calibrate_meanings([trial.meaning for of_set in trials.values() for trial in of_set if trial.meaning])


def _left_out(trials: Mapping[str, list[Trial]]) -> dict[str, list[Outcome]]:
    outcomes: dict[str, list[Outcome]] = {}
    for group in _GROUPS:
        calibration = _fitted({name: of_set for name, of_set in trials.items() if name not in group})
        outcomes |= {name: [_outcome(trial, calibration) for trial in trials[name]] for name in group}
    return outcomes


def _outcome(trial: Trial, calibration: MeaningCalibration) -> Outcome:
    if not (example := trial.meaning):
        return Outcome(0.0, False, trial.in_task)
    return Outcome(example.evidence.confidence(calibration), example.right, trial.in_task)


@click.command(help=__doc__)
@data_option
@click.option("--model", "source")
@sounds_option
@click.option("--every", default=1, type=click.IntRange(min=1), help="Use only one case in so many.")
@click.option("-o", "--output", type=Path, help="Fit the words' confidence too, and save the model with both.")
def main(data: Data, source: str | None, sounds: Path | None, every: int, output: Path | None) -> None:
    model = atros.Model.load(source)
    sets = Sets(model, data, sounds)
    trials = {name: _trials(sets, name, every) for name in _WEIGHTS}
    print_outcomes(_left_out(trials))
    for_meanings = _fitted(trials)
    click.echo(f"\nWith no corpus left out: {for_meanings}")
    print_outcomes({name: [_outcome(trial, for_meanings) for trial in of_set] for name, of_set in trials.items()})
    if output:
        words = [trial.words for of_set in trials.values() for trial in of_set if trial.words]
        calibration = calibrate([*words, *_dictation(model, data)], model.calibration, pull=False)
        replace(model, calibration=replace(calibration, sentence=(), meaning=for_meanings)).save(output)


if __name__ == "__main__":
    main()
