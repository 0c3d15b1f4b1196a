"""Real speech inside and outside many kinds of task, for measuring confidence and for fitting it."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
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
from benchmarks.coffee import carries_the_order, translated_orders
from benchmarks.data import DIGITS, Data, Recording
from benchmarks.noise import RATE, non_speech, over_a_telephone

_NEGATIONS = "not", "never", "no", "don't"
_WITH_WILDCARDS = ["in {1..24:hours} hour[s] {wildcard}", "play {wildcard}", "call {wildcard}", "{wildcard} off"]
_FURTHER_WORDS = 5000


class Case(NamedTuple):
    recognizer: atros.Recognizer
    samples: Floats
    is_right: Callable[[atros.Result], bool] | None = None  # None if it ought to be rejected
    is_voice: bool = True


class Sets:
    """Each public method gives the cases of one set."""

    def __init__(self, model: atros.Model, data: Data, sounds: Path | None = None) -> None:
        self._model = model
        self._data = data
        self._sounds = sounds

    def coffee(self) -> Iterator[Case]:
        return _with_their_slots(self._coffee, self._data.recordings("coffee"))

    def kitchen(self) -> Iterator[Case]:
        return _with_their_slots(self._coffee, self._data.orders_in_noise())

    def telephone(self) -> Iterator[Case]:
        return (case._replace(samples=over_a_telephone(case.samples)) for case in self.coffee())

    def spanish(self) -> Iterator[Case]:
        """The orders, through a translator learnt from samples of their grammar."""
        orders = translated_orders(self._coffee.task)
        pairs = [Pair(tuple(words_of(english)), tuple(split_target(spanish))) for english, spanish in orders]
        recognizer = atros.Recognizer(atros.Task(learn_translator(pairs, "en"), language="en"), self._model)
        for order, samples in self._data.recordings("coffee"):
            yield Case(recognizer, samples, partial(_is_translated, order))

    def grid(self) -> Iterator[Case]:
        recognizer = atros.Recognizer(self._data.task("grid"), self._model)
        return _with_their_slots(recognizer, self._data.recordings("grid"))

    def rhyme(self) -> Iterator[Case]:
        return _with_their_slots(self._recognizer(self._task("rhyme")), self._data.recordings("rhyme"))

    def long_list(self) -> Iterator[Case]:
        """The rhyming words among 5,000 longer ones."""
        task = self._task("rhyme")
        longer = [word for word in self._model.lexicon.words if word.isalpha() and len(word) > 5]
        task["slots"]["word"] += np.random.default_rng(0).choice(longer, _FURTHER_WORDS, replace=False).tolist()
        return _with_their_slots(self._recognizer(task), self._data.recordings("rhyme"))

    def commands(self) -> Iterator[Case]:
        for word, samples in self._data.recordings("commands"):
            yield Case(self._commands, samples, partial(_has_text, word.text))

    def an4(self) -> Iterator[Case]:
        """The test utterances that are all letters or all digits, through a slot of either type."""
        recognizer = self._recognizer({"intents": {"spell": ["{letters}", "{digits}"]}})
        for slot, value, samples in _spelt(self._data):
            yield Case(recognizer, samples, partial(_has_slots, {slot: value}))

    def digit_loop(self) -> Iterator[Case]:
        """The digit strings of AN4's training set, against a plain loop of words with no weights."""
        builder = Builder()
        state = builder.state()
        for word in DIGITS:
            builder.arc(state, word, state)
        builder.end(state)
        recognizer = atros.Recognizer(atros.Task(builder.build(state)), self._model)
        for utterance, samples in self._data.recordings("an4", "train"):
            if {*str(utterance.text).split()} <= DIGITS.keys():
                yield Case(recognizer, samples, partial(_has_text, utterance.text))

    def sentences(self) -> Iterator[Case]:
        """Each read sentence against a task of its own words."""
        for words, samples in self._read_sentences():
            yield Case(self._sentence(words), samples, _has_an_intent)

    def wildcards(self) -> Iterator[Case]:
        """The orders, with a wildcard after their first words."""
        rules = {"request": self._task("coffee")["rules"]["request"]}
        recognizer = self._recognizer({"intents": {"order": "<request> {wildcard}"}, "rules": rules})
        return (Case(recognizer, samples, _has_an_intent) for _, samples in self._data.recordings("coffee"))

    def short_wildcards(self) -> Iterator[Case]:
        """A wildcard in place of the rhyming word."""
        recognizer = self._sentence(["please select the word {wildcard}"])
        return (Case(recognizer, samples, _has_an_intent) for _, samples in self._data.recordings("rhyme")[::2])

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
        return self._off_the_list("coffee", ["size", "roast", "numberOfShots", "coffeeDrink"], every=1)

    def grid_misses(self) -> Iterator[Case]:
        return self._off_the_list("grid", ["verb", "colour", "digit", "adverb"], every=2)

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

        @cache
        def recognizer_for(length: int) -> atros.Recognizer:
            slots = {"number": {"type": "digits", "length": length}}
            return self._recognizer({"intents": {"dial": "{number}"}, "slots": slots})

        for slot, value, samples in _spelt(self._data):
            for length in (len(value) - 1, len(value) + 1) if slot == "digits" and len(value) > 1 else ():
                yield Case(recognizer_for(length), samples)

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
        return _unwanted(self._coffee, self._data.recordings("read"))

    def read_to_hotel(self) -> Iterator[Case]:
        return _unwanted(atros.Recognizer("tasks/hotel", self._model), self._data.recordings("read"))

    def orders_to_hotel(self) -> Iterator[Case]:
        return _unwanted(atros.Recognizer("tasks/hotel", self._model), self._data.recordings("coffee"))

    def chatter(self) -> Iterator[Case]:
        """Read sentences against commands that are a word or three beside a wildcard."""
        return _unwanted(self._command(_WITH_WILDCARDS), self._data.recordings("read"))

    def stray_words(self) -> Iterator[Case]:
        """The one-word commands against the same."""
        return _unwanted(self._command(_WITH_WILDCARDS), self._data.recordings("commands"))

    def other_words(self) -> Iterator[Case]:
        """Each one-word command against a task of the other seven."""
        for word in self._words:
            recognizer = self._command([other for other in self._words if other != word])
            yield from _unwanted(
                recognizer, [pair for pair in self._data.recordings("commands") if pair[0].text == word]
            )

    def unspoken(self) -> Iterator[Case]:
        """Each one-word command against a task in which a short word must follow it."""
        template = f"({'|'.join(self._words)}) (it|back|please|here|light)"
        return _unwanted(self._command(template), self._data.recordings("commands"))

    def noise(self) -> Iterator[Case]:
        return self._against_two_tasks(list(non_speech(np.random.default_rng(0))))

    def clatter(self) -> Iterator[Case]:
        noise = self._data.kitchen_noise()
        starts = np.random.default_rng(0).integers(len(noise) - 2 * RATE, size=100)
        return self._against_two_tasks([noise[start : start + 2 * RATE] for start in starts])

    def sounds(self) -> Iterator[Case]:
        noises = read_noises([self._sounds] if self._sounds else [])
        return self._against_two_tasks([noise.astype("f") / 32768 for noise in noises])

    @cached_property
    def _coffee(self) -> atros.Recognizer:
        return self._recognizer(self._task("coffee"))

    @cached_property
    def _commands(self) -> atros.Recognizer:
        return self._command(self._words)

    @cached_property
    def _words(self) -> list[str]:
        return sorted({str(utterance.text) for utterance in self._data.utterances("commands")})

    def _task(self, name: str) -> Any:
        return yaml.safe_load(Path(self._data.task(name)).read_text())

    def _read_sentences(self) -> Iterator[tuple[list[str], Floats]]:
        """Those whose words are all in the dictionary."""
        for utterance, samples in self._data.recordings("read"):
            words = str(utterance.text).split()
            if not self._model.lexicon.lacks(words):
                yield words, samples

    def _off_the_list(self, name: str, slots: list[str], every: int) -> Iterator[Case]:
        task = self._task(name)
        speech = self._data.recordings(name)[::every]
        lists = task["slots"]
        for slot, value in [(key, entry) for key in slots for entry in lists[key]]:
            others = [other for other in lists[slot] if other != value]
            recognizer = self._recognizer(task | {"slots": lists | {slot: others}})
            yield from _unwanted(recognizer, [pair for pair in speech if (pair[0].slots or {}).get(slot) == value])

    def _after_a_wildcard(self, negated: bool) -> Iterator[Case]:
        for words, samples in self._read_sentences():
            if 5 <= len(words) <= 15 and negated == bool(negations("en", set()) & {*words[:-2]}):
                yield Case(self._sentence(["{wildcard}", *words[-2:]]), samples, _has_an_intent)

    def _sentence(self, parts: list[str]) -> atros.Recognizer:
        return self._recognizer({"intents": {"read": " ".join(parts)}})

    def _command(self, templates: list[str] | str) -> atros.Recognizer:
        return self._recognizer({"intents": {"command": templates}})

    def _against_two_tasks(self, noises: list[Floats]) -> Iterator[Case]:
        for recognizer in atros.Recognizer("tasks/home", self._model), self._commands:
            yield from (Case(recognizer, samples, is_voice=False) for samples in noises)

    def _recognizer(self, task: dict[str, Any]) -> atros.Recognizer:
        with warnings.catch_warnings(action="ignore", category=atros.AtrosWarning):  # of entries that sound alike
            return atros.Recognizer(atros.Task.from_yaml(yaml.safe_dump(task)), self._model)


