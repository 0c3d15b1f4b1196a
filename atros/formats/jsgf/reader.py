"""Reads a JSGF grammar, with the files that it imports."""

from itertools import pairwise
from pathlib import Path

from atros.base.errors import StrPath, blame, require
from atros.formats.jsgf.tokens import MAX_FILES, TOO_MANY_FILES, Cursor, Token, read_tokens
from atros.formats.tags import Tag, read_tag
from atros.language.compiler import compile_grammar
from atros.language.grammar import (
    EMPTY,
    VOID,
    Choice,
    Emit,
    Expression,
    Reference,
    Repeat,
    Sequence,
    Word,
    one_of,
    sequence,
)
from atros.language.meaning import OPEN
from atros.language.transducer import Transducer
from atros.language.values import CLOSE

_SPECIAL_RULES: dict[str, Expression] = {"NULL": EMPTY, "VOID": VOID}
_EXTENSIONS = (".gram", ".jsgf")


def read_jsgf(path: StrPath, sources: list[Path] | None = None) -> Transducer:
    """The union of the file's public rules. The files that it imports are added to `sources`."""
    with blame(path):
        grammars: list[_Grammar] = []
        main = _Grammar(Path(path), grammars)
        rules: dict[str, Expression] = {}
        for grammar in grammars:  # grows as imports are met
            rules |= grammar.parse()
        if sources is not None:
            sources += [grammar.path for grammar in grammars[1:]]
        require(main.public, "no rule is public; write 'public' before the rule that a sentence must match")
        return compile_grammar(Choice(tuple(map(Reference, main.public))), rules)


