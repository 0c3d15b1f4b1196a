"""The tasks that are served, each under the name by which clients choose it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atros.base.bundled import locate
from atros.base.errors import require
from atros.language.meaning import INTENT
from atros.language.transducer import SYMBOL_SEPARATOR
from atros.model import Model
from atros.recognizer import Recognizer
from atros.result import Result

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
        tasks[name] = ServedTask(name, Recognizer(source, model, **settings), _yaml_text(path))
    return list(tasks.values())


def _name(path: Path) -> str:
    stem = path.name if path.is_dir() else path.name.partition(".")[0]
    return path.parent.name if stem == "task" and path.is_file() else stem


def _yaml_text(path: Path) -> str | None:
    files = [file for file in (path, path / "task.yaml", path / "task.yml") if file.suffix in (".yaml", ".yml")]
    return next((file.read_text("utf-8-sig", "replace") for file in files if file.is_file()), None)


def accepted_text(result: Result) -> str:
    """Existing clients act on any text, so a rejection gives them none."""
    return result.text if result.accepted else ""


def extra_fields(result: Result, served: ServedTask) -> dict[str, Any]:
    """What atros adds to the replies of OpenAI and Vosk."""
    values = result.to_dict()
    return {name: values[name] for name in _EXTRA_FIELDS} | {"guess": result.text, "warnings": served.warnings}
