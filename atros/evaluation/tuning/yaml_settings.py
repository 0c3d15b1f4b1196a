"""Changes the `settings` of a YAML task, and no other character of it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, require
from atros.base.text import plain, read_text
from atros.formats.structured_tasks import foreign_reader
from atros.grammar.yaml_nodes import Node, parse_yaml

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")  # a byte-order mark stays as text
_AFTER_A_LINE = re.compile(r"(?<=[\n\x85\u2028\u2029])|(?<=\r)(?!\n)")  # as YAML counts lines
_FLOW_OPENING = re.compile(r"""[^#]*?settings["']?\s*:(?:\s|#[^\r\n]*+)*\{""")
_END_OF_DOCUMENT = re.compile(r"(---|\.\.\.)(\s|$)")


def encoding_of(path: Path) -> str:
    """An encoding that turns the file's text back into the very same bytes."""
    data = path.read_bytes()
    text = read_text(path)
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            if plain(data.decode(encoding)) == text:
                return encoding
    raise AtrosError("a packed file cannot be edited", path)


def edited(text: str, settings: Mapping[str, float]) -> str:
    """Editing by lines can go wrong in YAML, so the result is parsed and checked."""
    root = parse_yaml(text)
    require(foreign_reader(root) is None, "this format has no place for settings")
    expected = _bare(root)
    start = len(text) - len(text.lstrip("\ufeff"))
    end = len(text.rstrip("\0\x1a"))
    body = text[start:end]
    with suppress(AtrosError):
        for name, value in settings.items():
            body = _with_setting(body, name, spelled(value))
            expected["settings"] = (expected.get("settings") or {}) | {name: spelled(value)}
        if _bare(parse_yaml(body)) == expected:
            return text[:start] + body + text[end:]
    raise AtrosError("the settings cannot be edited safely in this layout of YAML")


def spelled(value: float) -> str:
    """A task cannot read exponents, so there is none."""
    if isinstance(value, bool) or value == float("inf"):
        return str(value).lower()
    return f"{Decimal(str(value or 0)).normalize():f}"


def _with_setting(text: str, name: str, value: str) -> str:
    lines = _AFTER_A_LINE.split(text)
    top = parse_yaml(text).mapping()
    if "settings" not in top:
        last = max(node.line for node in top.values())
        end = next((i for i in range(last, len(lines)) if _END_OF_DOCUMENT.match(lines[i])), len(lines))
        margin, indent = _indents(lines, top)
        return _inserted(lines, end, [f"{margin}settings:", f"{indent}{name}: {value}"])

    heading = top["settings"].line
    present = top["settings"].mapping()
    if name in present:
        place = present[name].line - 1
        pair = rf"""(\b{name}["']?\s*:\s*)[^\s,}}#]+"""
        lines[place] = re.sub(pair, rf"\g<1>{value}", lines[place], count=1)
        return "".join(lines)
    if opening := _FLOW_OPENING.match(text, len("".join(lines[: heading - 1]))):
        before, after = text[: opening.end()], text[opening.end() :]
        comma = "" if not present else "," if after[0].isspace() else ", "
        return f"{before}{name}: {value}{comma}{after}"
    last = max((node.line for node in present.values()), default=heading)
    indent = _indent(lines[last - 1]) if present else _indents(lines, top)[1]
    return _inserted(lines, last, [f"{indent}{name}: {value}"])


def _inserted(lines: list[str], place: int, new: list[str]) -> str:
    before, after = "".join(lines[:place]), "".join(lines[place:])
    found = re.search(r"\r\n?|\n", before + after)
    line_end = found[0] if found else "\n"
    if before.endswith(("\r", "\n")):
        return before + line_end.join([*new, after])
    return line_end.join([before, *new]) + after


def _indents(lines: list[str], top: dict[str, Node]) -> tuple[str, str]:
    """The indents of the file's first and second levels."""
    margin = _indent(lines[min(node.line for node in top.values()) - 1])
    deeper = (_indent(line) for line in lines if line.strip()[:1] not in ("", "#") and len(_indent(line)) > len(margin))
    return margin, next(deeper, margin + "  ")


def _indent(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _bare(node: Node) -> Any:
    """Its content without line numbers, or the line end that a last block of text gains when something follows it."""
    if isinstance(node.content, dict):
        return {key: _bare(child) for key, child in node.content.items()}
    return list(map(_bare, node.content)) if isinstance(node.content, list) else node.content.rstrip("\n")
