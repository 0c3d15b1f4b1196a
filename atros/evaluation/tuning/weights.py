"""The language weight and the word penalty: proposed on N-best lists, and confirmed by decoding."""

from dataclasses import replace

from atros.evaluation.tuning.bench import Bench
from atros.evaluation.tuning.nbest import NbestLists
from atros.evaluation.tuning.powell import Point, minimise
from atros.search.settings import Settings

WEIGHTS = ("language_weight", "word_penalty")

_MOST_DECODINGS = 4
_LATTICE_BEAM = 80.0
_PENALTY_UNIT = 20.0  # nats; about as large a step as doubling the language weight
_PULL = 0.25  # the errors that a unit's distance from the usual weights must save


def tuned_weights(bench: Bench, settings: Settings) -> dict[str, float]:
    """They are those of `settings`, unless others made fewer errors."""
    if bench.task.spotting:
        bench.note("the weights stay as they were: a search for keywords keeps no lattice")
        return {}
    if bench.held.keys() >= {*WEIGHTS}:
        return {}
    settings = replace(settings, lattice_beam=_LATTICE_BEAM)
    lists, errors = NbestLists(bench.yardstick), dict[Settings, int]()
    while settings not in errors and len(errors) < _MOST_DECODINGS and all(errors.values()):
        errors[settings] = 0
        for place, (utterance, result) in enumerate(bench.decode(settings)):
            errors[settings] += bench.yardstick.errors(utterance, result)
            lists.add(place, utterance, result.lattice, settings.word_penalty)
        settings = _proposal(bench, lists, settings)
    best = min(errors, key=errors.__getitem__)  # of equals, the first
    return {name: getattr(best, name) for name in WEIGHTS}


def _proposal(bench: Bench, lists: NbestLists, settings: Settings) -> Settings:
    smoothed_errors = lists.smoothed_errors()

    def weights_at(point: Point) -> list[float]:
        free = bench.usual.language_weight * 2 ** point[0], bench.usual.word_penalty + _PENALTY_UNIT * point[1]
        return [float(bench.held.get(name, value)) for name, value in zip(WEIGHTS, free, strict=True)]

    best = minimise(lambda point: smoothed_errors(*weights_at(point)) + _PULL * float(point @ point), len(WEIGHTS))
    return bench.changed(settings, {name: round(x, 1) for name, x in zip(WEIGHTS, weights_at(best), strict=True)})
