"""A Rhasspy profile: `sentences.ini`, with the slot files and other sentences beside it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import AtrosError, blame, require
from atros.base.text import read_text
from atros.formats.assistants.rhasspy_template import Line, parse_line
from atros.formats.assistants.rhasspy_values import Values
from atros.formats.dictionary import read_dictionary
from atros.grammar.hand_written import language_code, numbered_lines, suggestion
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.language.compiler import compile_grammar
from atros.language.grammar import Call, Choice, Emit, Sequence, Word
from atros.language.meaning import INTENT
from atros.lexicon.lexicon import Lexicon
from atros.lexicon.wording import wording_of

MAIN_FILE = "sentences.ini"

_REMARK = re.compile(r"^\s*+[#;].*|\s[#;]\s.*")
_SECTION = re.compile(r"\[([^\[\]|]+)\]")
_RULE = re.compile(r"([^\s=()\[\]{}<>|]++)\s*+=(.*)")
# A line of plain words but for a colon that ends one: more likely a title than a substitution.
_TITLE = re.compile(r"[^:()\[\]{}<>|$]*?(?<!\S)([^\s:()\[\]{}<>|$]++):\s(?:[^:()\[\]{}<>|$]|:\s)++")
_LANGUAGES = "ca cs de el en es fr hi it nl pl pt ru sv vi zh".split()  # noqa: SIM905 (Rhasspy's names for profiles)


def read_rhasspy(path: Path, default_language: str = "") -> WrittenTask:
    profile = _Profile(path.parent, default_language)
    rules: dict[str, Line] = {}
    sentences: list[tuple[str, Line]] = []
    for file in [path, *(profile.more_sentences() if path.name == MAIN_FILE else [])]:
        for intent, number, text in _statements(file):
            if rule := _RULE.fullmatch(text):
                rules[f"{intent}.{rule[1]}"] = parse_line(rule[2], intent, file, number)
            else:
                sentences.append((intent, parse_line(text, intent, file, number)))
    require(sentences, "there are no sentences here; write some under an [Intent]")
    custom_words = profile.custom_words()
    verbaliser = Verbaliser(profile.language or "en", set(custom_words.words if custom_words else ()))
    values = Values(verbaliser, rules, profile.slot)
    spoken_rules = {name: values.of_line(line) for name, line in rules.items()}
    root = Choice(tuple(Sequence((values.of_line(line), Emit((INTENT + intent,)))) for intent, line in sentences))
    messages = [
        *profile.titles.values(),
        *(f"slot programs are not run; put the output of ${name} in slots/{name}" for name in profile.programs),
        *(f"the converter !{name} is not run; convert its values yourself" for name in values.unknown_converters),
    ]
    diagnostics = [Diagnostic(message) for message in sorted(messages)]
    transducer = compile_grammar(root, spoken_rules | values.rules, values.callees)
    return WrittenTask(transducer, profile.sources, profile.language, diagnostics, custom_words)


def _statements(path: Path) -> Iterator[tuple[str, int, str]]:
    """Sentences and rules, each with its intent and line. As in any INI file, a rule goes on over deeper lines."""
    statements: list[tuple[str, int, list[str]]] = []
    intent = ""
    rule_indent = None
    for number, line in numbered_lines(path):
        text = _REMARK.sub("", line).strip()
        indent = len(line) - len(line.lstrip())
        if not text:
            continue
        if rule_indent is not None and indent > rule_indent:
            statements[-1][2].append(text)
            continue
        rule_indent = indent if _RULE.fullmatch(text) else None
        if section := _SECTION.fullmatch(text):
            intent = section[1].strip()
        elif intent:
            statements.append((intent, number, [text]))
        else:
            raise AtrosError("this belongs to no intent; put a line such as [GetTime] above it", path, number)
    return ((intent, number, " ".join(parts)) for intent, number, parts in statements)


class _Profile:
    def __init__(self, folder: Path, default_language: str) -> None:
        self._folder = folder
        self.sources: list[Path] = []
        self.programs: set[str] = set()
        self.titles: dict[str, str] = {}  # by slot file, a warning about its first title
        self.language = self._language() or default_language

    def more_sentences(self) -> list[Path]:
        return sorted(self._place("intents").glob("[!.]*.ini"))

    def custom_words(self) -> Lexicon | None:
        path = self._place("custom_words.txt")
        return read_dictionary(path) if path.is_file() and any(numbered_lines(path)) else None

    def slot(self, name: str) -> list[Line]:
        require(not re.search(r"^/|\.\.|\\", name), f"${name} is outside the folder slots; move the file there")
        path = self._place(f"slots/{name}")
        if path.is_file():
            lines = [(number, text) for number, text in numbered_lines(path) if text[:2] != "# "]
            self._note_titles(name, lines)
            return [parse_line(text, "", path, number) for number, text in lines]
        language = self.language or "en"
        wording = wording_of(language)
        if words := {"rhasspy/days": wording.weekdays, "rhasspy/months": wording.months}.get(name):
            return [Line(Word(word.title() if language == "en" else word)) for word in words]
        if numbers := re.fullmatch(r"rhasspy/number,(-?\d+),(-?\d+(,\d+)?)", name):
            return [Line(Call(f"{numbers[1]}..{numbers[2]}"))]
        if "," not in name and not self._place(f"slot_programs/{name}").is_file():
            others = [file.name for file in path.parent.glob("*")]
            raise AtrosError(f"there is no file {path}; {suggestion(path.name, others)}")
        self.programs.add(name)
        return []

    def _note_titles(self, name: str, lines: list[tuple[int, str]]) -> None:
        matches = ((number, _TITLE.fullmatch(text.strip())) for number, text in lines)
        if titles := [(number, title) for number, title in matches if title]:
            number, title = titles[0]
            others = f" (and {len(titles) - 1} more)" if len(titles) > 1 else ""
            self.titles[name] = (
                f"in slots/{name}, line {number}{others}, the colon drops '{title[1]}' from the value, as in Rhasspy;"
                f" write ({title[0].replace(':', '')}):({title[0]}) to keep it, or ({title[1]}:) to drop it"
            )

    def _language(self) -> str:
        path = self._place("profile.json")
        if path.is_file():
            with blame(path):
                try:
                    settings = json.loads(read_text(path))
                except ValueError as error:
                    raise AtrosError(f"this is not valid JSON ({error}); correct it") from error
                if isinstance(settings, dict) and "language" in settings:
                    return language_code(str(settings["language"]))
        name = self._folder.resolve().name
        return name if name in _LANGUAGES else ""

    def _place(self, name: str) -> Path:
        self.sources.append(self._folder / name)
        return self.sources[-1]
