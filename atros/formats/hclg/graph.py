"""Composes, determinises and minimises HCLG with Kaldi's own algorithms, and writes it with its symbol tables."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.base.errors import AtrosError, blame, require
from atros.base.storage import replacing, write_lines
from atros.formats.hclg.parts import (
    FIRST_DISAMBIGUATION,
    Line,
    Transition,
    grammar_lines,
    hmm_lines,
    lexicon_lines,
    word_symbols,
)
from atros.formats.hclg.size import require_a_buildable_size
from atros.language.transducer import EPSILON
from atros.search.network import Network

try:
    import kaldifst
except ImportError as error:
    raise AtrosError("a static graph needs kaldifst; run: pip install 'atros[kaldi]'") from error

GRAPH, WORDS, SENONES = "HCLG.fst", "words.txt", "senones.txt"
_COST_STEP = 2**-14  # costs are rounded to this, and the error of a self-loop adds up over the frames


def write_hclg(network: Network, folder: Path) -> None:
    """An input label is one more than its senone. Costs are on the scale of the network's own search."""
    words = word_symbols(network)
    for word in words:
        require(word.split() == [word], f"a symbol table cannot hold the space in the word {word!r}; remove it")
    with blame(folder):
        require(folder.is_dir() or not folder.exists(), "this is a file; name a folder for the graph and its tables")
        require(folder.parent.is_dir(), f"there is no folder {folder.parent}; make it first")
    require_a_buildable_size(network)
    graph = _hclg(network)
    with blame(folder):
        folder.mkdir(exist_ok=True)
    with replacing(folder / GRAPH) as draft:
        draft.touch()  # Python tells why a file cannot be made, and OpenFst does not
        require(graph.write(os.fsencode(draft)), "it could not be written; make room on the disk")
    for name, symbols in (WORDS, words), (SENONES, _senone_symbols(network.hmms, network.scorer.senones)):
        write_lines(folder / name, [f"{symbol}\t{number}" for number, symbol in enumerate(symbols)])


def _hclg(network: Network) -> Any:
    grammar = list(grammar_lines(network))
    lexicon = list(lexicon_lines(network, len(_disambiguation_symbols(grammar))))
    lg = kaldifst.compose(_compiled(lexicon), _compiled(grammar))
    require(lg.num_states, "the task has no sentence that the model can say; add its words with --lexicon")
    kaldifst.determinize_star(lg)
    kaldifst.minimize_encoded(lg, _COST_STEP)
    clg, triphones = kaldifst.compose_context(_disambiguation_symbols(lexicon), 3, 1, lg)

    labels: dict[Transition, int] = {}
    hclg = kaldifst.compose(_compiled(hmm_lines(network.hmms, triphones, labels)), clg)
    kaldifst.determinize_star(hclg)
    senones = [(0, 0, transition.senone + 1, label, 0) for transition, label in labels.items()]
    hclg = kaldifst.compose(_compiled([*senones, (0, 0)]), hclg)
    kaldifst.minimize_encoded(hclg, _COST_STEP)
    return kaldifst.StdConstFst(hclg)


def _disambiguation_symbols(lines: list[Line]) -> list[int]:
    return sorted({int(line[2]) for line in lines if len(line) > 2 and line[2] >= FIRST_DISAMBIGUATION})


def _compiled(lines: Iterable[Line]) -> Any:
    fst = kaldifst.compile("\n".join(" ".join(map(str, line)) for line in lines))
    kaldifst.arcsort(fst, sort_type="olabel")
    return fst


def _senone_symbols(hmms: Hmms, senones: int) -> list[str]:
    """Each is named after a phone that has it, and its own number."""
    names = np.full(senones, "unused", object)
    for phone in [*hmms.speech_phones(), hmms.silence]:  # silence comes last, since every phone of CTC has its blank
        used = np.append(hmms.hmm_of[:, phone], hmms.base_hmm[phone])
        names[hmms.senones[used]] = "_".join(hmms.phones[phone].split())
    return [EPSILON, *(f"{name}_{senone}" for senone, name in enumerate(names))]
