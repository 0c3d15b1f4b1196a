"""Real speech inside and outside many kinds of task, for measuring confidence and for fitting it."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import yaml

import atros
from atros.base.lazy import cached_property
from atros.base.native import Floats
from atros.evaluation.error_rates import Trial
from atros.formats.corpora.corpus import Utterance
from atros.language.builder import Builder
from atros.language.negation import negations
from atros.language.tokens import split_target, words_of
from atros.training.neural.distortions import read_noises
from atros.training.translator import learn_translator
from atros.training.translator.pairs import Pair
from benchmarks.coffee_spanish import carries_the_order, in_spanish
from benchmarks.commands import DATA
from benchmarks.noise import RATE, mixed, non_speech, over_a_telephone
from benchmarks.recordings import recordings

_DIGIT_WORDS = "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh"
_DIGITS = dict(zip(_DIGIT_WORDS, "01234567890", strict=True))
_NEGATIONS = "not", "never", "no", "don't"
_WITH_WILDCARDS = ["in {1..24:hours} hour[s] {wildcard}", "play {wildcard}", "call {wildcard}", "{wildcard} off"]
_TRANSLATED_ORDERS = _FURTHER_WORDS = 5000

_Speech = list[tuple[Utterance, Floats]]


class Case(NamedTuple):
    recognizer: atros.Recognizer
    samples: Floats
    is_right: Callable[[atros.Result], bool] | None = None  # None if it ought to be rejected
    is_voice: bool = True


class Sets:
    """Each public method gives the cases of one set."""

    def __init__(self, model: atros.Model, sounds: Path | None = None) -> None:
        self._model, self._sounds = model, sounds
        self._orders = recordings("coffee/clean.jsonl")
        self._one_word = recordings("commands/test.jsonl")
        self._words = sorted({str(utterance.text) for utterance, _ in self._one_word})
        self._coffee_task = yaml.safe_load((DATA / "coffee/task.yaml").read_text())

    def coffee(self) -> Iterator[Case]:
        return _with_their_slots(self._coffee, self._orders)

    def kitchen(self) -> Iterator[Case]:
        """Each order at each of 6, 9, ..., 24 dB."""
        rng = np.random.default_rng(0)
        for snr in range(6, 25, 3):
            for case in self.coffee():
                yield case._replace(samples=mixed(case.samples, self._kitchen_noise, snr, rng))

    def telephone(self) -> Iterator[Case]:
        return (case._replace(samples=over_a_telephone(case.samples)) for case in self.coffee())

    def spanish(self) -> Iterator[Case]:
        """The orders, through a translator learnt from samples of their grammar."""
        orders = self._coffee.task.sample(_TRANSLATED_ORDERS, seed=1)
        pairs = [Pair(tuple(words_of(order.text)), tuple(split_target(in_spanish(order)))) for order in orders]
        recognizer = atros.Recognizer(atros.Task(learn_translator(pairs, "en"), language="en"), self._model)
        for order, samples in self._orders:
            yield Case(recognizer, samples, partial(_is_translated, order))

    def grid(self) -> Iterator[Case]:
        return _with_their_slots(atros.Recognizer(DATA / "grid/task.yaml", self._model), recordings("grid/test.jsonl"))

    def rhyme(self) -> Iterator[Case]:
        task = yaml.safe_load((DATA / "rhyme/task.yaml").read_text())
        return _with_their_slots(self._recognizer(task), recordings("rhyme/test.jsonl"))

    def long_list(self) -> Iterator[Case]:
        """The rhyming words among 5,000 longer ones."""
        task = yaml.safe_load((DATA / "rhyme/task.yaml").read_text())
        longer = [word for word in self._model.lexicon.words if word.isalpha() and len(word) > 5]
        task["slots"]["word"] += np.random.default_rng(0).choice(longer, _FURTHER_WORDS, replace=False).tolist()
        return _with_their_slots(self._recognizer(task), recordings("rhyme/test.jsonl"))

    def commands(self) -> Iterator[Case]:
        return (Case(self._commands, samples, partial(_has_text, word.text)) for word, samples in self._one_word)

    def an4(self) -> Iterator[Case]:
        """The test utterances that are all letters or all digits, through a slot of either type."""
        recognizer = self._recognizer({"intents": {"spell": ["{letters}", "{digits}"]}})
        for slot, value, samples in _spelt():
            yield Case(recognizer, samples, partial(_has_slots, {slot: value}))

    def digit_loop(self) -> Iterator[Case]:
        """The digit strings of AN4's training set, against a plain loop of words with no weights."""
        builder = Builder()
        state = builder.state()
        for word in _DIGITS:
            builder.arc(state, word, state)
        builder.end(state)
        recognizer = atros.Recognizer(atros.Task(builder.build(state)), self._model)
        for utterance, samples in recordings("an4/train.jsonl"):
            if {*str(utterance.text).split()} <= _DIGITS.keys():
                yield Case(recognizer, samples, partial(_has_text, utterance.text))

    def sentences(self) -> Iterator[Case]:
        """Each read sentence against a task of its own words."""
        for words, samples in self._read_sentences():
            yield Case(self._sentence(words), samples, _has_an_intent)

    def wildcards(self) -> Iterator[Case]:
        """The orders, with a wildcard after their first words."""
        rules = {"request": self._coffee_task["rules"]["request"]}
        recognizer = self._recognizer({"intents": {"order": "<request> {wildcard}"}, "rules": rules})
        return (Case(recognizer, samples, _has_an_intent) for _, samples in self._orders)

    def short_wildcards(self) -> Iterator[Case]:
        """A wildcard in place of the rhyming word."""
        recognizer = self._sentence(["please select the word {wildcard}"])
        return (Case(recognizer, samples, _has_an_intent) for _, samples in recordings("rhyme/test.jsonl")[::2])

    def read_wildcards(self) -> Iterator[Case]:
        """Each read sentence against its first three words and a wildcard."""
        for words, samples in self._read_sentences():
            if len(words) > 3:
                yield Case(self._sentence([*words[:3], "{wildcard}"]), samples, _has_an_intent)

    def leading_wildcards(self) -> Iterator[Case]:
        """Each read sentence of 5 to 15 words against a wildcard and its last two words."""
        return self._after_a_wildcard(negated=False)

    def near_misses(self) -> Iterator[Case]:
        """Each value is taken off its list in turn, and the orders that use it are decoded."""
        return self._off_the_list(self._coffee_task, ["size", "roast", "numberOfShots", "coffeeDrink"], self._orders)

    def grid_misses(self) -> Iterator[Case]:
        task = yaml.safe_load((DATA / "grid/task.yaml").read_text())
        return self._off_the_list(task, ["verb", "colour", "digit", "adverb"], recordings("grid/test.jsonl")[::2])

    def changed_words(self) -> Iterator[Case]:
        """Each read sentence against its own words, but with a choice of six others for one of them."""
        rng = np.random.default_rng(0)
        vocabulary = sorted({word for words, _ in self._read_sentences() for word in words if len(word) > 3})
        for words, samples in self._read_sentences():
            for place in rng.permutation([place for place, word in enumerate(words) if len(word) > 3])[:2]:
                others = [word for word in vocabulary if len(word) == len(words[place]) and word != words[place]]
                choice = f"({'|'.join(rng.permutation(others or vocabulary[:6])[:6])})"
                yield Case(self._sentence([*words[:place], choice, *words[place + 1 :]]), samples)

    def wrong_length(self) -> Iterator[Case]:
        """AN4's digit strings against a slot that is one shorter, and one that is one longer."""
        for slot, value, samples in _spelt():
            for length in (len(value) - 1, len(value) + 1) if slot == "digits" and len(value) > 1 else ():
                task = {"intents": {"dial": "{number}"}, "slots": {"number": {"type": "digits", "length": length}}}
                yield Case(self._recognizer(task), samples)

    def negations(self) -> Iterator[Case]:
        """Read sentences against a task of their own words without one negation."""
        for words, samples in self._read_sentences():
            for place in (place for place, word in enumerate(words) if word in _NEGATIONS):
                yield Case(self._sentence(words[:place] + words[place + 1 :]), samples)

    def missing_words(self) -> Iterator[Case]:
        """Each read sentence against its own words with "to" put in."""
        rng = np.random.default_rng(0)
        for words, samples in self._read_sentences():
            place = rng.integers(len(words))
            yield Case(self._sentence([*words[:place], "to", *words[place:]]), samples)

    def wildcard_negations(self) -> Iterator[Case]:
        """As `leading_wildcards`, where the wildcard has to take a negation."""
        return (case._replace(is_right=None) for case in self._after_a_wildcard(negated=True))

    def read(self) -> Iterator[Case]:
        return _unwanted(self._coffee, recordings("read/test.jsonl"))

    def read_to_hotel(self) -> Iterator[Case]:
        return _unwanted(atros.Recognizer("tasks/hotel", self._model), recordings("read/test.jsonl"))

    def orders_to_hotel(self) -> Iterator[Case]:
        return _unwanted(atros.Recognizer("tasks/hotel", self._model), self._orders)

    def chatter(self) -> Iterator[Case]:
        """Read sentences against commands that are a word or three beside a wildcard."""
        return _unwanted(self._recognizer({"intents": {"command": _WITH_WILDCARDS}}), recordings("read/test.jsonl"))

    def stray_words(self) -> Iterator[Case]:
        """The one-word commands against the same."""
        return _unwanted(self._recognizer({"intents": {"command": _WITH_WILDCARDS}}), self._one_word)

    def other_words(self) -> Iterator[Case]:
        """Each one-word command against a task of the other seven."""
        for word in self._words:
            recognizer = self._recognizer({"intents": {"command": [other for other in self._words if other != word]}})
            yield from _unwanted(recognizer, [pair for pair in self._one_word if pair[0].text == word])

    def unspoken(self) -> Iterator[Case]:
        """Each one-word command against a task in which a short word must follow it."""
        template = f"({'|'.join(self._words)}) (it|back|please|here|light)"
        return _unwanted(self._recognizer({"intents": {"command": template}}), self._one_word)

    def noise(self) -> Iterator[Case]:
        return self._against_two_tasks(list(non_speech(np.random.default_rng(0))))

    def clatter(self) -> Iterator[Case]:
        starts = np.random.default_rng(0).integers(len(self._kitchen_noise) - 2 * RATE, size=100)
        return self._against_two_tasks([self._kitchen_noise[start : start + 2 * RATE] for start in starts])

    def sounds(self) -> Iterator[Case]:
        noises = read_noises([self._sounds] if self._sounds else [])
        return self._against_two_tasks([noise.astype("f") / 32768 for noise in noises])

    @cached_property
    def _coffee(self) -> atros.Recognizer:
        return self._recognizer(self._coffee_task)

    @cached_property
    def _commands(self) -> atros.Recognizer:
        return self._recognizer({"intents": {"command": self._words}})

    @cached_property
    def _kitchen_noise(self) -> Floats:
        return np.asarray(soundfile.read(DATA / "coffee/kitchen-noise.flac", dtype="float32")[0])

    def _read_sentences(self) -> Iterator[tuple[list[str], Floats]]:
        """Those whose words are all in the dictionary."""
        for utterance, samples in recordings("read/test.jsonl"):
            if not self._model.lexicon.lacks(words := str(utterance.text).split()):
                yield words, samples

    def _off_the_list(self, task: dict[str, Any], slots: list[str], speech: _Speech) -> Iterator[Case]:
        lists = task["slots"]
        for slot, value in [(name, entry) for name in slots for entry in lists[name]]:
            others = [other for other in lists[slot] if other != value]
            recognizer = self._recognizer(task | {"slots": lists | {slot: others}})
            yield from _unwanted(recognizer, [pair for pair in speech if (pair[0].slots or {}).get(slot) == value])

    def _after_a_wildcard(self, negated: bool) -> Iterator[Case]:
        for words, samples in self._read_sentences():
            if 5 <= len(words) <= 15 and negated == bool(negations("en", set()) & {*words[:-2]}):
                yield Case(self._sentence(["{wildcard}", *words[-2:]]), samples, _has_an_intent)

    def _sentence(self, parts: list[str]) -> atros.Recognizer:
        return self._recognizer({"intents": {"read": " ".join(parts)}})

    def _against_two_tasks(self, noises: list[Floats]) -> Iterator[Case]:
        for recognizer in atros.Recognizer("tasks/home", self._model), self._commands:
            yield from (Case(recognizer, samples, is_voice=False) for samples in noises)

    def _recognizer(self, task: dict[str, Any]) -> atros.Recognizer:
        with warnings.catch_warnings(action="ignore", category=atros.AtrosWarning):  # of entries that sound alike
            return atros.Recognizer(atros.Task.from_yaml(yaml.safe_dump(task)), self._model)


