"""Our HMM tables from a Sphinx model definition, with every missing triphone backed off ahead of time."""

from pathlib import Path

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.base.errors import blame, require
from atros.base.native import Floats, Ints
from atros.formats.sphinx.mdef import Definition
from atros.formats.sphinx.parameters import read_counts

_TRANSITION_FLOOR = 1e-4
_MAX_TABLE_CELLS = 2**26  # about 250 phones with triphones
_MISSING = -1


def read_hmms(folder: Path, definition: Definition) -> Hmms:
    phones, silence = definition.phones, definition.phones.index("SIL")
    rows = np.column_stack([definition.matrix_of, definition.senones])
    distinct, hmm_of_row = np.unique(rows, axis=0, return_inverse=True)
    base_hmm, triphone_hmm = np.split(hmm_of_row.reshape(-1).astype(np.int32), [len(phones)])

    is_speech = ~definition.is_filler & (np.arange(len(phones)) != silence)
    has_own_class = is_speech & (len(triphone_hmm) > 0)
    context_of = (has_own_class.cumsum() * has_own_class).astype(np.int32)  # class 0 is silence's
    contexts = int(context_of.max()) + 1
    shape = (len(Position), len(phones), contexts, contexts)
    with blame(folder / "mdef"):
        require(np.prod(shape) <= _MAX_TABLE_CELLS, "the model has too many phones; use one with at most 250")

    # Silence speaks for the whole class, so a triphone that names a noise as its neighbour is never chosen.
    neighbours = definition.triphones[:, 2:]
    usable = is_speech[definition.triphones[:, 1]] & (is_speech[neighbours] | (neighbours == silence)).all(axis=1)
    position, phone, left, right = definition.triphones[usable].T
    trained = np.full(shape, _MISSING, np.int32)
    trained[position, phone, context_of[left], context_of[right]] = triphone_hmm[usable]
    return Hmms(
        phones=phones,
        silence=silence,
        context_of=context_of,
        hmm_of=_backed_off(trained, base_hmm),
        base_hmm=base_hmm,
        senones=np.ascontiguousarray(distinct[:, 1:]),
        topology_of=np.ascontiguousarray(distinct[:, 0]),
        transitions=_read_transitions(folder / "transition_matrices", definition),
    )


def _backed_off(table: Ints, base_hmm: Ints) -> Ints:
    """Fill the gaps from other word positions, then with silence beyond the word's edges, then from the base phone."""
    for position in Position:
        table = _filled(table, table[position])
    table[Position.BEGIN] = _filled(table[Position.BEGIN], table[Position.BEGIN, :, :1, :])
    table[Position.END] = _filled(table[Position.END], table[Position.END, :, :, :1])
    table[Position.SINGLE] = _filled(table[Position.SINGLE], table[Position.SINGLE, :, :1, :1])
    return _filled(table, base_hmm[:, None, None])


def _filled(table: Ints, fallback: Ints) -> Ints:
    return np.where(table == _MISSING, fallback, table)


def _read_transitions(path: Path, definition: Definition) -> Floats:
    counts, states = read_counts(path).astype(float), definition.senones.shape[1]
    with blame(path):
        require(
            counts.shape == (definition.matrix_count, states, states + 1),
            "these matrices do not fit the mdef beside them; take all files from one model",
        )
        require(counts.any(axis=2).all(), "a state has no transitions; train the model again")
    floored = np.maximum(counts / counts.sum(axis=2, keepdims=True), _TRANSITION_FLOOR * (counts > 0))
    transitions = np.full((len(counts), states + 1, states + 1), -np.inf, np.float32)
    transitions[:, 0, 0] = 0  # a Sphinx HMM is always entered at its first state
    with np.errstate(divide="ignore"):
        transitions[:, 1:] = np.log(floored / floored.sum(axis=2, keepdims=True))
    return transitions
