"""Reads a JSGF grammar, with the files that it imports."""

from itertools import pairwise
from pathlib import Path

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.formats.jsgf.tokens import MAX_FILES, TOO_MANY_FILES, Cursor, Token, read_tokens, warning
from atros.formats.tags import Tag, read_tag
from atros.grammar.written_task import Diagnostic, WrittenTask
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
from atros.language.values import CLOSE

_SPECIAL_RULES: dict[str, Expression] = {"NULL": EMPTY, "VOID": VOID}
_MAKE_PUBLIC = "write 'public' before the rule that a sentence must match"
_EXTENSIONS = (".gram", ".jsgf")


def read_jsgf(path: StrPath) -> WrittenTask:
    """The union of the file's public rules."""
    with blame(path):
        grammars: list[_Grammar] = []
        main = _Grammar(Path(path), grammars)
        rules: dict[str, Expression] = {}
        for grammar in grammars:  # grows as imports are met
            rules |= grammar.parse()
        if main.missing_import and not main.public:
            raise main.missing_import
        entries = list(main.public) or main.outermost_rules()
        _check_references(entries, grammars)
        transducer = compile_grammar(Choice(tuple(map(Reference, entries))), rules)
    diagnostics = [diagnostic for grammar in grammars for diagnostic in grammar.diagnostics]
    return WrittenTask(transducer, [grammar.path for grammar in grammars], diagnostics=diagnostics)


def _check_references(entries: list[str], grammars: list["_Grammar"]) -> None:
    """As in PocketSphinx, an undefined rule matters only if a sentence can lead to it."""
    uses = {name: used for grammar in grammars for name, used in grammar.uses.items()}
    reached = set(entries)
    pending = list(entries)
    while pending:
        new = uses[pending.pop()] - reached
        reached |= new
        pending += new
    for grammar in grammars:
        for rule, error in grammar.undefined:
            if rule in reached:
                raise grammar.missing_import or error
            grammar.warn(f"<{rule}> is never used, and in it {error.cause}", error.line)


class _NotFoundError(AtrosError):
    """An imported grammar has no file."""


class _Grammar(Cursor):
    """One file. Its rule names are known before it is parsed, so files may import each other."""

    def __init__(self, path: Path, grammars: list["_Grammar"]) -> None:
        require(len(grammars) < MAX_FILES, TOO_MANY_FILES)
        tokens, ignored = read_tokens(path)
        super().__init__(path, tokens)
        if not grammars and all(token.kind not in ("=", ";") for token in tokens):
            cause = "there is no JSGF rule here; write one such as 'public <name> = words;'"
            raise AtrosError(cause, path, tokens[0].line)
        self.identity = path.resolve()
        self.name = path.stem
        self._grammars = grammars
        # Rules from all files go into one table, and files in different packages may share a name.
        namesakes = sum(grammar.path.stem == path.stem for grammar in grammars)
        self.prefix = f"{path.stem}{'*' * namesakes}." if grammars else ""
        self._imports: list[tuple[str, _Grammar, str]] = []  # the grammar's name, the grammar, and a rule or *
        self._rule = ""  # the one that is being parsed
        self.uses: dict[str, set[str]] = {}  # the rules that each refers to
        self.undefined: list[tuple[str, AtrosError]] = []  # each with the rule that it is found in
        self.missing_import: AtrosError | None = None
        self.diagnostics: list[Diagnostic] = []
        for token in ignored[:1]:
            self.warn(f"text between rules, such as this {token.text[0]}, is ignored; put // before it", token.line)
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
                self._import_line(self._expect("rule", "<grammar.rule> or <grammar.*>"))
            else:
                self._accept("word", "public")
                name = self._expect("rule", "a rule such as 'public <name> = words;'").text
                self._expect("=", "=")
                self._rule = self.prefix + name
                self.uses[self._rule] = set()
                rules[self._rule] = self._choice(depth=0)
            self._expect(";", ";")
        return rules

    def outermost_rules(self) -> list[str]:
        """They stand in for public rules, since Sphinx lets the program name any rule."""
        inner = {name for rule, used in self.uses.items() for name in used if name != rule}
        names = [name for name in self.uses if name not in inner]
        require(names, f"no rule is public; {_MAKE_PUBLIC}")
        self.warn(f"no rule is public, so a sentence may match <{'> or <'.join(names)}>; {_MAKE_PUBLIC}", 1)
        return names

    def warn(self, message: str, line: int | None) -> None:
        self.diagnostics.append(warning(message, line, self.path if self.prefix else None))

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

    def _reference(self, token: Token) -> Expression:
        qualifier, _, rule = token.text.rpartition(".")
        if rule in self.defined and _qualifies(qualifier, self.name):
            return self._use(self.prefix + rule, token)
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
            error = Reference(rule, self.path, token.line).undefined([*self.defined, *known, *_SPECIAL_RULES])
            self.undefined.append((self._rule, error))
            return VOID
        owner = next(iter(owners)) if owners else self._import(token)  # a full name needs no import line
        return self._use(owner.prefix + rule, token)

    def _use(self, name: str, token: Token) -> Reference:
        self.uses[self._rule].add(name)
        return Reference(name, self.path, token.line)

    def _import_line(self, token: Token) -> None:
        try:
            self._import(token)
        except _NotFoundError as error:  # which matters only if one of its rules is needed
            self.missing_import = self.missing_import or error
            self.warn(error.cause, token.line)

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
        raise _NotFoundError(
            f"the grammar {name} is not found; put {parts[-1]}.gram beside this file", self.path, token.line
        )


def _tagged(item: Expression, tag: Tag) -> Expression:
    for slot in tag.captures:
        item = Sequence((Emit((OPEN + slot,)), item, Emit((CLOSE,))))
    return Sequence((item, Emit(tag.output))) if tag.output else item


def _qualifies(qualifier: str, grammar: str) -> bool:
    """A rule may be named alone, with its grammar, or with its grammar and package."""
    return qualifier in ("", grammar, grammar.rpartition(".")[2])
