"""The narrowest beams that lose nothing against wide ones, with a margin for speech that the manifest lacks."""

from bisect import bisect_left

from atros.evaluation.tuning.bench import Bench
from atros.search.settings import Settings

BEAMS = ("beam", "phone_beam", "word_beam", "max_active")

_SCALES = [2 ** (step / 4) for step in range(-6, 5)]  # of the usual beams: from about a third to double
_MARGIN = 2  # in those steps
_FEWEST_TO_NARROW = 20


def widened(bench: Bench, settings: Settings, scale: float) -> Settings:
    """From the usual beams rather than the task's, so that tuning again and again does not creep."""
    return bench.changed(settings, {name: round(scale * getattr(bench.usual, name)) for name in BEAMS})


def tuned_beams(bench: Bench, settings: Settings) -> Settings:
    ladder = [widened(bench, settings, scale) for scale in _SCALES]
    wide = bench.tally(ladder[-1])

    def loses_nothing(narrower: Settings) -> bool:
        tally = bench.tally(narrower)
        return tally.errors <= wide.errors and tally.missed <= wide.missed

    # What wide beams get wrong cannot be lost, so it shows nothing.
    if (useful := sum(verdict.is_useful for verdict in bench.verdicts(ladder[-1]))) < _FEWEST_TO_NARROW:
        bench.note(f"no narrower beams were sought: that takes {_FEWEST_TO_NARROW} recognised lines, not {useful}")
        if loses_nothing(settings):
            return settings
        ladder = ladder[_SCALES.index(1) - _MARGIN :]
    narrowest = bisect_left(ladder, True, key=loses_nothing)
    safe = next(filter(loses_nothing, ladder[narrowest + _MARGIN :]), ladder[-1])
    return min(filter(loses_nothing, (settings, safe)), key=lambda choice: bench.tally(choice).hmms_a_frame)
