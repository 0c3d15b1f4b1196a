"""Julius's grammars: rules over word categories in NAME.grammar, and the words with their phones in NAME.voca."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import AtrosError
from atros.grammar.hand_written import numbered_lines, suggestion
from atros.grammar.written_task import WrittenTask
from atros.language.compiler import compile_grammar
from atros.language.grammar import EMPTY, Choice, Expression, Reference, Word, sequence
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling

SIGN = re.compile(r"^[ \t]*(S[ \t]*:|%)[ \t]*NS_B\b", re.MULTILINE)

_START = "S"
_RULE = re.compile(r"(\w+)\s*:\s*(\w[\w\s]*)")
_SILENCES = {"sil", "silb", "sile", "sp"}  # our search adds its own


def read_julius(path: Path) -> WrittenTask:
    """`path` is either of the two files."""
    is_voca = path.suffix.lower() == ".voca" or next(_lines(path), (0, ""))[1].startswith("%")
    grammar, voca = (_partner(path, ".grammar"), path) if is_voca else (path, _partner(path, ".voca"))
    categories = _categories(voca)
    rules = _rules(grammar, categories)
    used = {symbol.name for ways in rules.values() for way in ways for symbol in way}
    entries = [entry for name, words in categories.items() if name in used for entry in words if entry[1].phones]
    bodies: dict[str, Expression] = {name: Choice(tuple(map(sequence, ways))) for name, ways in rules.items()}
    for name, words in categories.items():
        bodies[name] = Choice(tuple(dict.fromkeys(Word(word) if way.phones else EMPTY for word, way in words)))
    transducer = compile_grammar(Reference(_START, grammar), bodies)
    return WrittenTask(transducer, [grammar, voca], pronunciations=Lexicon.from_entries(entries))


def _partner(path: Path, suffix: str) -> Path:
    for partner in path.with_suffix(suffix), path.with_suffix(suffix.upper()):
        if partner != path and partner.is_file():
            return partner
    raise AtrosError(f"a Julius grammar is two files; put {path.stem}{suffix} beside this one", path)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(path):
        if text := line.partition("#")[0].strip():
            yield number, text


def _categories(path: Path) -> dict[str, list[tuple[str, Pronunciation]]]:
    categories: dict[str, list[tuple[str, Pronunciation]]] = {}
    words = None
    for number, text in _lines(path):
        word, *phones = text.split()
        if text.startswith("%"):
            words = categories.setdefault(text[1:].strip(), [])
        elif words is None:
            raise AtrosError("this word is in no category; put a line such as '% NAME' above it", path, number)
        elif not phones:
            raise AtrosError(f"{word!r} has no phones; write them after the word, with spaces between", path, number)
        else:
            spoken = tuple(phone for phone in phones if phone.lower() not in _SILENCES)
            words.append((spelling(word), Pronunciation(spoken)))
    return categories


def _rules(path: Path, categories: dict[str, list[tuple[str, Pronunciation]]]) -> dict[str, list[list[Reference]]]:
    rules = defaultdict[str, list[list[Reference]]](list)
    for number, text in _lines(path):
        if not (rule := _RULE.fullmatch(text)):
            raise AtrosError("this is not a rule; write a name, a colon and the names that it stands for", path, number)
        if rule[1] in categories:
            raise AtrosError(f"{rule[1]} is both a rule and a word category; rename one of them", path, number)
        rules[rule[1]].append([Reference(name, path, number) for name in rule[2].split()])
    if _START not in rules:
        raise AtrosError("there is no start rule; add a line such as 'S : NS_B SENTENCE NS_E'", path)
    for symbol in (symbol for ways in rules.values() for way in ways for symbol in way):
        if symbol.name not in rules and symbol.name not in categories:
            cure = suggestion(symbol.name, [*rules, *categories])
            raise AtrosError(f"there is no rule or word category {symbol.name}; {cure}", path, symbol.line)
    return rules
