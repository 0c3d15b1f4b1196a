"""What a task does not allow and the search still listens for, so that speech is not bent into the task instead."""

from dataclasses import dataclass, field
from typing import Self

from atros.language.negation import COMMONEST
from atros.language.transducer import ANY_PHONE
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.model import Model
from atros.task import Task
from atros.vocabulary import phrase_entries

# If one of these is left out, the search would make it from the next word: "twenty" would become "to eighty".
_SHORT_WORDS = {"en": ("to", "of", "at", "in", "for", "by", "and"), "es": ("a", "de", "en", "por", "y")}
_SKIP_PENALTY = 50.0
# What a negation must gain to be heard. A network's scores are sharp, but less so against a wildcard, which fits any
# sound. "No" is so short that it would take the place of words said with an accent.
_NEGATION_PENALTY, _FURTHER_WITH_A_NETWORK, _FURTHER_FOR_NO = 45.0, 20.0, 20.0


@dataclass(frozen=True)
class Competitors:
    negations: Lexicon = field(default_factory=lambda: Lexicon.from_entries([]))  # as fillers, between any two words
    skips: dict[int, float] = field(default_factory=dict)  # the weight of passing over a word, by its label

    @classmethod
    def of(cls, task: Task, model: Model) -> Self:
        language, words = (task.language or model.language)[:2], task.transducer.words
        is_sharp = model.network is not None and ANY_PHONE not in words
        negations: list[tuple[str, Pronunciation]] = []
        for phrase in COMMONEST.get(language, ()):
            penalty = _NEGATION_PENALTY + is_sharp * _FURTHER_WITH_A_NETWORK + (phrase == "no") * _FURTHER_FOR_NO
            negations += phrase_entries(phrase, model.lexicon, -penalty)
        short_words = () if task._open_ended else _SHORT_WORDS.get(language, ())  # an n-gram can skip by itself
        labels = [label for label in task.transducer.spoken_labels().tolist() if words[label] in short_words]
        return cls(Lexicon.from_entries(negations), dict.fromkeys(labels, -_SKIP_PENALTY))
