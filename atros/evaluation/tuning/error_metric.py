"""What counts as an error, given the labels of a manifest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from atros.base.errors import AtrosError, require
from atros.evaluation.error_rates import Trial
from atros.evaluation.metrics import worst_mistakes
from atros.formats.corpora.corpus import Utterance
from atros.recognizer import Recognizer
from atros.result import Result

_NOTHING = Result(text="", accepted=False)


class Verdict(NamedTuple):
    """How the best hypothesis of one utterance did, before any threshold."""

    errors: int
    labels: int  # the errors of saying nothing
    confidence: float | None  # None if it is rejected at any sensitivity
    is_unwanted: bool

    @property
    def is_useful(self) -> bool:
        return self.errors < self.labels

    def is_accepted(self, sensitivity: float) -> bool:
        return self.confidence is not None and self.confidence >= 1 - sensitivity


class Tally(NamedTuple):
    errors: int
    wrongly_rejected: int
    wrongly_accepted: int
    hmms_a_frame: float

    @property
    def missed(self) -> int:
        return self.errors + self.wrongly_rejected

    @property
    def faults(self) -> int:
        return self.missed + self.wrongly_accepted

    def is_no_worse_than(self, other: "Tally") -> bool:
        """With equal errors, the one that does more work is worse."""
        if (self.errors, self.faults) == (other.errors, other.faults):
            return self.hmms_a_frame <= other.hmms_a_frame
        return self.errors <= other.errors and self.faults <= other.faults


@dataclass(frozen=True)
class ErrorMetric:
    kind: Literal["meaning", "translation", "word"]
    language: str

    @classmethod
    def of(cls, recognizer: Recognizer, utterances: Sequence[Utterance]) -> Self:
        task = recognizer.task
        language = task.language or recognizer.model.language
        wanted = [one for one in utterances if not is_unwanted(one)]
        has_outputs = task.transducer.output.size > 0
        if has_outputs and any(one.intent or one.slots or one.tags for one in wanted):
            return cls("meaning", language)
        require(not task.spotting, "no line has an 'intent'; give each the keyword that is said in it")
        if has_outputs and any(one.translation for one in wanted):
            return cls("translation", language)
        if any(one.text for one in wanted):
            return cls("word", language)
        labels = "'text', 'intent', 'slots' or 'translation'" if has_outputs else "'text'"
        raise AtrosError(f"no line says what should be recognised; add {labels}")

    def can_judge(self, utterance: Utterance) -> bool:
        labels = {
            "meaning": (utterance.intent, utterance.slots, utterance.tags),
            "translation": (utterance.translation,),
            "word": (utterance.text,),
        }
        return is_unwanted(utterance) or any(label is not None for label in labels[self.kind])

    def verdict(self, utterance: Utterance, result: Result) -> Verdict:
        errors = self.errors(utterance, result)
        labels = self.errors(utterance, _NOTHING)
        return Verdict(errors, labels, result.confidence if result.accepted else None, is_unwanted(utterance))

    def errors(self, utterance: Utterance, result: Result) -> int:
        """They are counted as in `atros eval`. A meaning is right or wrong as a whole."""
        if is_unwanted(utterance):
            return 0
        if self.kind == "meaning":
            return len(worst_mistakes([Trial(replace(utterance, translation=None), result)], 1, typed=True))
        if self.kind == "translation":
            trial = Trial(Utterance(id=utterance.id, translation=utterance.translation), result)
        else:
            trial = Trial(Utterance(id=utterance.id, text=utterance.text), result).read_aloud(self.language)
        return sum(mistake.errors for mistake in worst_mistakes([trial], 1))


def is_unwanted(utterance: Utterance) -> bool:
    return utterance.intent == ""
