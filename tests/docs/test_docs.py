"""The manual's examples work as written, its links lead somewhere, and it names every option and setting."""

import re
import shutil
from dataclasses import fields
from itertools import chain
from pathlib import Path

import click
import pytest

from atros.cli import program
from atros.search.settings import Settings
from tests.docs.manual import BLOCKS, PAGES, ROOT, name_of
from tests.docs.readers import reader_of
from tests.docs.shell import extras, extras_in, run_atros, run_script
from tests.docs.stand_ins import make_stand_ins

MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
NO_EXAMPLE = re.compile(r"audio -> |Copyright ")  # a diagram and a licence


def labelled(label, page=None):
    return [block for block in BLOCKS if block.label == label and page in (None, block.page)]


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("stand-ins"))
        make_stand_ins()
    return folder


@pytest.fixture
def among_stand_ins(stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))


@pytest.mark.parametrize("page", [page for page in PAGES if labelled("python", page)], ids=name_of)
def test_python_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "tasks").symlink_to(ROOT / "tasks")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(block.text for block in labelled("python", page)), {})


@pytest.mark.parametrize("page", [page for page in PAGES if labelled("sh", page)], ids=name_of)
def test_shell_examples_run_in_order(page, among_stand_ins):
    for block in labelled("yaml", page):
        if re.search("^intents:", block.text, re.MULTILINE):
            Path("task.yaml").write_text(block.text, encoding="utf-8")
    done = list(chain.from_iterable(run_script(block.text) for block in labelled("sh", page)))
    assert {"run", "parsed"} & {*done}


@pytest.mark.parametrize("block", labelled("console"), ids=str)
def test_output_is_as_shown(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, _, output = block.text.partition("\n")
    assert run_atros(command.removeprefix("$ atros ")).decode() == output


@pytest.mark.parametrize(
    "block", [b for b in BLOCKS if b.label not in ("python", "sh", "console") and not NO_EXAMPLE.match(b.text)], ids=str
)
def test_every_other_block_is_a_file_that_loads(block, among_stand_ins):
    read = reader_of(block)
    assert read, "add a reader for this kind of block to tests/docs/readers.py"
    read(block.text)


@pytest.mark.parametrize(
    "line",
    [
        "atros decode tasks/home missing.wav",
        "atros decode tasks/home a.wav --no-such-flag",
        "atros serve tasks/home --no-such-flag",
        "python -m benchmarks.training FOLDER --no-such-flag",
        "python -m benchmarks.no_such_module",
        "pip install '.[nothing]'",
        "make nothing",
        "no-such-program",
    ],
)
def test_a_wrong_example_is_caught(line, among_stand_ins):
    with pytest.raises((AssertionError, click.UsageError, FileNotFoundError)):
        run_script(line)


def options_of(command):
    yield from (option for option in command.params if isinstance(option, click.Option))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options_of(command.get_command(context, name))


def test_every_option_is_named():
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", MANUAL))
    assert [option.opts for option in options_of(program) if not named & {*option.opts, *option.secondary_opts}] == []


def test_every_setting_is_named():
    assert [field.name for field in fields(Settings) if not re.search(rf"`{field.name}\b", MANUAL)] == []


def test_every_extra_that_is_named_exists():
    assert {"mic", "sphinx"} <= extras_in(MANUAL) | {*re.findall(r"extra\s`(\w+)`", MANUAL)} <= extras()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)[^)]*\)", re.sub(r"`.*?`", "", page.read_text(), flags=re.DOTALL))
    assert [target for target in targets if not (page.parent / target).exists()] == []
