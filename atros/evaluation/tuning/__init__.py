"""Finds the search settings that suit a task and a model, from labelled recordings."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import median_low
from typing import Any

from atros.decoding.engine import engine_of
from atros.evaluation.tuning.dev_set import DevSet, Example, Progress
from atros.evaluation.tuning.error_metric import ErrorMetric, Tally
from atros.evaluation.tuning.weights import WEIGHTS, tuned_weights
from atros.recognizer import Recognizer
from atros.search.settings import Settings

_BEAMS = ("beam", "phone_beam", "word_beam", "max_active")
TUNED = (*WEIGHTS, *_BEAMS, "sensitivity")

_SCALE_FOR_WEIGHTS = 1.4  # of the default beams; narrow ones would prune the hypotheses that other weights prefer
_SCALES = [2 ** (step / 4) for step in range(-6, 5)]  # of the default beams: from about a third to double
_MARGIN = 2  # in those steps, for speech that the manifest lacks
_FEWEST_TO_NARROW = 20
_SENSITIVITIES = [hundredths / 100 for hundredths in range(1, 100)]
_FEWEST_OF_EACH = 10


@dataclass(frozen=True)
class Tuning:
    before: Settings
    after: Settings
    tally_before: Tally
    tally_after: Tally
    held: dict[str, Any]
    notes: list[str]  # what was left alone, and why

    @property
    def changes(self) -> dict[str, Any]:
        """The settings to save. The held ones are included, since the others were tuned to suit them."""
        before = asdict(self.before)
        return {name: value for name, value in asdict(self.after).items() if value != before[name]} | self.held

    def columns(self) -> Iterator[dict[str, float]]:
        """The settings and their tally, first before tuning and then after."""
        for settings, tally in (self.before, self.tally_before), (self.after, self.tally_after):
            figures = tally._asdict() | {"hmms_a_frame": round(tally.hmms_a_frame, 1)}
            yield {name: getattr(settings, name) for name in (*TUNED, *self.held)} | figures

    def to_dict(self) -> dict[str, Any]:
        before, after = ({name: "inf" if x == math.inf else x for name, x in one.items()} for one in self.columns())
        return {"before": before, "after": after, "held": list(self.held), "notes": self.notes}


def tune(
    recognizer: Recognizer,
    metric: ErrorMetric,
    examples: Sequence[Example],
    jobs: int = 1,
    progress: Progress = lambda items, _total: items,
) -> Tuning:
    """The settings that the recognizer itself was given are held fixed."""
    dev_set = DevSet(engine_of(recognizer), metric, examples, jobs, progress)
    before = dev_set.initial
    weights = tuned_weights(dev_set, _scaled_beams(dev_set, before, _SCALE_FOR_WEIGHTS))
    searched = _tuned_beams(dev_set, dev_set.changed(before, weights))
    # Each gets its best threshold before they are compared, since other beams let other sounds through.
    new = _tuned_sensitivity(dev_set, searched)
    old = _tuned_sensitivity(dev_set, before)
    if not dev_set.tally(new).is_no_worse_than(dev_set.tally(old)):
        dev_set.note("the weights and beams stay as they were: the best new ones did no better")
        new = old
    return Tuning(before, new, dev_set.tally(before), dev_set.tally(new), dev_set.held, dev_set.notes)


def _scaled_beams(dev_set: DevSet, settings: Settings, scale: float) -> Settings:
    """The defaults are scaled, not the task's own beams, so that repeated tuning does not drift."""
    return dev_set.changed(settings, {name: round(scale * getattr(dev_set.defaults, name)) for name in _BEAMS})


def _tuned_beams(dev_set: DevSet, settings: Settings) -> Settings:
    """The narrowest beams that lose nothing against wide ones, with a margin."""
    candidates = [_scaled_beams(dev_set, settings, scale) for scale in _SCALES]
    wide = dev_set.tally(candidates[-1])

    def loses_nothing(narrower: Settings) -> bool:
        tally = dev_set.tally(narrower)
        return tally.errors <= wide.errors and tally.missed <= wide.missed

    # Only the lines that wide beams get right can show a loss.
    useful = sum(verdict.is_useful for verdict in dev_set.verdicts(candidates[-1]))
    if useful < _FEWEST_TO_NARROW:
        dev_set.note(f"no narrower beams were sought: that takes {_FEWEST_TO_NARROW} recognised lines, not {useful}")
        if loses_nothing(settings):
            return settings
        candidates = candidates[_SCALES.index(1) - _MARGIN :]
    narrowest = bisect_left(candidates, True, key=loses_nothing)
    safe = next(filter(loses_nothing, candidates[narrowest + _MARGIN :]), candidates[-1])
    return min(filter(loses_nothing, (settings, safe)), key=lambda choice: dev_set.tally(choice).hmms_a_frame)


def _tuned_sensitivity(dev_set: DevSet, settings: Settings) -> Settings:
    """The sensitivity that accepts and rejects the fewest utterances wrongly."""
    if "sensitivity" in dev_set.held:
        return settings
    verdicts = dev_set.verdicts(settings)
    unwanted = sum(verdict.is_unwanted for verdict in verdicts)
    wanted = len(verdicts) - unwanted
    if min(unwanted, wanted) < _FEWEST_OF_EACH:
        dev_set.note(
            f"the sensitivity stays as it was: tuning it takes {_FEWEST_OF_EACH} lines to accept and "
            f'{_FEWEST_OF_EACH} to reject (with "intent": ""), not {wanted} and {unwanted}'
        )
        return settings
    faults = {value: dev_set.tally(replace(settings, sensitivity=value)).faults for value in _SENSITIVITIES}
    fewest = min(faults.values())
    if fewest >= dev_set.tally(settings).faults:
        return settings
    # The median of the best values lies farthest from the cases on either side.
    return replace(settings, sensitivity=median_low(value for value in faults if faults[value] == fewest))
