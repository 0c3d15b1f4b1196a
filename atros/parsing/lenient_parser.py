"""Typed text that may be polite, paraphrased or corrected, or hold several commands."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from atros.base.lazy import cached_property
from atros.base.native import decoded, lib
from atros.language.meaning import INTENT, LABEL
from atros.language.transducer import SYMBOL_SEPARATOR, Transducer
from atros.parsing.parser import Parser
from atros.parsing.results import rejected
from atros.result import Result
from atros.search.settings import Settings

_TOO_FAR = "the words differ too much from the task's; raise the tolerance"
_PREFERENCE = 100.0  # nats, which outweigh any paraphrase


class LenientParser:
    def __init__(
        self,
        grammar: Transducer,
        lenient: Callable[[], Transducer],
        parser_of: Callable[[Transducer], Parser],
        settings: Settings,
    ) -> None:
        """`lenient` is called only when it is first needed."""
        self._plain = parser_of(grammar)
        self._lenient = lenient
        self._parser_of = parser_of
        self._settings = settings

    def parse(self, text: str) -> Result:
        """Only the grammar's own sentences are used to explain a mismatch."""
        plain = self._plain.parse(text)
        if plain.complete and self._settings.max_commands == 1:  # otherwise a wildcard may have taken a second command
            return plain
        result = self._parser.parse(text) if self._parser else plain
        if not result.complete:
            return plain
        if not (result.accepted and self._settings.tolerance) or plain.accepted:
            return result
        if result.confidence < 0.5:
            return rejected(result, _TOO_FAR)
        others = (parser.parse(text) for parser in self._biased_parsers)
        if any(
            other.accepted and (other.commands, other.labels) != (result.commands, result.labels) for other in others
        ):
            return replace(rejected(result, decoded(lib.atros_ambiguous)), confidence=0.0)
        return result

    @cached_property
    def _parser(self) -> Parser | None:
        transducer = self._lenient()
        return None if transducer is self._plain.transducer else self._parser_of(transducer)

    @cached_property
    def _biased_parsers(self) -> list[Parser]:
        """One prefers the first intent, and one the last. So if a paraphrase fits two intents, they will disagree."""
        assert self._parser
        transducer = self._parser.transducer
        symbols = (output.split(SYMBOL_SEPARATOR) for output in transducer.outputs)
        names_a_meaning = np.array([any(symbol.startswith((INTENT, LABEL)) for symbol in each) for each in symbols])
        ranks = names_a_meaning.cumsum()
        biases = [_PREFERENCE * rank * names_a_meaning for rank in (ranks, ranks[-1] - ranks)]
        weights = [(transducer.weight - bias[transducer.output]).astype(np.float32) for bias in biases]
        return [self._parser_of(replace(transducer, weight=weight)) for weight in weights]
