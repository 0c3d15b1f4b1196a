"""Writes HMMs and their Gaussians as one HTK master macro file."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.formats.htk.features import Kind
from atros.formats.htk.mmf_tokens import tagged
from atros.formats.htk.text import escaped


def mmf_parts(hmms: Hmms, mixtures: Mixtures, names: Mapping[int, str], kind: Kind, binary: bool) -> Iterator[bytes]:
    """The file in pieces, with the HMMs that have `names`."""
    tag = partial(tagged, binary=binary)
    widths = mixtures.stream_widths.tolist()
    yield b"~o\n" + tag("STREAMINFO", len(widths), *widths) + tag("VECSIZE", sum(widths)) + tag("NULLD")
    yield f"<{kind}><DIAGC>\n".encode()

    lengths = {}
    for topology in np.unique(hmms.topology_of[list(names)]).tolist():
        probabilities = np.exp(hmms.transitions[topology])
        length = int(np.flatnonzero(probabilities[:, :-1].any(axis=0)).max(initial=0)) + 1
        lengths[topology] = length
        matrix = np.pad(probabilities[: length + 1, [*range(length), -1]], ((0, 1), (1, 0)))
        yield _macro("t", f"T{topology}") + tag("TRANSP", len(matrix), values=matrix)

    states = {hmm: hmms.senones[hmm, : lengths[hmms.topology_of[hmm]]].tolist() for hmm in names}
    yield from _states(mixtures, sorted({senone for senones in states.values() for senone in senones}), binary)
    for hmm, senones in states.items():
        yield _macro("h", names[hmm]) + tag("BEGINHMM") + tag("NUMSTATES", len(senones) + 2)
        yield from (tag("STATE", index) + _macro("s", f"S{senone}") for index, senone in enumerate(senones, 2))
        yield _macro("t", f"T{hmms.topology_of[hmm]}") + tag("ENDHMM")


def _states(mixtures: Mixtures, senones: list[int], binary: bool) -> Iterator[bytes]:
    """The Gaussians of a codebook that several states share become macros; the others are written in place."""
    tag = partial(tagged, binary=binary)
    columns = np.split(np.arange(mixtures.dimension), mixtures.stream_widths.cumsum()[:-1])
    densities = np.arange(mixtures.means.shape[1])
    is_shared = np.bincount(mixtures.codebook_of[senones]) > 1

    def gaussian(codebook: int, stream: int, density: int) -> bytes:
        mean, variance = (table[codebook, density, columns[stream]] for table in (mixtures.means, mixtures.variances))
        vectors = tag("MEAN", len(mean), values=mean) + tag("VARIANCE", len(mean), values=variance)
        return vectors + tag("GCONST", values=np.log(2 * np.pi * variance).sum())

    def name(codebook: int, stream: int, density: int) -> bytes:
        return _macro("m", f"M{codebook}_{stream + 1}_{density + 1}")

    for codebook in np.flatnonzero(is_shared).tolist():
        for stream, density in np.ndindex(len(columns), len(densities)):
            yield name(codebook, stream, density) + gaussian(codebook, stream, density)
    for senone in senones:
        codebook, weights = int(mixtures.codebook_of[senone]), mixtures.weights[senone]
        kept = [densities if is_shared[codebook] else np.flatnonzero(row) for row in weights]
        yield _macro("s", f"S{senone}") + tag("NUMMIXES", *map(len, kept))
        for stream, members in enumerate(kept):
            if len(kept) > 1:
                yield tag("STREAM", stream + 1)
            for index, density in enumerate(members.tolist(), 1):
                if len(members) > 1:
                    yield tag("MIXTURE", index, values=weights[stream, density])
                yield (name if is_shared[codebook] else gaussian)(codebook, stream, density)


def _macro(letter: str, name: str) -> bytes:
    return f'~{letter} "{escaped(name)}"\n'.encode()
