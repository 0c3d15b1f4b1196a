"""The knowledge sources of a search."""

from dataclasses import dataclass
from typing import Self

from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import Scorer
from atros.base.errors import require
from atros.base.native import Fields, Floats
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE, Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.pronunciations import Pronunciations
from atros.search.settings import Settings

_PHONE_LOOP_BEAM = 25.0  # the loop can change course at any phone, so it needs far less room than a task does


@dataclass(frozen=True, eq=False)
class Network:
    """It is only read, so threads can share it."""

    transducer: Transducer
    pronunciations: Pronunciations
    hmms: Hmms
    scorer: Scorer
    settings: Settings
    look_ahead: Scorer | None = None  # of cheap base phones
    level: Floats | None = None  # the sum of a frame's features that gives its level

    def __post_init__(self) -> None:
        require(self.hmms.senone_count <= self.scorer.senones, "the scores lack senones that the HMMs use")

    @classmethod
    def of(
        cls, transducer: Transducer, lexicon: Lexicon, fillers: Lexicon, hmms: Hmms, scorer: Scorer, settings: Settings
    ) -> Self:
        return cls(transducer, Pronunciations(transducer, lexicon, fillers, hmms, settings), hmms, scorer, settings)

    @property
    def native_fields(self) -> Fields:
        return {
            "transducer": self.transducer.native_fields,
            "pronunciations": self.pronunciations.native_fields,
            "hmms": self.hmms.native_fields,
            "language_weight": self.settings.language_weight,
            "word_look_ahead": self.settings.word_look_ahead,
            "language_look_ahead": self.settings.language_look_ahead,
        }


def phone_loop(network: Network) -> Network:
    """Any phones in any order, with the same scorer. Confidence compares every path with the best one of this."""
    builder = Builder()
    state = builder.state()
    builder.arc(state, ANY_PHONE, state)
    builder.end(state)
    hmms = network.hmms
    senones, topologies = hmms.senones[hmms.base_hmm], hmms.topology_of[hmms.base_hmm]
    monophones = Hmms.without_contexts(hmms.phones, hmms.silence, senones, topologies, hmms.transitions)
    settings = Settings(beam=_PHONE_LOOP_BEAM, lattice_beam=0, phone_penalty=network.settings.phone_penalty)
    no_words = Lexicon.from_entries([])
    return Network.of(builder.build(state), no_words, no_words, monophones, network.scorer, settings)
