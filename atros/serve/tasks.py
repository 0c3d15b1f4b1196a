"""The tasks that are served, each under the name by which clients choose it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atros.base.bundled import bundled, locate
from atros.base.errors import AtrosError, require
from atros.base.text import read_text
from atros.grammar.yaml_nodes import read_yaml
from atros.language.meaning import INTENT
from atros.language.transducer import LIST_PREFIX, SYMBOL_SEPARATOR
from atros.model import Model
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.compiler import TaskFile, file_names
from atros.task import Task

_EXTRA_FIELDS = (
    "accepted",
    "confidence",
    "reason",
    "intent",
    "slots",
    "commands",
    "entities",
    "labels",
    "translation",
    "words",
)


@dataclass(frozen=True)
class ServedTask:
    name: str
    recognizer: Recognizer
    source: str | None = None  # the YAML of a written task, for the page to edit
    warnings: tuple[str, ...] = ()  # for the client that sent the task
    files: tuple[TaskFile, ...] = ()
    recordings: tuple[Path, ...] = ()  # the synthetic speech that ships with an example task

    @property
    def language(self) -> str:
        return self.recognizer.task.language or self.recognizer.model.language or "en"

    @property
    def has_intents(self) -> bool:
        outputs = self.recognizer.task.transducer.outputs
        return any(symbol.startswith(INTENT) for output in outputs for symbol in output.split(SYMBOL_SEPARATOR))


def load_tasks(sources: Sequence[str], model: Model, settings: Mapping[str, Any]) -> list[ServedTask]:
    tasks: dict[str, ServedTask] = {}
    for source in sources:
        path = locate(source).absolute()
        name = _name(path)
        require(name not in tasks, f"two tasks would be called '{name}'; rename one of them")
        recognizer = Recognizer(source, model, **settings)
        yaml = _yaml_file(path)
        text = read_text(yaml) if yaml else None
        files = tuple(_files(name, yaml, recognizer.task)) if yaml else ()
        tasks[name] = ServedTask(name, recognizer, text, files=files, recordings=_recordings(path))
    return list(tasks.values())


def _name(path: Path) -> str:
    stem = path.name if path.is_dir() else path.name.partition(".")[0]
    return path.parent.name if stem == "task" and path.is_file() else stem


def _yaml_file(path: Path) -> Path | None:
    files = path, path / "task.yaml", path / "task.yml"
    return next((file for file in files if file.suffix.lower() in (".yaml", ".yml") and file.is_file()), None)


def _files(name: str, yaml: Path, task: Task) -> Iterator[TaskFile]:
    """Only those that were read for the task. Every list is, but a slot of free text only if a template has it."""
    if task.path is None or task.path.absolute() not in (yaml, yaml.parent):
        return  # a compiled task lay beside the YAML, and was loaded in its place
    with suppress(AtrosError):  # another tool's format may have several documents
        root = read_yaml(yaml)
        for slot, key, file in file_names(root):
            is_list = "type" not in root.field("slots").field(slot).mapping()
            if is_list or LIST_PREFIX + slot in task.transducer.words:
                yield TaskFile(name, key, file.text(), str(yaml.parent / file.text().replace("\\", "/")))


def _recordings(path: Path) -> tuple[Path, ...]:
    folder = (path if path.is_dir() else path.parent).resolve()
    is_example = folder.parent == bundled("tasks").resolve()
    return tuple(sorted(folder.glob("synthetic-*.flac"))) if is_example else ()


def accepted_text(result: Result) -> str:
    """Existing clients act on any text, so a rejection gives them none."""
    return result.text if result.accepted else ""


def extra_fields(result: Result, served: ServedTask) -> dict[str, Any]:
    """What atros adds to the replies of OpenAI and Vosk."""
    values = result.to_dict()
    return {name: values[name] for name in _EXTRA_FIELDS} | {"guess": result.text, "warnings": served.warnings}
