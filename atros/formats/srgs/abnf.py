"""The ABNF notation of SRGS."""

import re
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import AtrosError, blame, require
from atros.formats.jsgf.tokens import Cursor, Token
from atros.formats.srgs.document import SPECIAL_RULES, Document, choice, literal_tag, repeat
from atros.language.grammar import EMPTY, Expression, Repeat, sequence

_HEADER = re.compile(r"\s*((?:/\*(?s:.*?)\*/\s*|//.*\s*)*+)#ABNF[ \t]+1\.0([ \t]+[\w.:-]+)?[ \t]*;[ \t]*(?=\n|\Z)")
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<skipped> //[^\n]* | /\*.*?\*/ | ![\w-]+ )  # the last is the language of an item
    | (?P<mark> [;=|()\[\]~] )
    | :[ ]* " (?P<value> [^"]* ) "
    | (?P<word> (?:[^\s;=|*+?!~$()\[\]<>{}"“”/:] | :(?![ ]*"))++ )
    | \$ (?P<rule> [\w-]+ )
    | \$< (?P<uri> [^<>]* ) >
    | < (?P<angled> [^<>]* ) >
    | ["“] (?P<quoted> [^"”]* ) ["”]
    | \{!\{ (?P<long_tag> .*? ) \}!\}
    | \{ (?!!\{) (?P<tag> [^}]* ) \}
    | / (?P<weight> [^/*\n]+ ) /
    | (?P<stray> \S )
    )""",
    re.VERBOSE | re.DOTALL,
)
# An apostrophe is a quote only in these declarations; elsewhere it is part of a word.
_META = re.compile(r"""\s*(?:meta|http-equiv)\s+("[^"]*"|'[^']*')\s+is\s+("[^"]*"|'[^']*')""")
_ESCAPED = re.compile(r"^[ \t]*tag-format\s*&lt;", re.MULTILINE)
_DECLARATIONS = {"language": "word", "mode": "word", "root": "rule", "tag-format": "angled", "base": "angled"}


def read_abnf(path: Path, text: str) -> Document:
    if not (header := _HEADER.match(text)):
        raise AtrosError("the header is wrong; write '#ABNF 1.0 UTF-8;' on a line of its own", path, 1)
    require(not _ESCAPED.search(text), "this text is escaped for HTML; write < for &lt; and > for &gt;")
    parser = _Parser(path, list(_tokens(path, text.rstrip(), header.end())))
    if header[1]:
        parser.document.warn("a comment comes before the header; move it down", 1)
    parser.parse()
    return parser.document


def _tokens(path: Path, text: str, position: int) -> Iterator[Token]:
    line, counted = 1, 0
    kind = ";"
    while True:
        if kind == ";" and (meta := _META.match(text, position)):
            position = meta.end()
            kind = "meta"
            yield Token(kind, meta[2][1:-1] if meta[1][1:-1] == "base" else "", line)
        if not (match := _TOKEN.match(text, position)):
            break
        group = str(match.lastgroup)
        position = match.end()
        line += text.count("\n", counted, match.start(group))
        counted = match.start(group)
        content = match[group]
        if group == "stray":
            cure = "repeat with <0->, <1-> or <0-1>" if content in "*+?" else "give it its partner"
            raise AtrosError(f"this {content} has no meaning here; {cure}, or put it in quotes", path, line)
        if group != "skipped":
            kind = content if group == "mark" else group.removeprefix("long_")
            yield Token(kind, content, line)
    yield Token("end", "", line)


class _Parser(Cursor):
    def __init__(self, path: Path, tokens: list[Token]) -> None:
        super().__init__(path, tokens)
        self.document = Document(path, "application/srgs")

    def parse(self) -> None:
        while not self._accept("end"):
            with blame(self.path, self._next.line):
                self._statement()
            self._expect(";", ";")

    def _statement(self) -> None:
        document = self.document
        first = self._next
        if self._accept("meta"):
            if first.text:
                document.header["meta base"] = first.text
        elif self._accept("word", "lexicon"):
            self._expect("angled", "<URI>")
            self._media_type()
            document.skip_lexicon(first.line)
        elif first.text in _DECLARATIONS and self._accept("word"):
            require(first.text not in document.header, f"{first.text} is declared twice; remove one")
            require(not document.rules, f"{first.text} is declared after a rule; move it up")
            setting = self._accept("quoted") or self._expect(_DECLARATIONS[first.text], f"the {first.text}")
            document.header[first.text] = setting.text
        elif not self._accept("tag"):  # one in the header only prepares for scripts
            public = bool(self._accept("word", "public"))
            self._accept("word", "private")
            name = self._expect("rule", "a declaration, or a rule such as 'public $name = words;'").text
            self._expect("=", "=")
            document.define(name, self._choice(depth=0), public)

    def _choice(self, depth: int) -> Expression:
        self._check_depth(depth)
        items: list[Expression] = []
        weights = []
        while not items or self._accept("|"):
            weight = self._accept("weight")
            weights.append(weight.text if weight else None)
            items.append(self._sequence(depth))
        return choice(items, weights)

    def _sequence(self, depth: int) -> Expression:
        items = []
        while item := self._item(depth):
            if counts := self._accept("angled"):
                with blame(self.path, counts.line):
                    item = repeat(item, counts.text.partition("/")[0])  # a probability may follow
            items.append(item)
        if not items:
            raise self._unexpected("a word, a $rule or a group ($NULL stands for nothing)")
        return sequence(items)

    def _item(self, depth: int) -> Expression | None:
        if token := self._accept("word") or self._accept("quoted"):
            if token.kind == "word" and re.search(r"(?<!\d):.", token.text):
                self.document.warn(f'{token.text} is read as a word; to give a value, write word:"value"', token.line)
            return self.document.token(token.text)
        if token := self._accept("value"):
            if not self.document.header.get("tag-format", "").startswith("lumenvox"):
                self.document.warn(
                    """word:"value" is read as LumenVox's short tag; write a tag in braces""", token.line
                )
            return literal_tag(" ".join(token.text.split()), token.line)
        if token := self._accept("tag"):
            return self.document.tag(token.text, token.line)
        if token := self._accept("uri"):
            return self.document.reference(token.text, self._media_type(), token.line)
        if token := self._accept("rule"):
            if self._next.kind == "=":
                raise self._error(f"the rule before ${token.text} is not finished; end it with ;", token)
            return SPECIAL_RULES.get(token.text) or self.document.reference(f"#{token.text}", "", token.line)
        if token := self._accept("(") or self._accept("["):
            closer = ")" if token.kind == "(" else "]"
            inner = EMPTY if self._next.kind == closer else self._choice(depth + 1)
            self._expect(closer, f"{closer} for the {token.kind} on line {token.line}")
            return inner if closer == ")" else Repeat(inner, 0, 1)
        return None

    def _media_type(self) -> str:
        return self._expect("angled", "<a media type>").text if self._accept("~") else ""
