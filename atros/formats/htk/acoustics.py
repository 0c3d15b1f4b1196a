"""Lays HTK's definitions out as our arrays."""

from collections.abc import Mapping

import numpy as np

from atros.acoustic.hmms import MAX_STATES, Hmms
from atros.acoustic.mixtures import Mixtures
from atros.base.errors import require
from atros.base.native import Floats
from atros.formats.htk.contexts import tying_of
from atros.formats.htk.mmf import Definitions, State


def acoustics_of(definitions: Definitions, tied: Mapping[str, str], cross_word: bool) -> tuple[Hmms, Mixtures]:
    """`tied` gives each name the HMM that is defined for it."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(tied.values()))}
    hmms = [definitions.hmms[name] for name in numbers]
    longest = max(len(hmm.states) for hmm in hmms)
    require(longest <= MAX_STATES, f"an HMM has {longest} emitting states; use at most {MAX_STATES}")

    senone_of: dict[State, int] = {}
    senones = [[senone_of.setdefault(state, len(senone_of)) for state in hmm.states] for hmm in hmms]
    padded = np.array([row + row[-1:] * (longest - len(row)) for row in senones], np.int32)
    chances, topology_of = np.unique([_topology(hmm.transitions, longest) for hmm in hmms], axis=0, return_inverse=True)
    with np.errstate(divide="ignore"):
        transitions = np.log(chances)
    tying = tying_of({name: numbers[defined] for name, defined in tied.items()}, cross_word)
    return (
        Hmms(*tying, padded, topology_of.ravel().astype(np.int32), transitions),
        _mixtures(list(senone_of), definitions.stream_widths),
    )


def _topology(matrix: Floats, longest: int) -> Floats:
    """HTK's matrix has a column for the entry and a row for the exit, which say nothing."""
    states = len(matrix) - 2
    topology = np.zeros((longest + 1, longest + 1), np.float32)
    topology[: states + 1, [*range(states), longest]] = matrix[:-1, 1:]
    return topology


def _mixtures(states: list[State], widths: list[int]) -> Mixtures:
    """States that mix the very same Gaussians share a codebook."""
    codebooks = {gaussians: number for number, gaussians in enumerate(dict.fromkeys(s.gaussians for s in states))}
    densities = max(len(stream) for streams in codebooks for stream in streams)
    means = np.zeros((len(codebooks), densities, sum(widths)), np.float32)
    variances, weights = np.ones_like(means), np.zeros((len(states), len(widths), densities), np.float32)
    for stream, width in enumerate(widths):
        columns = slice(sum(widths[:stream]), sum(widths[:stream]) + width)
        for streams, codebook in codebooks.items():
            members = streams[stream]
            means[codebook, : len(members), columns] = [gaussian.mean for gaussian in members]
            variances[codebook, : len(members), columns] = [gaussian.variance for gaussian in members]
        for senone, state in enumerate(states):
            weights[senone, stream, : len(state.weights[stream])] = state.weights[stream]
    codebook_of = np.array([codebooks[state.gaussians] for state in states], np.int32)
    return Mixtures(np.array(widths, np.int32), means, variances, codebook_of, weights)
