"""One file of an SRGS grammar, and the rules of the standard that hold for both of its notations."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from atros.base.errors import AtrosError, require
from atros.formats.srgs.scripts import OUT, Assignment, is_script, read_script
from atros.formats.tags import read_tag
from atros.grammar.hand_written import suggestion
from atros.language.grammar import (
    EMPTY,
    VOID,
    Emit,
    Expression,
    Reference,
    Repeat,
    Word,
    one_of,
    sequence,
)
from atros.language.meaning import LABEL
from atros.language.transducer import ANY_PHONE

MAX_REPEATS = 10_000
SPECIAL_RULES: dict[str, Expression] = {"NULL": EMPTY, "VOID": VOID, "GARBAGE": Repeat(Word(ANY_PHONE))}

_REPEAT = re.compile(r"\s*([0-9]{1,18})\s*(?:(-)\s*([0-9]{1,18})?\s*)?")
_WEIGHT = re.compile(r"\s*([0-9]+(\.[0-9]*)?|\.[0-9]+)\s*")
_COMPUTED = re.compile(r"""\w ?= ?\w+( ?\+ ?[\w"']|\()|\bSWI_(?!meaning)""")
_KEY_NAMES = {"star": "*", "pound": "#"}


@dataclass(frozen=True, slots=True)
class Script(Emit):
    """A tag that assigns. Its output is its text as a label, which is written only if it is not understood."""

    assignments: tuple[Assignment, ...]
    line: int


@dataclass(eq=False)
class Document:
    """The name of a `Reference` in its rules is a URI, and `targets` says where each leads."""

    path: Path
    media_type: str
    header: dict[str, str] = field(default_factory=dict)  # by the keywords of ABNF
    rules: dict[str, Expression] = field(default_factory=dict)
    public: list[str] = field(default_factory=list)
    references: list[tuple[Reference, str]] = field(default_factory=list)  # each with the media type that it expects
    targets: dict[str, tuple["Document", str]] = field(default_factory=dict)
    warnings: dict[str, int] = field(default_factory=dict)  # each message with its first line
    _declared: set[str] = field(default_factory=set)  # the variables of the rule that is being read

    @property
    def mode(self) -> str:
        return self.header.get("mode", "voice")

    def check(self) -> None:
        require(self.mode in ("voice", "dtmf"), f"the mode {self.mode} is unknown; write voice or dtmf")
        declaration = 'xml:lang="en-US" to <grammar>' if self.media_type.endswith("xml") else "'language en-US;'"
        if self.mode == "voice" and not self.header.get("language"):
            self.warn(f"no language is declared; add {declaration}", 1)
        root = self.header.get("root")
        if root is not None and root not in self.rules:
            raise AtrosError(f"the root is {root}, but no rule has that name; {suggestion(root, self.rules)}")

    def define(self, name: str, body: Expression, public: bool) -> None:
        require(name not in self.rules, f"the rule {name} is already defined; join the two or rename one")
        require(name not in SPECIAL_RULES, f"{name} is a special rule; give yours another name")
        self.rules[name] = body
        self._declared.clear()
        if public:
            self.public.append(name)

    def warn(self, message: str, line: int) -> None:
        self.warnings.setdefault(message, line)

    def skip_lexicon(self, line: int) -> None:
        self.warn("this lexicon is not read; give its pronunciations with --lexicon", line)

    def reference(self, uri: str, media_type: str, line: int) -> Reference:
        reference = Reference(uri, self.path, line)
        self.references.append((reference, media_type))
        return reference

    def token(self, text: str) -> Expression:
        names = _KEY_NAMES if self.mode == "dtmf" else {}
        return sequence([Word(names.get(word, word)) for word in text.split()])

    def tag(self, text: str, line: int) -> Expression:
        notation = self.header.get("tag-format", "")
        even = " ".join(text.split())
        if not even:
            return EMPTY
        if notation.endswith("-literals"):
            return literal_tag(even, line)
        has_keys = notation.startswith("swi-semantics")
        is_declared = has_keys or notation.startswith(("semantics", "lumenvox"))
        if is_declared or is_script(text, self._declared) or self._is_computed(even):
            return Script((LABEL + even,), read_script(text, self._declared, has_keys), line)
        tag = read_tag(even)  # it stands alone, so there are no words for it to capture
        return Emit((LABEL + even,) if tag.captures else tag.output)

    def _is_computed(self, tag: str) -> bool:
        """Nuance's `to = city.code` would pass for an assignment of bare text."""
        owners = re.findall(r"= ?(\w+)\.\w", tag)
        is_read = any(reference.name.endswith(f"#{name}") for name in owners for reference, _ in self.references)
        return is_read or bool(_COMPUTED.search(tag))


def literal_tag(text: str, line: int) -> Script:
    """It makes the text the value of its rule."""
    return Script((LABEL + text,), (Assignment(OUT, text, (text,)),), line)


def choice(items: list[Expression], weights: list[str | None]) -> Expression:
    for weight in weights:
        require(weight is None or _WEIGHT.fullmatch(weight), f"{weight} is not a weight; write a number such as 0.5")
    return one_of(zip(items, [float(weight) if weight else None for weight in weights], strict=True))


def repeat(item: Expression, counts: str) -> Expression:
    if not (found := _REPEAT.fullmatch(counts)):
        raise AtrosError(f"{counts} is not a number of repeats; write it as 3, 0-3 or 1-")
    least = int(found[1])
    most = None if found[2] and not found[3] else int(found[3] or least)
    require(max(least, most or 0) <= MAX_REPEATS, f"this is over {MAX_REPEATS:,} repeats; leave the end open, as in 1-")
    repeated = Repeat(item, least, most)
    if most == 0:
        return EMPTY
    return Repeat(item, min(least, 1), 1) if isinstance(item, Emit) else repeated  # the standard counts a lone tag once
