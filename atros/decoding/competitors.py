"""What a task does not allow and the search still listens for, so that speech is not bent into the task instead."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from atros.base.native import Fields, strings
from atros.decoding.vocabulary import phrase_entries
from atros.language.negation import COMMONEST, ENGLISH_OPPOSITES, negations
from atros.language.transducer import ANY_PHONE, EPSILON_LABEL, Transducer
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.model import Model
from atros.search.pronunciations import Pronunciations
from atros.task import Task

# If one of these is left out, the search would make it from the next word: "twenty" would become "to eighty".
_SHORT_WORDS = {"en": ("to", "of", "at", "in", "for", "by", "and"), "es": ("a", "de", "en", "por", "y")}
_SKIP_PENALTY = 50.0
_OPPOSITE_PENALTY = 50.0  # "with a lot" is much like "without", and "have an" like "haven't"
_UNDOING_PENALTY = 30.0  # at the start of a sentence, "un" has only a pause to beat
_CONTRACTION_PENALTY = 10.0  # any other "n't" is a faint sound, and has little to gain
_MOST_WORDS_WITH_OPPOSITES = 5000  # more than that are names, and slow to look up
# What a negation must gain to be heard. A wildcard fits any sound, so there is less to gain on it than on a pause.
_NEGATION_WITH_A_NETWORK, _NEGATION_WITH_OTHER_SCORES, _NEGATION_IN_A_WILDCARD = 65.0, 45.0, 20.0
_FURTHER_FOR_NO = 20.0  # it is so short that it would take the place of words said with an accent


class Variant(NamedTuple):
    """A further way to say one of the task's words. A path that takes it may be refused."""

    label: int
    pronunciation: Pronunciation
    said: str  # what it stands for: another word, or none


@dataclass(frozen=True)
class Competitors:
    negations: Lexicon = field(default_factory=lambda: Lexicon.from_entries([]))  # as fillers, between any two words
    variants: tuple[Variant, ...] = ()

    @classmethod
    def of(cls, task: Task, model: Model) -> Self:
        language = (task.language or model.language)[:2]
        penalty = _NEGATION_WITH_A_NETWORK if model.network else _NEGATION_WITH_OTHER_SCORES
        fillers = Lexicon.from_entries(_negations(COMMONEST.get(language, ()), model.lexicon, penalty))
        variants = [*_skips(task, language), *_in_wildcards(task, model.lexicon, language)]
        if language == "en":
            variants += _opposites(task, model.lexicon)
        return cls(fillers, tuple(variants))

    def native_fields(self, pronunciations: Pronunciations) -> Fields:
        """The first filler is silence."""
        phrases = {way: phrase for phrase, way in self.negations.entries()}
        said = {(variant.label, variant.pronunciation.phones): variant.said for variant in self.variants}
        return {
            "negations": strings(["", *(phrases.get(way, "") for way in pronunciations.noises)]),
            "said": strings([*said.values()]),
            "sounds": strings(["".join(f"{phone} " for phone in phones) for _, phones in said]),
            "labels": np.array([label for label, _ in said], np.int32),
        }


def _negations(phrases: Iterable[str], lexicon: Lexicon, penalty: float) -> Iterator[tuple[str, Pronunciation]]:
    for phrase in phrases:
        further = _FURTHER_FOR_NO if phrase == "no" else 0
        yield from phrase_entries(phrase, lexicon, -penalty - further)


def _in_wildcards(task: Task, lexicon: Lexicon, language: str) -> Iterator[Variant]:
    if language in COMMONEST and ANY_PHONE in task.transducer.words:
        label = task.transducer.words.index(ANY_PHONE)
        phrases = sorted({*negations(language, set()), *COMMONEST[language]})
        for word, pronunciation in _negations(phrases, lexicon, _NEGATION_IN_A_WILDCARD):
            yield Variant(label, pronunciation, word)


def _skips(task: Task, language: str) -> Iterator[Variant]:
    words = task.transducer.words
    short_words = (
        () if task.transducer.is_open_ended else _SHORT_WORDS.get(language, ())
    )  # an n-gram can skip by itself
    for label in task.transducer.spoken_labels().tolist():
        if words[label] in short_words:
            yield Variant(label, Pronunciation((), -_SKIP_PENALTY), "")


def _opposites(task: Task, lexicon: Lexicon) -> Iterator[Variant]:
    """A pause would take the little by which "without" differs from "with", or "unlock" from "lock"."""
    if len(task.transducer.words) > _MOST_WORDS_WITH_OPPOSITES:
        return
    known = task.transducer.word_labels
    first_words = set() if task.transducer.is_open_ended else _first_words(task.transducer)
    opposites = {word: ENGLISH_OPPOSITES.get(word) or (f"un{word}" if len(word) > 3 else "") for word in known}
    lacking = set(lexicon.lacks(list(opposites.values())))  # nearly all, and slow to look up one by one
    for word, opposite in opposites.items():
        if opposite in lacking and word not in first_words:
            continue
        is_contraction = "'" in opposite
        # A learnt task hears a contraction as its long form, if it has that.
        if opposite in known or (is_contraction and task.transducer.is_open_ended and "not" in known):
            continue
        weight = -_CONTRACTION_PENALTY if is_contraction and word != "have" else -_OPPOSITE_PENALTY
        ways = [way.phones for way in lexicon[opposite]]
        if opposite == f"un{word}" and word in first_words:  # the dictionary lacks "unblock"
            ways = [prefix.phones + way.phones for prefix in lexicon["un"][:1] for way in lexicon[word][:1]]
            weight = -_UNDOING_PENALTY
        for phones in ways:
            yield from (Variant(label, Pronunciation(phones, weight), opposite) for label in known[word])


def _first_words(grammar: Transducer) -> set[str]:
    """Those of its sentences, which in a command are the verbs."""
    words = set[str]()
    states = [grammar.start]
    for state in states:  # it grows meanwhile
        arcs = list(grammar.arcs(state))
        words.update(grammar.words[arc.label] for arc in arcs)
        states += {arc.target for arc in arcs if arc.label == EPSILON_LABEL}.difference(states)
    return words
