"""The meaning of a path through a lenient grammar."""

from atros.language.meaning import Meaning, interpret
from atros.language.transducer import Transducer
from atros.phrasing.boundaries import Boundaries
from atros.phrasing.corrections import Corrector
from atros.phrasing.reparsing import Reparser
from atros.phrasing.sentence import EDITING_TERM, Sentence
from atros.result import Word


class Interpreter:
    def __init__(self, transducer: Transducer, language: str, max_commands: int, reparser: Reparser | None) -> None:
        self._reparser = reparser
        self._corrector = Corrector(transducer, language)
        self._boundaries = Boundaries(language)
        self._max_commands = max_commands

    def interpret(self, sentence: Sentence) -> tuple[list[Word], Meaning]:
        """The words are those that are left after any corrections."""
        terms = [word for word, label in zip(sentence.words, sentence.labels, strict=True) if label == EDITING_TERM]
        meaning = self._meaning(sentence)
        objection = self._boundaries.objection(sentence, meaning)
        if terms:
            sentence = Sentence.of_commands([self._corrector.corrected(command) for command in sentence.commands()])
            meaning = self._meaning(sentence)
            # A correction drops words, so it is only as sure as the term that calls for it.
            meaning.price *= min(term.confidence for term in terms)
        meaning.objection = meaning.objection or objection
        if (count := len(meaning.intents)) > self._max_commands:
            meaning.objection = f"heard {count} commands; max_commands is {self._max_commands}"
        return sentence.words, meaning

    def _meaning(self, sentence: Sentence) -> Meaning:
        return self._reparser.meaning(sentence) if self._reparser else interpret(sentence.outputs)
