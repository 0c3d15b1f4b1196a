"""Has the C run time decode a whole recording as one utterance."""

import warnings
from collections.abc import Iterable
from itertools import chain

import numpy as np

from atros.base.errors import AtrosWarning
from atros.base.native import CData, Floats, lib, new_result, owned, pointer
from atros.result import Seconds

_SECONDS_AT_ONCE = 120


def native_result(bundle: CData, blocks: Iterable[Floats], start: Seconds = 0.0) -> CData:
    """C works a step at a time, so that Ctrl-C is answered."""
    most_samples = _SECONDS_AT_ONCE * bundle.front_end.sample_rate
    recording = owned(lib.atros_recording_new(bundle, most_samples, start), lib.atros_recording_free)
    length = 0
    for block in chain(blocks, [None]):
        samples = np.ascontiguousarray(() if block is None else block, np.float32)
        length += len(samples)
        lib.atros_recording_feed(recording, pointer(samples), len(samples), block is None)
        while lib.atros_recording_step(recording):
            pass
    if length > most_samples and (bundle.rescorer or bundle.nbest):
        message = f"past {_SECONDS_AT_ONCE} s there is no lattice for alternatives or rescoring; use --segment"
        warnings.warn(message, AtrosWarning, stacklevel=4)
    return new_result(lib.atros_recording_result, recording)
