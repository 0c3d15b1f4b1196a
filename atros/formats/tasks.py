"""Reads a TASK in whatever format it has."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from atros.base.errors import AtrosError, blame
from atros.formats.assistants import sentence_list
from atros.formats.assistants.hassil import read_hassil
from atros.formats.assistants.hassil_files import is_hassil
from atros.formats.assistants.rhasspy import read_rhasspy
from atros.formats.assistants.rhino import is_rhino, read_rhino
from atros.formats.languages import UnknownFormatError, read_language
from atros.formats.task_paths import task_file
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import parse_yaml, read_yaml
from atros.grammar.yaml_slots import YAML_SUFFIXES
from atros.grammar.yaml_task import read_yaml_task
from atros.language.overlaps import overlaps
from atros.language.transducer import ANY_PHONE

_TOLD_BY_NAME = "name an atros, Home Assistant or Rhino task *.yaml, Rhasspy's *.ini, and plain sentences *.txt"


def read_task(path: Path, names: list[str]) -> WrittenTask:
    """`names` are the tasks that are not paths."""
    with blame(path):
        file = task_file(path, names)
    with blame(file), _within_the_stack():
        task = _with_overlaps(_read(file))
    task.sources.append(file)
    task.cautions = [f"/{file.name}" * (file != path) + caution for caution in task.cautions]
    return task


def parse_task(text: str) -> WrittenTask:
    """Only our own format, since the others reach for files."""
    with _within_the_stack():
        return _with_overlaps(read_yaml_task(parse_yaml(text)))


def _read(file: Path) -> WrittenTask:
    if file.is_dir():
        return read_hassil(file)
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    if suffix in YAML_SUFFIXES:
        root = read_yaml(file)
        return read_hassil(file, root) if is_hassil(root) else (read_rhino if is_rhino(root) else read_yaml_task)(root)
    if suffix == ".ini":
        return read_rhasspy(file)
    try:
        transducer, sources, language, cautions = read_language(file)
        return WrittenTask(transducer, sources, language=language, cautions=list(cautions))
    except UnknownFormatError as error:
        if suffix not in sentence_list.SUFFIXES:
            raise AtrosError(f"{error.cause}; check the path, or {_TOLD_BY_NAME}") from None
    return sentence_list.read_sentence_list(file)


def _with_overlaps(task: WrittenTask) -> WrittenTask:
    lines = task.intent_lines
    for (one, other), words in ({} if task.spotting else overlaps(task.transducer)).items():
        place, example = f":{max(lines[one], lines[other])}" if lines else "", " ".join(words).replace(ANY_PHONE, "*")
        task.cautions.append(f"{place}: the intents {one} and {other} both accept '{example}'; reword one of them")
    return task


@contextmanager
def _within_the_stack() -> Iterator[None]:
    """Each kind of nesting has its limit, but they add up, and the caller has used some of the stack too."""
    try:
        yield
    except RecursionError:
        raise AtrosError("brackets, rules and lists nest too deep here; write some of them out") from None
