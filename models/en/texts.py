"""The text that the general n-gram learns from: where each source lies, how it is read, and what it weighs."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

# A full stop ends no sentence after a title or an initial.
_SENTENCE_END = re.compile(r"(?<!\b[A-Z])(?<!\b[MD]r)(?<!\bMrs)(?<!\bSt)[.?!]+\W*\s")
_MARKUP = re.compile(r"\A---.*?\n---|\]\(.*?\)|^\s*(#.*?$|\d+\.)", re.DOTALL | re.MULTILINE)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _lines(path: Path) -> list[str]:
    return _read(path).splitlines()


def _book(path: Path) -> list[str]:
    return re.split(r"\n\s*\n", _read(path))


def _tei(path: Path) -> list[str]:
    return ["".join(paragraph.itertext()) for paragraph in ElementTree.parse(path).iterfind(".//{*}body//{*}p")]


def _markdown(path: Path) -> list[str]:
    return _MARKUP.sub(" ", _read(path)).splitlines()


def _chitchat(path: Path) -> list[str]:
    chats = list(json.loads(_read(path)).values())
    return [message["text"] for chat in chats for turn in chat["messages"] for message in turn]


def _clinc(path: Path) -> list[str]:
    return [text for part in json.loads(_read(path)).values() for text, _ in part]


class Source(NamedTuple):
    files: str  # a pattern, in the folder of sources
    paragraphs: Callable[[Path], list[str]]
    weight: float

    def sentences(self, folder: Path) -> Iterator[str]:
        for path in sorted(folder.glob(self.files)):
            for paragraph in self.paragraphs(path):
                yield from (" ".join(sentence.split()) for sentence in _SENTENCE_END.split(paragraph))


SOURCES = (
    Source("litbank/original/*.txt", _book, 1),
    Source("corpora/19C/*.txt", _book, 1),
    Source("corpora/A*/*.txt", _book, 1),
    Source("corpora/ChiLit/*.txt", _book, 1),
    Source("corpora/DNov/*.txt", _book, 1),
    Source("100_english_novels/corpus/*_18??.txt", _book, 1),
    Source("100_english_novels/corpus/*_19[012]?.txt", _book, 1),  # later ones may still be in copyright
    Source("ELTeC-eng/level1/*.xml", _tei, 1),
    Source("datasets-sotu/data/*.txt", _lines, 2),
    Source("common-voice/server/data/en/*.txt", _lines, 4),
    Source("chitchat_dataset/dataset.json", _chitchat, 4),
    Source("based.cooking/content/*.md", _markdown, 8),
    Source("slurp/dataset/lm/lm.txt", _lines, 8),
    Source("oos-eval/data/data_full.json", _clinc, 8),
)
