"""Reads a Sphinx acoustic model folder into our HMM tables and Gaussian mixtures."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.acoustic.mixtures import Mixtures
from atros.base.errors import AtrosError, blame, require
from atros.base.native import Floats, Ints
from atros.base.text import read_text
from atros.features.frontend import FrontEnd
from atros.formats.dictionary import read_dictionary
from atros.formats.sphinx.binary import read_array, read_gaussians, read_sendump
from atros.formats.sphinx.feat_params import read_feature_params
from atros.formats.sphinx.mdef import Definition, read_mdef
from atros.lexicon.lexicon import Lexicon

_TRANSITION_FLOOR = 1e-4
_MAX_TABLE_CELLS = 2**26  # about 250 phones with triphones
_MISSING = -1

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
_MISFIT = "this does not fit the {} beside it; take all files from one model"


class SphinxModel(NamedTuple):
    front_end: FrontEnd
    hmms: Hmms
    mixtures: Mixtures
    fillers: Lexicon


def read_sphinx_model(folder: Path) -> SphinxModel:
    for name in "mdef", "means", "variances", "transition_matrices":
        if not (folder / name).is_file():
            raise AtrosError(f"this folder has no {name} file; give the folder of a whole Sphinx model", folder)
    front_end, stream_widths = read_feature_params(folder)
    definition = read_mdef(folder / "mdef")
    hmms = _read_hmms(folder, definition)
    mixtures = _read_mixtures(folder, definition)
    with blame(folder / "feat.params"):
        require(
            list(stream_widths) == mixtures.stream_widths.tolist(),
            f"these settings give streams of {list(stream_widths)} features and the means have "
            f"{mixtures.stream_widths.tolist()}; take all files from one model",
        )
    return SphinxModel(front_end, hmms, mixtures, _read_fillers(folder / "noisedict", hmms))


def _read_fillers(path: Path, hmms: Hmms) -> Lexicon:
    """The noise words. Silence and the sentence marks are left out: the search supplies those itself."""
    entries = read_dictionary(path, hmms.phones).entries() if path.exists() and read_text(path).strip() else ()
    silence = (hmms.phones[hmms.silence],)
    return Lexicon.from_entries((word, variant) for word, variant in entries if variant.phones != silence)


def _read_hmms(folder: Path, definition: Definition) -> Hmms:
    """Every missing triphone is backed off here, ahead of the search."""
    phones = definition.phones
    silence = phones.index("SIL")
    rows = np.column_stack([definition.matrix_of, definition.senones])
    distinct, hmm_of_row = np.unique(rows, axis=0, return_inverse=True)
    base_hmm, triphone_hmm = np.split(hmm_of_row.reshape(-1).astype(np.int32), [len(phones)])

    is_speech = ~definition.is_filler & (np.arange(len(phones)) != silence)
    has_own_class = is_speech & (len(triphone_hmm) > 0)
    context_of = np.where(has_own_class, has_own_class.cumsum(), 0).astype(np.int32)  # class 0 is silence's
    contexts = int(context_of.max()) + 1
    shape = (len(Position), len(phones), contexts, contexts)
    with blame(folder / "mdef"):
        require(np.prod(shape) <= _MAX_TABLE_CELLS, "the model has too many phones; use one with at most 250")

    # Noises share the class of silence, so a triphone that names a noise as its neighbour is never chosen.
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
    counts = read_array(path).astype(float)
    states = definition.senones.shape[1]
    with blame(path):
        require(
            counts.shape == (definition.matrix_count, states, states + 1),
            "these matrices do not fit the mdef beside them; take all files from one model",
        )
        require(counts.any(axis=2).all(), "a state has no transitions; train the model again")
    floored = np.maximum(counts / counts.sum(axis=2, keepdims=True), np.where(counts > 0, _TRANSITION_FLOOR, 0))
    transitions = np.full((len(counts), states + 1, states + 1), -np.inf, np.float32)
    transitions[:, 0, 0] = 0  # a Sphinx HMM is always entered at its first state
    with np.errstate(divide="ignore"):
        transitions[:, 1:] = np.log(floored / floored.sum(axis=2, keepdims=True))
    return transitions


def _read_mixtures(folder: Path, definition: Definition) -> Mixtures:
    means = read_gaussians(folder / "means")
    variances = read_gaussians(folder / "variances")
    with blame(folder / "variances"):
        require([part.shape for part in means] == [part.shape for part in variances], _MISFIT.format("means"))
    codebooks, densities, _ = means[0].shape
    weights = _read_weights(folder, (definition.senone_count, len(means), densities))
    with blame(folder / "means"):
        codebook_of = _codebook_of(definition, codebooks)
    for stream in range(len(means)):
        collapsed = _replace_collapsed(means[stream], variances[stream])
        weights[:, stream][collapsed[codebook_of]] = 0
    return Mixtures(
        stream_widths=np.array([part.shape[2] for part in means], np.int32),
        means=np.concatenate(means, axis=2),
        variances=np.maximum(np.concatenate(variances, axis=2), _VARIANCE_FLOOR),
        codebook_of=codebook_of,
        weights=_normalised(weights),  # quantising alone leaves sums that are off by as much as a factor of three
    )


def _read_weights(folder: Path, shape: tuple[int, int, int]) -> Floats:
    exact = folder / "mixture_weights"
    quantised = folder / "sendump"
    path = quantised if quantised.exists() and not exact.exists() else exact
    with blame(path):
        require(path.exists(), "the model has neither this file nor a sendump; copy the whole model folder")
        weights = read_array(path) if path == exact else read_sendump(path, streams=shape[1])
        require(weights.shape == shape, _MISFIT.format("mdef and means"))
    # The floor also gives a senone that training never saw an even mixture.
    return np.maximum(_normalised(weights), _WEIGHT_FLOOR)


def _normalised(weights: Floats) -> Floats:
    totals = weights.sum(axis=2, keepdims=True, dtype=float)
    return np.ascontiguousarray(weights / np.where(totals > 0, totals, 1), np.float32)


def _codebook_of(definition: Definition, codebooks: int) -> Ints:
    """The number of codebooks tells the kind of tying; what the headers say of it is unreliable."""
    if codebooks == definition.senone_count:
        return np.arange(codebooks, dtype=np.int32)
    codebook_of = np.zeros(definition.senone_count, np.int32)
    if codebooks > 1:
        require(codebooks == len(definition.phones), _MISFIT.format("mdef"))
        codebook_of[definition.senones] = np.append(np.arange(codebooks), definition.triphones[:, 1])[:, None]
    return codebook_of


def _replace_collapsed(means: Floats, variances: Floats) -> np.ndarray:
    """Overwrite the Gaussians that training shrank to no variance, and say which: [codebook, density].

    With only a variance floor, they would outscore all others by tens of nats on a frame that hits them, as digital
    silence does. Each becomes a copy of a valid Gaussian of its codebook, if there is one.
    """
    is_valid = variances.min(axis=2) >= _VARIANCE_FLOOR
    collapsed: np.ndarray = ~is_valid & is_valid.any(axis=1, keepdims=True)
    codebook, density = collapsed.nonzero()
    for values in means, variances:
        values[codebook, density] = values[codebook, is_valid.argmax(axis=1)[codebook]]
    return collapsed
