"""How large a static graph would be, found without expanding a call."""

from functools import cache

import numpy as np

from atros.base.errors import require
from atros.language.transducer import NONE
from atros.search.network import Network

MAX_ARCS = 30_000_000  # to build one takes about 200 bytes for each
_ARCS_FOR_CONTEXTS = 3  # of a phone, beside one for each state. It fits trigrams, after they are minimised


def estimated_arcs(network: Network) -> float:
    """From the phones of all the words on all the arcs. It can be wrong by a factor of three either way."""
    transducer = network.transducer
    phones = network.pronunciations.phone_counts()
    filler_phones = phones[network.pronunciations.filler_labels].sum()
    callers: set[int] = set()

    @cache
    def phones_from(entry: int) -> float:
        require(entry not in callers, "a static graph cannot hold a rule that calls itself; write it as a repeat")
        callers.add(entry)
        is_reached, arcs = transducer.reached(np.array([entry]), into_calls=False)
        labels = transducer.label[arcs]
        calls = arcs[transducer.callee[labels] != NONE]
        callees = transducer.callee[transducer.label[calls]].tolist()
        copies = set(zip(callees, transducer.target[calls].tolist(), strict=True))  # one for each state to return to
        called = sum(phones_from(callee) for callee, _ in copies)
        return float(phones[labels].sum() + filler_phones * is_reached.sum() + called)

    return phones_from(transducer.start) * (_ARCS_FOR_CONTEXTS + int(network.hmms.senones.shape[1]))


def require_a_buildable_size(network: Network) -> None:
    arcs = estimated_arcs(network)
    if network.transducer.is_dictation:
        cure = "use an n-gram of fewer words or a lower order, such as one from atros learn ngram"
    else:
        cure = "shorten its lists, and give each slot of free text a small 'ngram' of its own"
    cause = f"its static graph would have about {arcs / 1e6:,.0f} million arcs, and the limit is {MAX_ARCS // 10**6}"
    require(arcs <= MAX_ARCS, f"{cause} million; {cure}")
