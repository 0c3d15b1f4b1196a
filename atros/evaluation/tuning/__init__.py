"""Finds the search settings that suit a task and a model, from labelled recordings."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from atros.decoding.engine import engine_of
from atros.evaluation.tuning.beams import BEAMS, tuned_beams, widened
from atros.evaluation.tuning.bench import Bench, Example, Progress
from atros.evaluation.tuning.error_metric import Tally, Yardstick
from atros.evaluation.tuning.threshold import tuned_sensitivity
from atros.evaluation.tuning.weights import WEIGHTS, tuned_weights
from atros.recognizer import Recognizer
from atros.search.settings import Settings

TUNED = (*WEIGHTS, *BEAMS, "sensitivity")

_ROOM_FOR_WEIGHTS = 1.4  # in usual beams; narrow ones would hide the rivals that other weights prefer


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
        """What a task needs to decode as `after` does. The held settings belong to it, as the others rest on them."""
        before = asdict(self.before)
        return {name: value for name, value in asdict(self.after).items() if value != before[name]} | self.held


def tune(
    recognizer: Recognizer,
    yardstick: Yardstick,
    examples: Sequence[Example],
    jobs: int = 1,
    progress: Progress = lambda items, _total: items,
) -> Tuning:
    """The settings that the recognizer itself was given are held fixed."""
    bench = Bench(engine_of(recognizer), yardstick, examples, jobs, progress)
    before = bench.given
    weights = tuned_weights(bench, widened(bench, before, _ROOM_FOR_WEIGHTS))
    searched = tuned_beams(bench, bench.changed(before, weights))
    # Each gets its best threshold before they are compared, since other beams let other sounds through.
    new, old = (tuned_sensitivity(bench, settings) for settings in (searched, before))
    if not bench.tally(new).is_no_worse_than(bench.tally(old)):
        bench.note("the weights and beams stay as they were: the best new ones did no better")
        new = old
    return Tuning(before, new, bench.tally(before), bench.tally(new), bench.held, bench.notes)
