"""Decodes a JSGF file and cuts it into tokens. SRGS, which grew out of JSGF, shares all but the cutting."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError
from atros.base.text import read_bytes, read_text
from atros.grammar.written_task import Diagnostic
from atros.language.grammar import MAX_NESTING

MAX_FILES = 1000
TOO_MANY_FILES = f"the grammar is spread over more than {MAX_FILES:,} files; join some of them"

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<skipped> \#[ ]?(?i:JSGF)[^;\n]*;? | //[^\n]* | /\*.*?\*/ )
    | (?P<mark> [;=|*+()\[\]] )
    | (?P<word> (?:[^\s;=|*+()\[\]<>{}"“”/] | (?<=\w)/(?=\w))++ )
    | < (?P<rule> [^<>\s]+ | [^<>\n;=|]+ ) >
    | ["“] (?P<quoted> (?:[^"”\\\n]|\\.)*+ ) ["”]
    | \{ (?P<tag> (?:[^}\\]|\\.)*+ ) \}
    | / (?P<weight> [^/*\n]+ ) /
    | (?P<stray> /\*|\S )
    )""",
    re.VERBOSE | re.DOTALL,
)
# PocketSphinx passes over these.
_BETWEEN_RULES = re.compile(r"\s*(?P<ignored>#(?! ?(?i:JSGF)).*|/ +[/*][^<\n]*|[;\\])")
_ESCAPE = re.compile(r'\\([\\"”{}])')
_CLOSERS = {"/*": "*/", "/": "/", '"': '"', "“": "”", "{": "}", "<": ">"}
_DECLARATION = re.compile(
    rb"""\s*(?:#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+|<\?xml[^>]*?encoding\s*=\s*["'])([\w.:-]+)""", re.IGNORECASE
)
_JAVA_ENCODINGS = {"jis": "iso2022_jp", "macroman": "mac_roman", "windows-31j": "cp932"}


class Token(NamedTuple):
    kind: str  # a group of _TOKEN, the punctuation mark itself, or "end"
    text: str
    line: int


def read_tokens(path: Path) -> tuple[list[Token], list[Token]]:
    """Those of the grammar, and those between its rules that mean nothing."""
    text = read_declared_text(path).rstrip()
    tokens: list[Token] = []
    ignored: list[Token] = []
    line, counted, position = 1, 0, 0
    while True:
        is_between_rules = not tokens or tokens[-1].kind == ";"
        if not (match := (is_between_rules and _BETWEEN_RULES.match(text, position)) or _TOKEN.match(text, position)):
            return [*tokens, Token("end", "", line)], ignored
        position = match.end()
        kind = str(match.lastgroup)
        line += text.count("\n", counted, match.start(kind))
        counted = match.start(kind)
        content = match[kind]
        if kind == "stray":
            if closer := _CLOSERS.get(content):
                raise AtrosError(f"this {content} is never closed; end it with {closer}", path, line)
            raise AtrosError(f"this {content} closes nothing; remove it or put it in quotes", path, line)
        if kind in ("quoted", "tag"):
            content = _ESCAPE.sub(r"\1", content)
        if kind == "rule":
            content = ".".join(part.strip() for part in content.split("."))
        if kind == "ignored":
            ignored.append(Token(kind, content, line))
        elif kind != "skipped":
            tokens.append(Token(content if kind == "mark" else kind, content, line))


def warning(message: str, line: int | None, other_file: Path | None) -> Diagnostic:
    """`other_file` is given if the line is not in the grammar's main file."""
    return Diagnostic(f"in {other_file.name}, line {line}, {message}") if other_file else Diagnostic(message, line)


def read_declared_text(path: Path) -> str:
    """Editors save UTF-8 without touching the header, and other encodings do not pass for it, so it is tried first."""
    declaration = _DECLARATION.match(read_bytes(path))
    if not declaration:
        return read_text(path)
    with suppress(AtrosError):
        text = read_text(path, "utf-8")
        if "\x1b" not in text:  # the 7-bit encodings do pass, but they use escapes
            return text
    encoding = declaration[1].decode()
    try:
        name = codecs.lookup(_JAVA_ENCODINGS.get(encoding.lower(), encoding)).name
        text = read_text(path, None if name.startswith("utf") else name)  # the header is readable, so it is not UTF-16
        return text.encode().decode()  # some codecs can make half a surrogate pair
    except (LookupError, UnicodeError):
        raise AtrosError(f"the encoding {encoding} is unknown; save the file as UTF-8", path, 1) from None


class Cursor:
    """What a parser needs to step through tokens."""

    def __init__(self, path: Path, tokens: list[Token]) -> None:
        self.path = path
        self._tokens = tokens
        self._position = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _accept(self, kind: str, text: str | None = None) -> Token | None:
        token = self._tokens[self._position]
        if token.kind != kind or text not in (None, token.text):
            return None
        self._position += 1
        return token

    def _expect(self, kind: str, wanted: str) -> Token:
        if token := self._accept(kind):
            return token
        raise self._unexpected(wanted)

    def _check_depth(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise self._error(f"brackets nest over {MAX_NESTING} deep; move the inner ones into a rule", self._next)

    def _unexpected(self, wanted: str) -> AtrosError:
        token = self._next
        if token.kind == "end":
            return self._error(f"the file stops where {wanted} should follow; add it, or copy the file again", token)
        found = f"a {token.kind}" if token.kind in ("tag", "weight") else repr(token.text)
        return self._error(f"found {found} where {wanted} should be; correct this line", token)

    def _error(self, cause: str, token: Token) -> AtrosError:
        return AtrosError(cause, self.path, token.line)
