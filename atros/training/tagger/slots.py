"""Finds the words of each slot's value and the grammar that reads them, and so turns a sentence into an example."""

import re
import warnings
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache
from typing import Any

from atros.base.errors import AtrosError, AtrosWarning, blame, require
from atros.grammar.verbaliser import Verbaliser
from atros.language.meaning import INTENT, fixed_slot
from atros.language.tokens import words_of
from atros.language.transducer import LIST_PREFIX
from atros.training.categories import Phrase
from atros.training.tagger.classes import CALL, OUTSIDE, Example
from atros.training.tagger.sentences import UNSAID, Mention, Sentence
from atros.training.tagger.slot_grammars import SlotGrammar, typed_grammars
from atros.training.tagger.written import WrittenSource

_Use = tuple[Phrase, Mention]  # a mention with its words

_LOOKED_AT = 200  # distinct uses of a slot, to find its type
_SHARE_OF_VALUES, _SHARE_OF_NUMBERS = 0.5, 0.9  # that a type must read. Words without values are weaker evidence


class Slots:
    """A slot has the task's grammars, or else a type that fits its values, or a list of them, or else plain words."""

    def __init__(
        self, sentences: Sequence[Sentence], language: str, members: Container[Phrase], written: WrittenSource | None
    ) -> None:
        """The slots that the `members` of categories fill are left to those."""
        self._language = language
        self._ways = cache(Verbaliser(language).ways_to_say)
        self._grammars = dict(written.grammars) if written else {}
        samples = written.sentences if written else []
        self._fixed = [(each.slot, each.value) for one in samples for each in one.mentions if each.place == UNSAID]
        uses = defaultdict[str, dict[str, _Use]](dict)
        for sentence in [*sentences, *samples]:
            for mention in sentence.mentions:
                if words := sentence.words_of(mention):
                    uses[mention.slot][f"{words}{mention.value!r}"] = words, mention
        self._types = dict[str, SlotGrammar]()
        for slot, found in uses.items():
            if not (self._grammars.get(slot) or any(_is_member(*use, members) for use in found.values())):
                self._grammars[slot] = self._infer(slot, list(found.values()))
        self._add_numbers(
            sentences, {slot: list(uses[slot].values()) for slot in uses if self._grammars.get(slot) == []}
        )

    @property
    def grammars(self) -> dict[str, SlotGrammar]:
        """By token."""
        return {grammar.token: grammar for some in self._grammars.values() for grammar in some}

    def example(self, sentence: Sentence) -> Example:
        words, tags = list(sentence.words), [OUTSIDE] * len(sentence.words)
        ending = [INTENT + sentence.intent] if sentence.intent else []
        with blame(sentence.path, sentence.line):
            placed = self._placed(sentence)
            for place, mention in sorted(placed, key=lambda pair: (-pair[0].start, pair[1].slot)):
                at = slice(place.start, place.stop)
                if not place:
                    ending += fixed_slot(mention.slot, mention.value)
                elif grammar := self._grammar_for(sentence.words[at], mention, sentence):
                    words[at], tags[at] = [grammar.token], [f"{CALL}-{mention.slot}"]
                else:
                    tags[at] = [f"{'I' if index else 'B'}-{mention.slot}" for index in range(len(place))]
        return Example(tuple(words), tuple(tags), tuple(ending))

    def _infer(self, slot: str, uses: list[_Use]) -> list[SlotGrammar]:
        valued = [(words, mention) for words, mention in uses if mention.value is not None]
        if not valued:
            return []
        if all(_is_in(mention.value, words, mention.place is not None) for words, mention in valued):
            if not any(_has_figures(mention.value) for _, mention in valued):
                return []
            return self._shared(self._type_of(valued[:_LOOKED_AT]))
        return self._shared(self._type_of(valued[:_LOOKED_AT])) or [
            SlotGrammar(f"{LIST_PREFIX}{slot} ", self._language)
        ]

    def _add_numbers(self, sentences: Sequence[Sentence], plain: dict[str, list[_Use]]) -> None:
        """Types the plain slots that hold only numbers, unless the type would also claim those of titles or times."""
        numbers = next(typed_grammars(self._language), None)
        slots = [
            slot for slot, uses in plain.items() if numbers and _are_numbers(numbers, [words for words, _ in uses])
        ]
        mentions = [(sentence, mention) for sentence in sentences for mention in sentence.mentions if mention.place]
        is_typed = [
            mention.slot in slots or bool(self._grammars.get(mention.slot))
            for sentence, mention in mentions
            if any(map(str.isdigit, sentence.words_of(mention)))
        ]
        if sum(is_typed) >= _SHARE_OF_NUMBERS * len(is_typed):
            self._grammars |= {slot: self._shared(numbers) for slot in slots}

    def _shared(self, grammar: SlotGrammar | None) -> list[SlotGrammar]:
        """Slots of one type have one token, so that the CRF tells them apart, and not the n-gram."""
        return [self._types.setdefault(grammar.name, grammar)] if grammar else []

    def _type_of(self, uses: list[_Use]) -> SlotGrammar | None:
        """That which gives most values. It tells 1234 from "1234" only to break a tie."""
        best, most = None, (_SHARE_OF_VALUES * len(uses), -1)
        for grammar in typed_grammars(self._language):
            found = [(mention.value, list(_read(grammar, words, mention))) for words, mention in uses]
            exact = sum(any(content == wanted for _, content in some) for wanted, some in found)
            if exact == len(uses):
                return grammar
            if (fit := (sum(bool(some) for _, some in found), exact)) > most:
                best, most = grammar, fit
        return best

    def _placed(self, sentence: Sentence) -> list[tuple[range, Mention]]:
        """The longest words choose first, so that the size "medium" is not taken from "medium roast"."""
        placed = []
        taken = set[int]()
        choices = [(self._places(sentence.words, mention), mention) for mention in sentence.mentions]
        for places, mention in sorted(choices, key=lambda pair: -max(map(len, pair[0]), default=0)):
            place = next((each for each in places if taken.isdisjoint(each)), None)
            if place is None and mention.place is None:
                cause = f"no words of 'text' say {mention.value!r}, the value of the slot {mention.slot}"
                raise AtrosError(f"{cause}; correct the value, or mark its words in 'tags'")
            if place is not None:  # of slots that nest, only the outer one is learnt
                placed.append((place, mention))
                taken.update(place)
        return placed

    def _places(self, words: Phrase, mention: Mention) -> list[range]:
        """Where it may be, the likeliest first."""
        if mention.place is not None:
            return [mention.place]
        grammars = self._grammars.get(mention.slot, [])
        read = [place for grammar in grammars for place, _ in _read(grammar, words, mention)]
        longest = max(map(len, self._ways(_text(mention.value))), default=0)
        spans = (range(first, last) for last in range(len(words) + 1) for first in range(max(last - longest, 0), last))
        said = [place for place in spans if self._says(words[place.start : place.stop], mention.value)]
        fixed = [UNSAID] if (mention.slot, mention.value) in self._fixed else []
        return sorted(read + said, key=lambda place: (-len(place), place.start)) + fixed

    def _says(self, words: Phrase, content: Any) -> bool:
        """Whether they are the value itself, however either is written."""
        return not set(self._ways(" ".join(words))).isdisjoint(self._ways(_text(content)))

    def _grammar_for(self, words: Phrase, mention: Mention, sentence: Sentence) -> SlotGrammar | None:
        """The one that reads the words. If none does, the first learns them."""
        grammars = self._grammars.get(mention.slot, [])
        if own := next((grammar for grammar in grammars if words == (grammar.token,)), None):
            return own
        text = " ".join(words)
        readings = [(reading, grammar) for grammar in grammars if (reading := grammar.reading(words))]
        for reading, grammar in sorted(readings, key=lambda pair: bool(pair[0].refusal))[:1]:
            require(not reading.refusal, f"the slot {mention.slot} refuses '{text}': {reading.refusal}; correct it")
            label = mention.value
            if not (label is None or _is_same(reading.value, label) or self._says(words, label)):
                cause = f"the slot {mention.slot} will read '{text}' as {reading.value!r}, and not {mention.value!r}"
                warnings.warn(str(AtrosError(cause, sentence.path, sentence.line)), AtrosWarning, stacklevel=2)
            return grammar
        if not grammars:
            return None
        for way in self._ways(text) or [words]:
            if mention.value is not None or all(way != phrase for phrase, _ in grammars[0].added):
                grammars[0].add(way, text if mention.value is None else mention.value)
        return grammars[0]


