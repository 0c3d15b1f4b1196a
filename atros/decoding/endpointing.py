"""Lets the C run time find the utterances of a stream whose results are made in Python, by a hub model."""

from functools import cache

import numpy as np

from atros.base.native import CData, lib, owned, record
from atros.decoding.engine import Engine
from atros.hub.models import HubModel
from atros.model import Model
from atros.task import Task

_NEVER_IN_THE_TASK = np.array([-1000.0, 0, 0, 0])
_ANY_SPEECH = "language: en\nignore: []\nintents: {speech: '{wildcard}'}"


def is_deferred(engine: Engine) -> bool:
    return isinstance(engine.model, HubModel) or bool(engine.free_slots)


def listening_engine(engine: Engine) -> Engine:
    """The one that hears the audio as it arrives. Pauses are the same in any language."""
    return _for_any_speech() if isinstance(engine.model, HubModel) else engine


def listening_bundle(engine: Engine) -> CData:
    """If results are deferred, it accepts nothing, since a refused utterance comes with its audio."""
    if not is_deferred(engine):
        return engine.native
    fields = dict(listening_engine(engine).native_fields)
    fields["calibration"] = fields["calibration"] | {"local": _NEVER_IN_THE_TASK}
    fields["sensitivity"] = min(engine.settings.sensitivity, 0.99)
    return record("atros_bundle", pool=owned(lib.atros_pool_new(), lib.atros_pool_free), **fields)


@cache
def _for_any_speech() -> Engine:
    return Engine(Task.from_yaml(_ANY_SPEECH), Model.load(), {})
