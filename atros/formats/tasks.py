"""Finds the file that a TASK names, and reads it in whatever format it has."""

from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from atros.audio import AUDIO_SUFFIXES
from atros.base.bundled import locate
from atros.base.errors import AtrosError, blame
from atros.formats.assistants import sentence_list
from atros.formats.assistants.hassil import read_hassil
from atros.formats.assistants.hassil_files import is_hassil_folder
from atros.formats.assistants.rhasspy import read_rhasspy
from atros.formats.languages import UnknownFormatError, read_language
from atros.formats.structured_tasks import read_structured_task
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.grammar.yaml_nodes import parse_yaml
from atros.grammar.yaml_slots import YAML_SUFFIXES
from atros.grammar.yaml_task import read_yaml_task
from atros.language.overlaps import overlaps
from atros.language.transducer import ANY_PHONE

_IN_A_FOLDER = ("task.yaml", "task.yml", "sentences.ini", "nlu.yml")
_GRAMMAR_SUFFIXES = ".yaml .yml .ini .gram .jsgf .grxml .abnf .srgs .fsg .arpa .lm .fst .grammar"
_TOLD_BY_NAME = (
    "name an atros, Home Assistant, Rhino, Rasa, Alexa or Snips task *.yaml or *.json, "
    "Rhasspy's *.ini, Julius's *.grammar, and plain sentences *.txt"
)


def read_task(path: Path, names: list[str], default_language: str = "") -> WrittenTask:
    """`names` are the tasks that are not paths."""
    with blame(path):
        file = task_file(path, names)
    with blame(file), within_the_stack():
        task = with_overlaps(_read(file, default_language))
    task.sources.append(file)
    if file == path:
        return task
    return task._replace(diagnostics=[diagnostic._replace(file=file.name) for diagnostic in task.diagnostics])


def parse_task(text: str) -> WrittenTask:
    """Only our own format, since the others reach for files."""
    with within_the_stack():
        return with_overlaps(read_yaml_task(parse_yaml(text)))


def task_file(path: Path, names: list[str]) -> Path:
    """`names` are the tasks that are not paths. Only Home Assistant's sentences are a whole folder."""
    if path.is_dir():
        for name in _IN_A_FOLDER:
            if (path / name).is_file():
                return path / name
        if is_hassil_folder(path):
            return path
        languages = sorted(path.glob("sentences/*/"), key=lambda folder: (folder.name != "en", folder))
        others = languages or sorted(file for file in path.iterdir() if file.suffix in _GRAMMAR_SUFFIXES.split())
        cure = f"did you mean {others[0]}?" if others else "add one, or name the task's file"
        raise AtrosError(f"this folder has no task.yaml; {cure}", path)
    if path.suffix.lower() in AUDIO_SUFFIXES:
        raise AtrosError("this is audio where a task should be; name the task first and the audio after it", path)
    if not path.exists():
        neighbours = {file.name: path.parent / file.name for file in locate(path.parent).glob("*")}
        examples = {file.name: Path("tasks", file.name) for file in locate("tasks").glob("*")}
        known = examples | neighbours | {name: Path(name) for name in names}
        near = get_close_matches(path.name, known, n=1, cutoff=0.7)
        cure = f"did you mean {known[near[0]]}?" if near else "check the path"
        raise AtrosError(f"no such file or folder; {cure}", path)
    return path


def _read(file: Path, default_language: str) -> WrittenTask:
    if file.is_dir():
        return read_hassil(file, None, default_language)
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    if suffix in YAML_SUFFIXES:
        return read_structured_task(file, default_language)
    if suffix == ".ini":
        return read_rhasspy(file, default_language)
    try:
        return read_language(file)
    except UnknownFormatError as error:
        if suffix not in sentence_list.SUFFIXES:
            raise AtrosError(f"{error.cause}; check the path, or {_TOLD_BY_NAME}") from None
    return sentence_list.read_sentence_list(file, default_language)


def with_overlaps(task: WrittenTask) -> WrittenTask:
    if task.spotting:
        return task
    diagnostics = list(task.diagnostics)
    for (one, other), words in overlaps(task.transducer).items():
        example = " ".join(words).replace(ANY_PHONE, "*")
        message = f"the intents {one} and {other} both accept '{example}'; reword one of them"
        line = max(task.intent_lines[one], task.intent_lines[other]) if task.intent_lines else None
        diagnostics.append(Diagnostic(message, line))
    return task._replace(diagnostics=diagnostics)


@contextmanager
def within_the_stack() -> Iterator[None]:
    """Each kind of nesting has its limit, but they add up, and the caller has used some of the stack too."""
    try:
        yield
    except RecursionError:
        raise AtrosError("brackets, rules and lists nest too deep here; write some of them out") from None
