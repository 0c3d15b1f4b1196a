"""The phones of a model, and which HMM stands for each phone in each context."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from atros.base.errors import require
from atros.base.lazy import cached_property
from atros.base.native import Fields, Floats, Ints, within

MAX_PHONES = 500
MAX_STATES = 16
_HASH_BASE = np.int64(0x1E3779B97F4A7C15)


class Position(IntEnum):
    """Where a phone stands in its word."""

    INTERNAL = 0
    BEGIN = 1
    END = 2
    SINGLE = 3

    @classmethod
    def of(cls, begins_word: bool, ends_word: bool) -> "Position":
        return cls(begins_word * cls.BEGIN + ends_word * cls.END)


@dataclass(frozen=True, eq=False)
class Hmms:
    """Tied phone HMMs. A senone is a tied state: the unit that a scorer scores.

    With N states at most, a topology is an (N + 1) x (N + 1) matrix of log probabilities. Its row 0 leaves the
    entry and row i + 1 leaves state i; its column j reaches state j and column N the exit. So [0, N] is the skip
    of a tee model, and a shorter HMM never reaches its spare states.
    """

    phones: tuple[str, ...]
    silence: int  # the phone that lies beyond both ends of an utterance
    context_of: Ints  # by phone: its class as a neighbour. Fillers share silence's; monophones need one class only
    hmm_of: Ints  # [position, phone, left class, right class]
    base_hmm: Ints  # by phone: its HMM with no regard to context
    senones: Ints  # [hmm, state]
    topology_of: Ints  # by hmm
    transitions: Floats  # [topology, from, to]

    def __post_init__(self) -> None:
        require(
            (self.hmm_of.ndim, self.senones.ndim, self.transitions.ndim) == (4, 2, 3),
            "the model's HMM tables have the wrong shape; make the model again",
        )
        phones = len(self.phones)
        contexts = self.hmm_of.shape[-1]
        hmms, states = self.senones.shape
        require(phones <= MAX_PHONES, f"the model has {phones} phones; use one with at most {MAX_PHONES}")
        require(1 <= states <= MAX_STATES, f"the model's HMMs have {states} states; use 1 to {MAX_STATES}")
        require(
            0 <= self.silence < phones
            and self.context_of.shape == self.base_hmm.shape == (phones,)
            and self.hmm_of.shape == (len(Position), phones, contexts, contexts)
            and self.topology_of.shape == (hmms,)
            and self.transitions.shape[1:] == (states + 1, states + 1)
            and contexts <= phones
            and within(self.context_of, 0, contexts)
            and within(self.hmm_of, 0, hmms)
            and within(self.base_hmm, 0, hmms)
            and within(self.topology_of, 0, len(self.transitions))
            and self.senones.min() >= 0
            and within(self.transitions, -np.inf, 1),
            "the model's HMM tables do not fit together; make the model again",
        )

    @classmethod
    def without_contexts(
        cls, phones: tuple[str, ...], silence: int, senones: Ints, topology_of: Ints, transitions: Floats
    ) -> "Hmms":
        """One HMM for each phone, whatever its neighbours: `senones` and `topology_of` go by phone."""
        each = np.arange(len(phones), dtype=np.int32)
        hmm_of = np.tile(each, (len(Position), 1))[..., None, None]
        return cls(phones, silence, np.zeros_like(each), hmm_of, each, senones, topology_of, transitions)

    @classmethod
    def for_outputs(cls, outputs: Sequence[str], silence: int, ctc: bool) -> "Hmms":
        """A phone for each output of an outside network. With CTC, `silence` is the blank, which may end any phone."""
        each = np.arange(len(outputs), dtype=np.int32)
        never = -np.inf
        if ctc:
            topology = [[0, never, never], [0, 0, 0], [never, 0, 0]]
            senones = np.column_stack([each, np.full_like(each, silence)])
        else:
            topology = [[0, never], [np.log(0.5), np.log(0.5)]]
            senones = each[:, None]
        transitions = np.array([topology], np.float32)
        return cls.without_contexts(tuple(outputs), silence, senones, np.zeros_like(each), transitions)

    @property
    def senone_count(self) -> int:
        return int(self.senones.max()) + 1

    def speech_phones(self) -> list[int]:
        """All but silence. Noises count, since they are as free to occur as any phone."""
        return [phone for phone in range(len(self.phones)) if phone != self.silence]

    @cached_property
    def native_fields(self) -> Fields:
        states = self.senones.shape[1]
        chain = np.eye(states + 1, dtype=bool) | np.eye(states + 1, k=-1, dtype=bool)
        arrays = ("context_of", "base_hmm", "senones", "topology_of", "transitions")
        rows = self.hmm_of.reshape(-1, self.hmm_of.shape[-1])
        hashes = rows @ _HASH_BASE ** np.arange(rows.shape[1])  # far quicker to sort than the rows themselves
        _, distinct, row_of = np.unique(hashes, return_index=True, return_inverse=True)
        return {
            "phones": len(self.phones),
            "contexts": self.hmm_of.shape[-1],
            "row_of": row_of.astype(np.int32),
            "hmm_of": rows[distinct],
            "states": states,
            "silence": self.silence,
            "linear": not np.isfinite(self.transitions[:, ~chain]).any(),
            **{name: np.ascontiguousarray(getattr(self, name)) for name in arrays},
        }
