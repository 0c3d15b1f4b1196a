"""The pages of the manual, their fenced blocks, and the commands in those."""

import re
import shlex
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
OUTSIDE_THE_SITE = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "models/en/README.md"]
PAGES = [*OUTSIDE_THE_SITE, *sorted((ROOT / "docs").rglob("*.md"))]


class Block(NamedTuple):
    page: Path
    line: int
    label: str
    text: str

    def __str__(self):
        return f"{name_of(self.page)}:{self.line}"


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    fences = re.finditer(r"^ *(```+|~~~+)(.*)\n((?s:.*?))^ *\1", text, re.MULTILINE)
    return [Block(page, text.count("\n", 0, found.start()) + 1, found[2].strip(), dedent(found[3])) for found in fences]


BLOCKS = [block for page in PAGES for block in blocks_of(page)]


def commands_of(script):
    """The words of each simple command, and whether a pipe feeds it."""
    for line in script.replace("\\\n", " ").splitlines():
        words = shlex.shlex(line, posix=True, punctuation_chars="|&;")
        words.whitespace_split = True
        command, is_fed = [], False
        for word in [*words, ";"]:
            if word in ("|", "&", "&&", ";"):
                if command:
                    yield command, is_fed
                command, is_fed = [], word == "|"
            else:
                command.append(word)
