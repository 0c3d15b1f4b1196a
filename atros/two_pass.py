"""Decodes a speaker's utterances, fits a feature transform to what was heard, and decodes them again."""

from collections.abc import Sequence
from dataclasses import replace

from atros.acoustic.adaptation import enough_to_adapt, fit_speaker, transformed
from atros.acoustic.scorer import gaussian_scorer
from atros.audio.meter import Meter
from atros.base.errors import AtrosError
from atros.base.native import Floats, Ints
from atros.engine import Engine
from atros.reader import Heard
from atros.result import Result
from atros.search.decoder import Search
from atros.search.phone_loop import phone_loop
from atros.search.segmentation import segmentation

_ROUNDS = 4  # each chooses Gaussians with the transform of the round before


def decode_twice(engine: Engine, utterances: Sequence[tuple[Floats, Meter]]) -> list[Result]:
    """With too little speech to adapt to, the results of the first pass."""
    model, settings = engine.model, engine.network.settings
    if model.mixtures is None:
        raise AtrosError("only a Gaussian model can be adapted in two passes; leave out --adapt")
    search, results = Search(engine.network, engine.loop, trace_phones=True), []
    heard: list[Floats] = []
    segmentations: list[Ints] = []
    for features, meter in utterances:
        path = search.decode(features)
        results.append(engine.reader.read(search, Heard(meter)))
        if path.complete and results[-1].words:
            heard.append(features)
            segmentations.append(segmentation(path, model.hmms))
    if not enough_to_adapt(model.hmms, model.front_end.dimension, segmentations):
        return results

    mixtures = model.adapted or model.mixtures
    transform = fit_speaker(model.hmms, mixtures, heard, segmentations, None)
    for _ in range(_ROUNDS - 1):
        transform = fit_speaker(model.hmms, mixtures, heard, segmentations, transform)
    scorer = gaussian_scorer(
        mixtures, best_only=settings.best_gaussian, density_beam=settings.density_beam, scale=model.acoustic_scale
    )
    network = replace(engine.network, scorer=scorer)
    search = Search(network, phone_loop(network))
    for index, (features, meter) in enumerate(utterances):
        search.begin()
        search.feed(transformed(features, transform), last=True)
        results[index] = engine.reader.read(search, Heard(meter))
    return results