def _read(grammar: SlotGrammar, words: Phrase, mention: Mention) -> Iterator[tuple[range, Any]]:
    """The places at which the grammar gives the mention's value, with its own form of that value."""
    for first in range(len(words) if mention.place is None else 1):
        for length, content, refusal in grammar.readings(words[first:]):
            if not refusal and _is_same(content, mention.value) and (mention.place is None or length == len(words)):
                yield range(first, first + length), content


def _is_member(words: Phrase, mention: Mention, members: Container[Phrase]) -> bool:
    return words in members or tuple(words_of(str(mention.value))) in members


def _are_numbers(numbers: SlotGrammar, phrases: list[Phrase]) -> bool:
    """Figures that are mostly long, or have a leading zero, are codes, years or times, which are said in other ways."""
    figures = [text for text in map(" ".join, phrases) if text.isdigit()]
    if any(re.match(r"0\d", text) for text in figures) or 2 * sum(len(text) > 2 for text in figures) > len(figures):
        return False
    readings = [numbers.reading(phrase) for phrase in phrases[:_LOOKED_AT]]
    return sum(bool(each and not each.refusal) for each in readings) >= _SHARE_OF_NUMBERS * len(readings)


def _text(content: Any) -> str:
    return str(int(content) if isinstance(content, float) and content.is_integer() else content)


def _is_same(content: Any, label: Any) -> bool:
    """A label may write 10 as 10.0 or "10", and a name in any case."""
    return content == label if isinstance(content, dict) else _text(content).lower() == _text(label).lower()


def _has_figures(content: Any) -> bool:
    return any(map(str.isdigit, str(content)))


def _is_in(content: Any, words: Phrase, is_all: bool) -> bool:
    """Whether the value is text that stands among the words, or that `is_all` of them."""
    wanted, said = (f" {' '.join(words_of(text))} " for text in (str(content), " ".join(words)))
    return isinstance(content, str) and (wanted == said if is_all else wanted in said)
