"""Text normalisation: from a template as written to spoken words. `light[s]` is joined up, and `3D` is read out."""

from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path

from atros.base.errors import AtrosError, blame, require
from atros.grammar.template import SPACE, Joinable
from atros.language.grammar import MAX_NESTING, Choice, Expression, Permutation, Reference, Sequence, Word
from atros.language.transducer import Output
from atros.lexicon.lexicon import spelling
from atros.lexicon.spoken import plain_words, readings

_MOST_WAYS = 16
_MAX_FORMS = 20_000  # that the affixes of one template may make
_MAX_TOKEN = 500  # characters or touching items; the work on one token grows with the square of its length


class Verbaliser:
    """A token that is `pronounced` by the task stays one word. `rules` are as written, since they can be affixes."""

    def __init__(self, language: str, pronounced: Container[str] = (), rules: Mapping[str, Expression] = {}) -> None:
        self.language, self._pronounced, self._rules = language, pronounced, rules
        self._tokens: dict[str, tuple[Expression, ...]] = {}
        self._forms = 0

    def of_name(self, name: str) -> tuple[Expression, ...]:
        """Plain text, in which no character is notation."""
        items: list[Expression] = []
        for token in name.split():
            items += self._tokens.get(token) or self._of_token(token)
        return tuple(items)

    def ways_to_say(self, name: str) -> list[tuple[str, ...]]:
        """The first few sentences of `of_name`."""
        if words := plain_words(name, self.language):
            return [words]
        ways: list[tuple[str, ...]] = [()]
        for token in name.split():
            ways = [way + more for more in self._readings(token) or [()] for way in ways][:_MOST_WAYS]
        return [way for way in ways if way]

    def of_template(self, written: Expression, path: Path | None, line: int | None) -> Expression:
        self._forms = 0
        with blame(path, line):
            return self._say([written], 0)

    def note_on(self, name: str) -> Output:
        """What a list's entry gives besides its value."""
        return ()

    def _of_token(self, token: str) -> tuple[Expression, ...]:
        words = [tuple(map(Word, way)) for way in self._readings(token)] or [()]
        self._tokens[token] = words[0] if len(words) == 1 else (Choice(tuple(map(Sequence, words))),)
        return self._tokens[token]

    def _readings(self, token: str) -> list[tuple[str, ...]]:
        if len(token) > _MAX_TOKEN:
            raise AtrosError(f"'{token[:20]}...' has over {_MAX_TOKEN} characters; put spaces between its words")
        written = spelling(token)
        for form in written, written.strip('.,;:!?¿¡"()'):
            if form in self._pronounced:
                return [(form,)]
        ways = readings(token, self.language)
        if len(ways) == 1 or ways[:1] == [(token,)]:  # a plain word, such as "a", is not also a letter or abbreviation
            return ways[:1]
        return [way for way in ways if not (way[0].endswith(".") and (way[0][:-1], *way[1:]) in ways)]

    def _say(self, written: Iterable[Expression], depth: int) -> Expression:
        require(depth <= 2 * MAX_NESTING, "a word here has no end; put spaces between its parts")
        said = [item for run in _runs(list(_flat(written))) for item in self._say_run(run, depth + 1)]
        return said[0] if len(said) == 1 else Sequence(tuple(said))

    def _say_run(self, run: list[Expression], depth: int) -> tuple[Expression, ...]:
        """Items that touch are written out once for each alternative among them."""
        for place, item in enumerate(run):
            before, after = run[:place], run[place + 1 :]
            if isinstance(item, Choice):
                self._count(len(item.items) if len(run) > 1 else 0)
                return (Choice(tuple([self._say([*before, one, *after], depth) for one in item.items]), item.weights),)
            if isinstance(item, Reference):
                if item.name not in self._rules:
                    raise item.undefined(self._rules)
                if len(run) == 1:
                    return (item,)
                self._count(1)
                return (self._say([*before, self._rules[item.name], *after], depth),)
        first = run[0]
        if isinstance(first, Permutation):
            return (Permutation(tuple([self._say([part], depth) for part in first.items])),)
        return self._of_touching(run)

    def _of_touching(self, run: list[Expression]) -> tuple[Expression, ...]:
        texts = [item.text for item in run if isinstance(item, Word)]
        return self.of_name("".join(texts)) if texts else (run[0],)

    def _count(self, forms: int) -> None:
        self._forms += forms
        require(self._forms <= _MAX_FORMS, "these affixes make too many words; put spaces between brackets")


def _flat(items: Iterable[Expression]) -> Iterator[Expression]:
    for item in items:
        yield from _flat(item.items) if isinstance(item, Sequence) else (item,)


def _runs(items: list[Expression]) -> Iterator[list[Expression]]:
    """Cut wherever no word can reach across."""
    start = 0
    for cut in range(1, len(items) + 1):
        require(cut - start <= _MAX_TOKEN, "a word here has no end; put spaces between its parts")
        following = (items[place] for place in range(cut, min(cut + _MAX_TOKEN, len(items))))
        if not (_has_letter(reversed(items[start:cut]), -1) and _has_letter(following, 1)):
            yield items[start:cut]
            start = cut


def _has_letter(items: Iterable[Expression], direction: int) -> bool:
    """Whether a letter can be the first thing met."""
    for item in items:
        if isinstance(item, Choice | Sequence):
            ways = [item.items[::direction]] if isinstance(item, Sequence) else [(one,) for one in item.items]
            if any(_has_letter(way, direction) for way in ways):
                return True
            if not _can_vanish(item):
                return False
        else:
            return isinstance(item, Word | Reference | Joinable) and item is not SPACE
    return False


def _can_vanish(item: Expression) -> bool:
    if isinstance(item, Choice):
        return any(map(_can_vanish, item.items))
    return isinstance(item, Sequence) and all(map(_can_vanish, item.items))
