"""Tells the tasks that are written in YAML or JSON apart, by their content."""

import json
import re
from collections.abc import Callable
from pathlib import Path

from atros.base.errors import AtrosError
from atros.base.text import read_text
from atros.formats.assistants.alexa import is_alexa, read_alexa
from atros.formats.assistants.hassil import read_hassil
from atros.formats.assistants.hassil_files import is_hassil
from atros.formats.assistants.rasa import is_rasa, read_rasa
from atros.formats.assistants.rhino import is_rhino, read_rhino
from atros.formats.assistants.snips import is_snips_json, is_snips_yaml, read_snips_json, read_snips_yaml
from atros.formats.assistants.speech_to_phrase import is_speech_to_phrase, read_speech_to_phrase
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node, only_document, parse_documents
from atros.grammar.yaml_task import read_yaml_task

Reader = Callable[[Path, Node, str], WrittenTask]

_READERS: dict[Callable[[Node], bool], Reader] = {
    is_rasa: read_rasa,
    is_alexa: read_alexa,
    is_snips_json: lambda _, root, language: read_snips_json(root, language),
    is_speech_to_phrase: read_speech_to_phrase,  # before hassil, which has `data` too
    is_hassil: read_hassil,
    is_rhino: lambda _, root, language: read_rhino(root, language),
}
# Files that lie beside a task, by a key that shows them. Ours has none of these keys.
_NEIGHBOURS = {
    "stories": "these are Rasa's stories; name its nlu.yml",
    "responses": "this is Rasa's domain; name its nlu.yml",
    "pipeline": "this is Rasa's configuration; name its nlu.yml",
    "rasa_nlu_data": "this is Rasa's older JSON; turn it into YAML with rasa data convert nlu",
    "manifest": "this is the manifest of an Alexa skill; name its interaction model, such as en-US.json",
}
_ESCAPE = re.compile(r"(?P<pair>\\u(?i:d[89ab][0-9a-f]{2})\\u(?i:d[c-f][0-9a-f]{2}))|\\.")


def read_structured_task(path: Path, default_language: str = "") -> WrittenTask:
    documents = _documents(path)
    if is_snips_yaml(documents[0]):
        return read_snips_yaml(documents, default_language)
    root = only_document(documents)
    if reader := foreign_reader(root):
        return reader(path, root, default_language)
    for key in root.mapping():
        if key in _NEIGHBOURS:
            raise AtrosError(_NEIGHBOURS[key], path)
    if isinstance(root.field("rules").content, list) and "intents" not in root.mapping():
        raise AtrosError("these are Rasa's rules; name its nlu.yml", path)
    return read_yaml_task(root, default_language)


def foreign_reader(root: Node) -> Reader | None:
    return next((reader for fits, reader in _READERS.items() if fits(root)), None)


def _documents(path: Path) -> list[Node]:
    """JSON is read as YAML, which keeps its lines. But advice on YAML would not mend it."""
    text = read_text(path)
    if ".json" not in path.name.lower():
        return parse_documents(text, path)
    try:
        return parse_documents(_ESCAPE.sub(_unescaped, text), path)
    except AtrosError:
        _check_json(text, path)
        raise


def _unescaped(escape: re.Match[str]) -> str:
    """JSON writes an emoji as two surrogates, which YAML forbids."""
    return str(json.loads(f'"{escape[0]}"')) if escape["pair"] else escape[0]


def _check_json(text: str, path: Path) -> None:
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.lower()}); check the commas, quotes and brackets"
        raise AtrosError(cause, path, error.lineno) from None
    except (RecursionError, ValueError):
        return  # too deep or too long for Python, which the first error says better