class _Grammar(Cursor):
    """One file. Its rule names are known before it is parsed, so files may import each other."""

    def __init__(self, path: Path, grammars: list["_Grammar"]) -> None:
        require(len(grammars) < MAX_FILES, TOO_MANY_FILES)
        super().__init__(path, read_tokens(path))
        self.identity = path.resolve()
        self.name = path.stem
        self._grammars = grammars
        # Rules from all files go into one table, and files in different packages may share a name.
        namesakes = sum(grammar.path.stem == path.stem for grammar in grammars)
        self.prefix = f"{path.stem}{'*' * namesakes}." if grammars else ""
        self._imports: list[tuple[str, _Grammar, str]] = []  # the grammar's name, the grammar, and a rule or *
        self.defined: set[str] = set()
        self.public: dict[str, None] = {}  # a set in written order
        for index, (name, after) in enumerate(pairwise(self._tokens)):
            if (name.kind, after.kind) == ("rule", "="):
                if name.text in self.defined or name.text in _SPECIAL_RULES:
                    raise self._error(f"<{name.text}> is already defined; join the two with | or rename one", name)
                self.defined.add(name.text)
                if self._tokens[index - 1][:2] == ("word", "public"):
                    self.public[name.text] = None
        grammars.append(self)

    def parse(self) -> dict[str, Expression]:
        rules = {}
        while not self._accept("end"):
            if self._accept("word", "grammar"):
                self.name = self._expect("word", "the grammar's name").text
            elif self._accept("word", "import"):
                self._import(self._expect("rule", "<grammar.rule> or <grammar.*>"))
            else:
                self._accept("word", "public")
                name = self._expect("rule", "a rule such as 'public <name> = words;'").text
                self._expect("=", "=")
                rules[self.prefix + name] = self._choice(depth=0)
            self._expect(";", ";")
        return rules

    def _choice(self, depth: int) -> Expression:
        self._check_depth(depth)
        line = self._next.line
        alternatives: list[tuple[Expression, float | None]] = []
        while not alternatives or self._accept("|"):
            weight = self._weight()
            alternatives.append((self._sequence(depth), weight))
        with blame(self.path, line):  # the standard wants a weight on all or none, but Sphinx fills in 1
            return one_of(alternatives)

    def _weight(self) -> float | None:
        if not (token := self._accept("weight")):
            return None
        try:
            return float(token.text.strip().rstrip("fFdD"))  # Java's suffixes
        except ValueError:
            raise self._error(f"/{token.text}/ is not a weight; write a number such as /0.5/", token) from None

    def _sequence(self, depth: int) -> Expression:
        items = []
        while item := self._item(depth):
            while operator := self._accept("*") or self._accept("+") or self._accept("tag"):
                if operator.kind != "tag":
                    item = Repeat(item, min=1 if operator.kind == "+" else 0)
                elif tag := operator.text.strip():
                    item = _tagged(item, read_tag(tag))
            items.append(item)
        if not items:
            raise self._unexpected("a word, a <rule> or a group (<NULL> stands for nothing)")
        return sequence(items)

    def _item(self, depth: int) -> Expression | None:
        if token := self._accept("word"):
            return Word(token.text)
        if token := self._accept("quoted"):
            return Sequence(tuple(map(Word, token.text.split())))
        if token := self._accept("rule"):
            if self._next.kind == "=":
                raise self._error(f"the rule before <{token.text}> is not finished; end it with ;", token)
            return _SPECIAL_RULES.get(token.text) or self._reference(token)
        if token := self._accept("(") or self._accept("["):
            inner = self._choice(depth + 1)
            closer = ")" if token.kind == "(" else "]"
            self._expect(closer, f"{closer} for the {token.kind} on line {token.line}")
            return inner if closer == ")" else Repeat(inner, 0, 1)
        return None

    def _reference(self, token: Token) -> Reference:
        qualifier, _, rule = token.text.rpartition(".")
        if rule in self.defined and _qualifies(qualifier, self.name):
            return Reference(self.prefix + rule, self.path, token.line)
        owners = {
            grammar: name
            for name, grammar, imported in self._imports
            if _qualifies(qualifier, name) and imported in (rule, "*") and rule in grammar.public
        }
        if len(owners) > 1:
            choices = " or ".join(f"<{name}.{rule}>" for name in owners.values())
            raise self._error(f"more than one import has <{rule}>; write {choices}", token)
        if not owners and not qualifier:
            known = [r for _, grammar, imported in self._imports for r in grammar.public if imported in (r, "*")]
            raise Reference(rule, self.path, token.line).undefined([*self.defined, *known, *_SPECIAL_RULES])
        owner = next(iter(owners)) if owners else self._import(token)  # a full name needs no import line
        return Reference(owner.prefix + rule, self.path, token.line)

    def _import(self, token: Token) -> "_Grammar":
        name, _, rule = token.text.rpartition(".")
        if not all(name.split(".")) or "/" in name or "\\" in name:
            raise self._error(f"<{token.text}> names no grammar; write <grammar.rule> or <grammar.*>", token)
        grammar = self if name == self.name else self._load(name, token)
        if rule != "*" and rule not in grammar.public:
            if rule in grammar.defined:
                raise self._error(f"<{rule}> is private to {grammar.path.name}; mark it public there", token)
            raise Reference(token.text, self.path, token.line).undefined(f"{name}.{r}" for r in grammar.public)
        self._imports.append((name, grammar, rule))
        return grammar

    def _load(self, name: str, token: Token) -> "_Grammar":
        """Look beside this file, and under the root of its package."""
        folder = self.path.parent
        parts = name.split(".")
        root = folder.joinpath(*[".."] * self.name.count("."))
        for stem in (folder.joinpath(*parts), root.joinpath(*parts), folder / name, folder / parts[-1]):
            for extension in _EXTENSIONS:
                path = Path(f"{stem}{extension}")
                if path.is_file():
                    identity = path.resolve()
                    known = next((grammar for grammar in self._grammars if grammar.identity == identity), None)
                    return known or _Grammar(path, self._grammars)
        raise self._error(f"the grammar {name} is not found; put {parts[-1]}.gram beside this file", token)


def _tagged(item: Expression, tag: Tag) -> Expression:
    for slot in tag.captures:
        item = Sequence((Emit((OPEN + slot,)), item, Emit((CLOSE,))))
    return Sequence((item, Emit(tag.output))) if tag.output else item


def _qualifies(qualifier: str, grammar: str) -> bool:
    """A rule may be named alone, with its grammar, or with its grammar and package."""
    return qualifier in ("", grammar, grammar.rpartition(".")[2])
