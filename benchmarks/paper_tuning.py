"""Chooses the settings for each row of the ATROS paper's table, by errors and counts of HMMs, and never by time."""

import json
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from benchmarks.paper_trials import Changes, Outcome, Sentence, System

Measure = Callable[[Changes], Outcome]

_LANGUAGE_WEIGHTS = 5, 6, 7, 8
_ROOMY = {"beam": 100, "max_active": 500}  # it costs the same with any language weight
_FIRST_BEAM, _BEAM_STEP = 60, 10
_STEPS_WITHOUT_GAIN = 2
_CAPS = 1600, 1120, 800, 560, 400, 280, 200, 140, 100, 70, 50
_LOOK_AHEAD_FRAMES = 6
_LOOK_AHEAD_WEIGHTS = 0.5, 1.0
_ALLOWED_POINTS = 0.2  # of WER; less than the target's 0.3, since the choice flatters the tuning part
_HOPELESS_POINTS = 1.0


def remembering(system: System, sentences: list[Sentence], notes: Path) -> Measure:
    """It keeps each outcome in the file `notes`, so an interrupted run resumes."""
    tried = json.loads(notes.read_text()) if notes.exists() else {}

    def measure(changes: Changes) -> Outcome:
        key = json.dumps(changes, sort_keys=True)
        if key not in tried:
            tried[key] = system.compare([changes], sentences)[0]
            notes.write_text(json.dumps(tried))
        return Outcome(*tried[key])

    return measure


def tune(measure: Measure, given_beam: int | None) -> dict[str, Changes]:
    """The baseline comes first."""
    weights = [{"language_weight": weight} for weight in _LANGUAGE_WEIGHTS]
    weight = min(weights, key=lambda one: measure(one | _ROOMY).wer)
    baseline = weight | {"beam": given_beam} if given_beam else widen(measure, weight)
    wer = measure(baseline).wer
    beams = range(baseline["beam"], 0, -_BEAM_STEP // 2)

    def with_thresholds(look_ahead_weight: float) -> Changes:
        look_ahead = {"phone_look_ahead": _LOOK_AHEAD_FRAMES, "phone_look_ahead_weight": look_ahead_weight}
        return tighten(measure, wer, (baseline | look_ahead | {"phone_beam": beam} for beam in beams))

    look_ahead = _cheapest(measure, wer, list(map(with_thresholds, _LOOK_AHEAD_WEIGHTS)))
    narrower = tighten(measure, wer, (baseline | {"beam": beam} for beam in beams))
    techniques = {
        "None": baseline,
        "Look-ahead": look_ahead,
        "Histogram": tighten(measure, wer, (baseline | {"max_active": cap} for cap in _CAPS)),
        "Both": tighten(measure, wer, (look_ahead | {"max_active": cap} for cap in _CAPS)),
    }
    return techniques if narrower == baseline else techniques | {"Narrower beam": narrower}


def widen(measure: Measure, changes: Changes) -> Changes:
    """With the narrowest beam whose WER the next few wider ones do not beat."""
    best = changes | {"beam": _FIRST_BEAM}
    for beam in count(_FIRST_BEAM + _BEAM_STEP, _BEAM_STEP):
        if beam > best["beam"] + _STEPS_WITHOUT_GAIN * _BEAM_STEP:
            break
        if measure(changes | {"beam": beam}).wer < measure(best).wer:
            best = changes | {"beam": beam}
    return best


def tighten(measure: Measure, baseline_wer: float, ladder: Iterable[Changes]) -> Changes:
    """Each rung prunes harder than the one before."""
    tried = []
    for changes in ladder:
        tried.append(changes)
        if measure(changes).wer > baseline_wer + _HOPELESS_POINTS:
            break
    return _cheapest(measure, baseline_wer, tried)


def _cheapest(measure: Measure, baseline_wer: float, variants: list[Changes]) -> Changes:
    """Of those that lose little or, if none does, the most accurate."""
    allowed = baseline_wer + _ALLOWED_POINTS
    return min(variants, key=lambda changes: (max(measure(changes).wer, allowed), measure(changes).hmms))
