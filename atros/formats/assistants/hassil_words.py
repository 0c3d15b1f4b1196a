"""The words of Home Assistant's sentences. They may touch a slot, and they remember how they were written."""

from itertools import groupby

from atros.grammar.verbaliser import Verbaliser
from atros.language.grammar import Emit, Expression, Sequence, Word, one_of
from atros.language.meaning import JOIN, written
from atros.language.transducer import Output
from atros.lexicon.lexicon import spelling

POSSESSIVE = "'s"

_PUNCTUATION = '.,;:!?¿¡"'  # hassil passes over it


class HassilVerbaliser(Verbaliser):
    def note_on(self, name: str) -> Output:
        return (written(name),)

    def _of_touching(self, run: list[Expression]) -> tuple[Expression, ...]:
        said: list[Expression] = []
        for is_text, group in groupby(run, key=lambda item: isinstance(item, Word)):
            items = list(group)
            texts = "".join(item.text for item in items if isinstance(item, Word)).split()
            for part in [Sequence(tuple(self._noted(text, bool(said)) for text in texts))] if is_text else items:
                said += [Emit((JOIN,)), part] if said else [part]
        return tuple(said)

    def _noted(self, token: str, follows_a_slot: bool) -> Expression:
        token = token.strip(_PUNCTUATION)
        plain = spelling(token)
        if follows_a_slot and plain == "s" and self.language == "en":
            ways: list[tuple[str, ...]] = [(POSSESSIVE,), (plain,)]
        elif plain.strip("'").isalpha() and plain != plain.strip("'"):  # dictionaries list l' and 's as words
            ways = [(plain,)]
        else:
            ways = self._readings(token) or [()]
        notes = ([] if " ".join(way) == plain else [Emit((written(token, len(way)),))] for way in ways)
        return one_of((Sequence((*map(Word, way), *note)), None) for way, note in zip(ways, notes, strict=True))