NAMES = [name for name in vars(Sets) if not name.startswith("_")]


def _spelt(data: Data) -> Iterator[tuple[str, str, Floats]]:
    """The slot type, the value and the samples of AN4's test utterances that one slot can hold."""
    for utterance, samples in data.recordings("an4"):
        words = str(utterance.text).split()
        if all(len(word) == 1 for word in words):
            yield "letters", "".join(words).upper(), samples
        elif all(word in DIGITS for word in words):
            yield "digits", "".join(DIGITS[word] for word in words), samples


def _with_their_slots(recognizer: atros.Recognizer, speech: Iterable[Recording]) -> Iterator[Case]:
    return (Case(recognizer, samples, partial(_has_slots, utterance.slots)) for utterance, samples in speech)


def _unwanted(recognizer: atros.Recognizer, speech: Iterable[Recording]) -> Iterator[Case]:
    return (Case(recognizer, samples) for _, samples in speech)


def _has_slots(slots: object, result: atros.Result) -> bool:
    return result.slots == slots


def _has_text(text: str | None, result: atros.Result) -> bool:
    return result.text == text


def _has_an_intent(result: atros.Result) -> bool:
    return result.intent is not None


def _is_translated(order: Utterance, result: atros.Result) -> bool:
    return carries_the_order(Trial(order, result))