NAMES = [name for name in vars(Sets) if not name.startswith("_")]


def _spelt() -> Iterator[tuple[str, str, Floats]]:
    """The slot type, the value and the samples of AN4's test utterances that one slot can hold."""
    for utterance, samples in recordings("an4/test.jsonl"):
        words = str(utterance.text).split()
        if all(len(word) == 1 for word in words):
            yield "letters", "".join(words).upper(), samples
        elif all(word in _DIGITS for word in words):
            yield "digits", "".join(_DIGITS[word] for word in words), samples


def _with_their_slots(recognizer: atros.Recognizer, speech: _Speech) -> Iterator[Case]:
    return (Case(recognizer, samples, partial(_has_slots, utterance.slots)) for utterance, samples in speech)


def _unwanted(recognizer: atros.Recognizer, speech: _Speech) -> Iterator[Case]:
    return (Case(recognizer, samples) for _, samples in speech)


def _has_slots(slots: object, result: atros.Result) -> bool:
    return result.slots == slots


def _has_text(text: str | None, result: atros.Result) -> bool:
    return result.text == text


def _has_an_intent(result: atros.Result) -> bool:
    return result.intent is not None


def _is_translated(order: Utterance, result: atros.Result) -> bool:
    return carries_the_order(Trial(order, result))
