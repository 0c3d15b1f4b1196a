"""The two kinds of pretrained model. Their samples are mono, at the model's rate, and run from -1 to 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, Self

from atros.acoustic.hmms import Hmms
from atros.base.errors import AtrosError, StrPath
from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.hub.alphabet import Alphabet
from atros.lexicon.lexicon import Lexicon
from atros.model import Model
from atros.result import Result
from atros.search.settings import Settings
from atros.task import Task


class Transcriber(Protocol):
    """A model that writes text by itself, so that the search has no part. Threads may share it."""

    def check(self, task: Task) -> None:
        """Raise if it cannot serve this task. A recognizer calls this once, when it is made."""

    def decode(self, samples: Floats, task: Task, settings: Settings) -> Result:
        """Of one utterance of any length. Times count from its first sample."""

    def transcribe(self, samples: Floats, language: str) -> str:
        """Free text, which is empty if there is no speech. `language` is empty if it is unknown."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HubModel(Model):
    """It hears an utterance whole, in Python, so the C run time cannot use it."""

    name: str

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    def save(self, path: StrPath) -> None:
        raise AtrosError("a hub model cannot be saved or converted; use it by its name or folder", self.name)

    def transcribe(self, samples: Floats, language: str = "") -> str:
        """What it hears with no task."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CtcModel(HubModel):
    """The search runs on its scores, with letters for phones."""

    alphabet: Alphabet
    log_probabilities: Callable[[Floats], Floats]  # [frames, the network's outputs]

    def scores(self, samples: Floats) -> Floats:
        return self.alphabet.scores(self.log_probabilities(samples))

    def transcribe(self, samples: Floats, language: str = "") -> str:
        return " ".join(word.word for word in self.alphabet.greedy_words(self.scores(samples)))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TranscribingModel(HubModel):
    transcriber: Transcriber

    @classmethod
    def of(cls, name: str, transcriber: Transcriber, language: str = "", sample_rate: int = 16000) -> Self:
        """`language` is empty for a model of many languages."""
        nothing = Lexicon.from_entries([])
        no_phones = Hmms.for_outputs(["SIL"], 0, ctc=False)
        front_end = FrontEnd(sample_rate=sample_rate)
        return cls(language, front_end, no_phones, None, None, nothing, nothing, name=name, transcriber=transcriber)

    def transcribe(self, samples: Floats, language: str = "") -> str:
        return self.transcriber.transcribe(samples, language or self.language)
