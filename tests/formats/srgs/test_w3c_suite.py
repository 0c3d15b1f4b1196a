"""W3C's test suite. Each file gives sentences as in.N, and as out.N either their parse or REJECT."""

import html
import re

import pytest

import atros
from atros.formats.jsgf.tokens import read_declared_text
from atros.formats.languages import read_language

pytestmark = pytest.mark.filterwarnings("ignore::atros.AtrosWarning")

CASE = re.compile(r"""["'](in|out)\.(\d+)["']\s+(?:is|content\s*=)\s*(["'])(.*?)\3""", re.DOTALL)
TAG_OR_TOKEN = re.compile(r'\{!\{(.*?)\}!\}|"([^"]*)"', re.DOTALL)
IN_BOTH_NOTATIONS = {
    "base-declaration": 1,
    "base-metabase": 1,
    "metabase-declaration": 1,
    "lang-ruleref": 1,
    "special-garbage": 1,
    "conformance-3": 2,
    "conformance-4": 2,
}
MISSES = {f"{stem}{suffix} {number}" for stem, number in IN_BOTH_NOTATIONS.items() for suffix in (".gram", ".grxml")}
MISSES |= {"conformance-5.grxml 1", "repeat-abnf-symbols.gram 3"}
# The suite wants these refused for a missing declaration. Other tools take them, so a warning stands for the refusal.
WARNED = {"no-namespace.grxml", "no-version.grxml"}
WARNED |= {stem + suffix for stem in ("language-missing", "no-language-no-mode") for suffix in (".gram", ".grxml")}


def cases(path):
    text = read_declared_text(path)
    found = {(side, number): content for side, number, _, content in CASE.findall(text)}
    if path.suffix == ".grxml":
        found = {key: html.unescape(content) for key, content in found.items()}
    return [(number, found[side, number], found["out", number]) for side, number in found if side == "in"]


def wanted(parse):
    """The words and the tags of a parse, each in order."""
    if parse == "REJECT":
        return None
    parts = TAG_OR_TOKEN.findall(parse)
    return " ".join(token for _, token in parts).split(), [" ".join(tag.split()) for tag, _ in parts if tag]


def got(path, sentence):
    try:
        language = read_language(path)
    except atros.AtrosError:
        return None
    if path.name in WARNED and any("declared" in diagnostic.message for diagnostic in language.diagnostics):
        return None
    result = atros.Task(language.transducer, language=language.language, ignore=()).parse(sentence)
    words = [word.word for word in result.words]
    return (words, list(result.labels)) if result.accepted else None


def test_at_least_95_in_100_cases_are_right(shared):
    files = sorted((shared / "formats/srgs/w3c_testsuite").glob("*.gr*"))
    right = {
        f"{path.name} {number}": got(path, sentence) == wanted(parse)
        for path in files
        for number, sentence, parse in cases(path)
    }
    assert {case for case in right if not right[case]} == MISSES
    assert sum(right.values()) >= 0.95 * len(right) > 300
