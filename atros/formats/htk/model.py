"""An HTK model folder: master macro files, an HMM list, a configuration and a dictionary."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import MAX_STATES, Hmms
from atros.acoustic.mixtures import Mixtures
from atros.base import storage
from atros.base.errors import AtrosError, blame, require
from atros.base.native import Floats
from atros.base.storage import write_lines
from atros.features.frontend import FrontEnd
from atros.formats.htk import folder as htk_folder
from atros.formats.htk.config import Config, config_lines, config_of, front_end_of, merged_configs, sample_rate_of
from atros.formats.htk.dictionary import Entry, lexicon_of, write_entries
from atros.formats.htk.features import Kind
from atros.formats.htk.mmf import Definitions, State
from atros.formats.htk.mmf_writer import mmf_parts
from atros.formats.htk.slf import FIRST_WORD, LAST_WORD
from atros.formats.htk.text import escaped
from atros.formats.htk.triphones import SHORT_PAUSE, is_cross_word, names_of, tying_of
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling

_DEFAULT_RATE = 16000
_FRONT_END_FILE = "front_end.atros"  # for features that HCopy cannot make
_FRONT_END_KIND = "front end"
_VERSION = 1


class HtkModel(NamedTuple):
    front_end: FrontEnd
    hmms: Hmms
    mixtures: Mixtures
    lexicon: Lexicon
    fillers: Lexicon


def read_htk_model(folder: Path) -> HtkModel:
    with blame(folder):
        definitions = Definitions(htk_folder.model_files(folder))
        require(definitions.hmms, "no file here defines an HMM; add the one with the ~h macros, often called hmmdefs")
        config = merged_configs(htk_folder.config_files(folder))
        if definitions.kind:  # HTK applies deltas and CMN as it loads, so the model's kind overrides the config
            config["TARGETKIND"] = definitions.kind
        front_end = _front_end(folder, config, definitions.stream_widths)
        cross_word = config.get("ALLOWXWRDEXP", False) and config.get("FORCECXTEXP", False)
        hmms, mixtures = _acoustics(definitions, htk_folder.hmm_list(folder, definitions.hmms), cross_word)
        entries = htk_folder.dictionary(folder, hmms.phones)
    pauses = {hmms.phones[hmms.silence], SHORT_PAUSE}
    noises = [entry for entry in entries if entry.output == "" and {*entry.pronunciation.phones} - pauses]
    return HtkModel(front_end, hmms, mixtures, lexicon_of(entries), lexicon_of(noises))


def write_htk_model(model: HtkModel, folder: Path, *, binary: bool = False) -> None:
    front_end, hmms, mixtures, lexicon, fillers = model
    named = names_of(hmms)
    config = config_of(front_end)
    if _energy_columns(front_end, mixtures.stream_widths.tolist()):  # HTK would reorder our features
        config = {"TARGETKIND": Kind("USER")}
    if is_cross_word(hmms):
        config |= {"FORCECXTEXP": True, "ALLOWXWRDEXP": True}
    defined: dict[int, str] = {}
    for name, hmm in named.items():
        defined.setdefault(hmm, name)
    silence = Pronunciation((hmms.phones[hmms.silence],))
    non_speech = [(FIRST_WORD, silence), (LAST_WORD, silence), *fillers.entries()]
    unprinted = [Entry(word, variant, "") for word, variant in non_speech]
    taken = {spelling(entry.word) for entry in unprinted}
    printed = [Entry(word, variant) for word, variant in lexicon.entries() if word not in taken]

    with blame(folder):
        folder.mkdir(parents=True, exist_ok=True)
    rows = (dict.fromkeys([name, defined[hmm]]) for name, hmm in named.items())
    # No file takes its place until all are written, and hmmdefs does so last, since nothing loads without it.
    with ExitStack() as drafts:

        def draft(name: str) -> Path:
            return drafts.enter_context(storage.replacing(folder / name))

        with draft("hmmdefs").open("wb") as file:
            file.writelines(mmf_parts(hmms, mixtures, defined, config["TARGETKIND"], binary))
        write_lines(draft("tiedlist"), [" ".join(map(escaped, row)) for row in rows])
        write_lines(draft("config"), config_lines(config))
        write_entries([*unprinted, *printed], draft("dict"), hmms.phones)
        if config["TARGETKIND"].base == "USER":
            storage.save(front_end, draft(_FRONT_END_FILE), _FRONT_END_KIND, _VERSION)


def _front_end(folder: Path, config: Config, widths: list[int]) -> FrontEnd:
    if config.get("TARGETKIND") == Kind("USER") and (folder / _FRONT_END_FILE).exists():
        return storage.load(FrontEnd, folder / _FRONT_END_FILE, _FRONT_END_KIND, _VERSION)
    front_end = front_end_of(config, sample_rate_of(config) or _DEFAULT_RATE)
    if front_end.dimension != sum(widths):
        cause = f"the configuration gives {front_end.dimension} features and the HMMs take {sum(widths)}"
        raise AtrosError(f"{cause}; use the configuration that the model was trained with")
    if not sample_rate_of(config):
        cure = "set SOURCERATE in its configuration (625, or 1250 for 8 kHz)"
        htk_folder.warn(folder, f"assuming a model for 16 kHz; {cure}")
    if energies := _energy_columns(front_end, widths):
        order = [column for column in range(sum(widths)) if column not in energies] + energies
        return replace(front_end, transform=np.eye(sum(widths), dtype=np.float32)[order])
    return front_end


def _energy_columns(front: FrontEnd, widths: list[int]) -> list[int]:
    """The energy and its derivatives, if the streams have the widths at which HTK moves them into the last one."""
    if not front.htk or front.transform is not None or not (front.log_energy or front.htk.keep_c0):
        return []
    step = front.coefficients
    blocks = front.derivatives + 1
    dropped = 1 if front.htk.suppress_energy else 0
    columns = [step * (block + 1) - 1 - dropped for block in range(dropped, blocks)]
    return columns if widths[:-1] in ([step - 1] * blocks, [(step - 1) * blocks]) and widths[-1] == len(columns) else []


def _acoustics(definitions: Definitions, tied: Mapping[str, str], cross_word: bool) -> tuple[Hmms, Mixtures]:
    """`tied` gives each name the HMM that is defined for it."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(tied.values()))}
    hmms = [definitions.hmms[name] for name in numbers]
    longest = max(len(hmm.states) for hmm in hmms)
    require(longest <= MAX_STATES, f"an HMM has {longest} emitting states; use at most {MAX_STATES}")

    senone_of: dict[State, int] = {}
    senones = [[senone_of.setdefault(state, len(senone_of)) for state in hmm.states] for hmm in hmms]
    padded = np.array([row + row[-1:] * (longest - len(row)) for row in senones], np.int32)
    topologies = [_topology(hmm.transitions, longest) for hmm in hmms]
    distinct, topology_of = np.unique(topologies, axis=0, return_inverse=True)
    with np.errstate(divide="ignore"):
        transitions = np.log(distinct)
    tying = tying_of({name: numbers[defined] for name, defined in tied.items()}, cross_word)
    tables = Hmms(*tying, padded, topology_of.ravel().astype(np.int32), transitions)
    return tables, _mixtures(list(senone_of), definitions.stream_widths)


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
    variances = np.ones_like(means)
    weights = np.zeros((len(states), len(widths), densities), np.float32)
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
