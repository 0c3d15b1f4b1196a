"""Where sentences have ranks, a command means what the best parse of its words means, whichever path found them."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile

from atros.language.meaning import OBJECTION, PRICE, RANK, Meaning, Outputs, interpret
from atros.language.ranking import Ranker
from atros.language.transducer import NONE
from atros.language.writing import WRITTEN_LABEL, as_written
from atros.phrasing.sentence import Sentence
from atros.result import WILDCARD

_PARSES_KEPT = 256


class Reparser:
    def __init__(self, ranker: Ranker, is_needed: bool) -> None:
        """It is not needed for paths that the ranker has found itself."""
        self._ranker, self._is_needed = ranker, is_needed
        self._best_parse = lru_cache(_PARSES_KEPT)(self._parse)

    def meaning(self, sentence: Sentence) -> Meaning:
        """With a label that says how the sentence is written, if that is not as it is said."""
        if self._is_needed:
            sentence = Sentence.of_commands([self._reparsed(command) for command in sentence.commands()])
        meaning = interpret(sentence.outputs)
        words = [word.word for word in sentence.words]
        text = as_written(words, sentence.outputs, meaning.spans)
        if text != " ".join(words):
            meaning.labels.append(WRITTEN_LABEL + text)
        for span in meaning.spans:
            if WILDCARD in words[span.first : span.last]:
                meaning.refusal = f"the words of '{span.slot}' are not known; a wildcard can hear only English"
        return meaning

    def _reparsed(self, command: Sentence) -> Sentence:
        """A path keeps its own parse if that differs only in entries, so that those which sound alike still compete."""
        first = len(list(takewhile(NONE.__eq__, command.labels)))  # a connector is no part of the command
        parse = self._best_parse(tuple(word.word for word in command.words[first:]))
        best = [(first + place, output) for place, output in parse]
        if not best or interpret(command.outputs).refusal or _shape(best) == _shape(command.outputs):
            return command
        return replace(command, outputs=[(0, _symbols(command.outputs, PRICE, OBJECTION)), *best])

    def _parse(self, words: tuple[str, ...]) -> Outputs:
        outputs = []
        said = 0
        for edge, arc in self._ranker.walk_words(words).moves:
            outputs.append((said, self._ranker.transducer.output_of(arc)))
            said += edge != NONE
        return outputs


def _symbols(outputs: Outputs, *kinds: str) -> tuple[str, ...]:
    return tuple(symbol for _, output in outputs for symbol in output if symbol.startswith(kinds))


def _shape(outputs: Outputs) -> Hashable:
    return _symbols(outputs, RANK), tuple((span.slot, span.first, span.last) for span in interpret(outputs).spans)
