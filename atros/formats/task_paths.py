"""Finds the file that a TASK names, or says what may have been meant."""

from difflib import get_close_matches
from pathlib import Path

from atros.audio import AUDIO_SUFFIXES
from atros.base.bundled import locate
from atros.base.errors import AtrosError
from atros.formats.assistants.hassil_files import is_hassil_folder

_IN_A_FOLDER = ("task.yaml", "task.yml", "sentences.ini")
_GRAMMAR_SUFFIXES = ".yaml .yml .ini .gram .jsgf .grxml .abnf .srgs .fsg .arpa .lm .fst"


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
        raise AtrosError("this is audio where a task should be; name the task first, such as dictation", path)
    if not path.exists():
        neighbours = {file.name: path.parent / file.name for file in locate(path.parent).glob("*")}
        examples = {file.name: Path("tasks", file.name) for file in locate("tasks").glob("*")}
        known = examples | neighbours | {name: Path(name) for name in names}
        near = get_close_matches(path.name, known, n=1, cutoff=0.7)
        cure = f"did you mean {known[near[0]]}?" if near else "check the path"
        raise AtrosError(f"no such file or folder; {cure}", path)
    return path
