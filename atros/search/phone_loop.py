"""The rival of every path: any phones in any order, found by the same search with the same scorer."""

from atros.acoustic.hmms import Hmms
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE
from atros.lexicon.lexicon import Lexicon
from atros.search.network import Network
from atros.search.settings import Settings

# The loop can change its mind at any phone, so it needs far less room than a task does.
_BEAM = 25.0


def phone_loop(network: Network) -> Network:
    builder, hmms, nothing = Builder(), network.hmms, Lexicon.from_entries([])
    builder.arc(state := builder.state(), ANY_PHONE, state)
    builder.end(state)
    base = hmms.senones[hmms.base_hmm], hmms.topology_of[hmms.base_hmm]
    without_contexts = Hmms.without_contexts(hmms.phones, hmms.silence, *base, hmms.transitions)
    settings = Settings(beam=_BEAM, lattice_beam=0, phone_penalty=network.settings.phone_penalty)
    return Network.of(builder.build(state), nothing, nothing, without_contexts, network.scorer, settings)
