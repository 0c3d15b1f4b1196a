"""Keeps settings with their task."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from atros.base import bundled, storage
from atros.base.errors import AtrosError, blame, require
from atros.evaluation.tuning.yaml_settings import edited, encoding_of
from atros.formats.tasks import task_file
from atros.grammar.yaml_nodes import parse_yaml
from atros.grammar.yaml_slots import YAML_SUFFIXES
from atros.grammar.yaml_task import read_yaml_task
from atros.task import Task


def file_of(task: Task) -> Path:
    if task.path is None:
        raise AtrosError("this task is not from a file")
    return task_file(task.path, [])


def check_editable(task: Task, settings: Mapping[str, Any]) -> None:
    """Raise unless settings such as these can be saved in the task's own file."""
    file = file_of(task)
    with blame(file):
        real = file.resolve()
        is_compiled = file.is_file() and storage.holds(file, "task")
        require(not real.is_relative_to(bundled.bundled("tasks").resolve()), "this example is part of atros")
        is_yaml = file.name.lower().endswith(YAML_SUFFIXES)
        require(is_compiled or is_yaml, "this format has no place for settings")
        require(os.access(real, os.W_OK) and os.access(real.parent, os.W_OK), "this file or its folder is read-only")
        if not is_compiled:
            edited(file.read_bytes().decode(encoding_of(file)), settings)


def save_compiled(task: Task, settings: Mapping[str, Any], path: Path) -> None:
    replace(task, settings={**task.settings, **settings}).save(path)


def save_in_place(task: Task, settings: Mapping[str, Any]) -> None:
    file = file_of(task)
    with blame(file), storage.replacing(file) as draft:
        if storage.is_stored(file):
            save_compiled(task, settings, draft)
        else:
            encoding = encoding_of(file)
            text = edited(file.read_bytes().decode(encoding), settings)
            loaded = read_yaml_task(parse_yaml(text, file), task.language).settings
            require(settings.items() <= loaded.items(), "the settings would not be read back as they are")
            draft.write_bytes(text.encode(encoding))
