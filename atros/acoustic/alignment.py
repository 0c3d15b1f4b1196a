"""The one type that joins models to accumulators: how much each frame belongs to each HMM state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import Scorer
from atros.base.errors import require
from atros.base.native import Floats, Ints, ffi, lib, pointer, record, within

# The columns of a segmentation, which has a row for each phone of an utterance. END is the frame after its last.
PHONE, POSITION, END = range(3)

_LEAST_WEIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Parallel arrays with an entry for each frame (Viterbi), or for each state that it may be in (Baum-Welch)."""

    frame: Ints
    weight: Floats
    senone: Ints


@dataclass(frozen=True, eq=False)
class Alignment(Occupancy):
    state: Ints
    context: Ints  # [entry, 4]: the position, the phone, and the phones to its left and right
    transition_counts: NDArray[np.float64]  # shaped as `Hmms.transitions`
    score: float

    @property
    def phone(self) -> Ints:
        return self.context[:, 1]

    def __getitem__(self, entries: np.ndarray | slice) -> Self:
        arrays = ("frame", "weight", "senone", "state", "context")
        return replace(self, **{name: getattr(self, name)[entries] for name in arrays})


def align_states(
    hmms: Hmms, scorer: Scorer, frames: Floats, utterances: Sequence[Ints], *, slack: int = 0, soft: bool = False
) -> Alignment:
    """From the segmentations of utterances that lie end to end in `frames`. Boundaries may move by `slack` frames."""
    segments = np.concatenate(utterances)
    counts = [len(utterance) for utterance in utterances]
    lengths = np.array([utterance[-1, END] for utterance in utterances])
    ceiling = np.repeat(lengths.cumsum(), counts)
    floor = ceiling - np.repeat(lengths, counts)
    phone = segments[:, PHONE]
    end = floor + segments[:, END]
    start = np.append(0, end[:-1])
    require(
        within(phone, 0, len(hmms.phones)) and (start < end).all() and end[-1] == len(frames),
        "the phone times do not fit the features; align again",
    )
    left = np.where(start == floor, hmms.silence, np.roll(phone, 1))
    right = np.where(end == ceiling, hmms.silence, np.roll(phone, -1))
    hmm = hmms.hmm_of[segments[:, POSITION], phone, hmms.context_of[left], hmms.context_of[right]]

    first, last = np.maximum(start - slack, floor), np.minimum(end + slack, ceiling)
    context = np.column_stack([segments[:, POSITION], phone, left, right]).astype(np.int32)
    return align_chain(hmms, scorer, frames, np.column_stack([hmm, first, last]), context, soft)


def align_chain(hmms: Hmms, scorer: Scorer, frames: Floats, spans: Ints, context: Ints, soft: bool) -> Alignment:
    """From each HMM in turn, with the first frame that it may cover and the one after its last, and its context."""
    hmm, first, last = spans.T
    rows = np.append(0, (last - first).cumsum())
    spans = np.column_stack([spans, rows[:-1]]).astype(np.int32)
    occupancy = np.zeros((rows[-1], hmms.senones.shape[1] + 1), np.float32)
    transition_counts = np.zeros(hmms.transitions.shape)
    score = ffi.new("double *")
    chain = record("atros_hmms", **hmms.native_fields), ffi.from_buffer("atros_span[]", spans), len(spans)
    results = pointer(occupancy), pointer(transition_counts), score
    if not lib.atros_align_states(*chain, scorer.new(), pointer(scorer.checked(frames)), soft, *results):
        raise MemoryError
    require(score[0] > -np.inf, "the phones are too short for their HMMs; align again")

    row, state = np.nonzero(occupancy[:, :-1] >= _LEAST_WEIGHT)
    segment = np.repeat(np.arange(len(spans)), last - first)[row]
    return Alignment(
        frame=(first[segment] + row - rows[segment]).astype(np.int32),
        weight=occupancy[row, state],
        senone=hmms.senones[hmm[segment], state],
        state=state.astype(np.int32),
        context=context[segment],
        transition_counts=transition_counts,
        score=score[0],
    )
