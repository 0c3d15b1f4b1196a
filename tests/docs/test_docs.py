"""The manual's examples work as written, its links lead somewhere, and it names every setting and public name."""

import re
import shutil
from dataclasses import fields
from pathlib import Path

import click
import pytest
import yaml

import atros
from atros.search.settings import Settings
from tests.docs.manual import BLOCKS, OUTSIDE_THE_SITE, PAGES, ROOT, name_of
from tests.docs.readers import reader_of
from tests.docs.shell import extras, extras_in, run_atros, run_script
from tests.docs.stand_ins import make_stand_ins

MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
RUN = "python", "sh", "console"
NO_EXAMPLE = re.compile(r" *compile time, in Python|Copyright ")  # a diagram and a licence


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("stand-ins"))
        make_stand_ins()
    return folder


@pytest.fixture
def among_stand_ins(stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))


@pytest.mark.parametrize("page", dict.fromkeys(block.page for block in BLOCKS if block.label in RUN), ids=name_of)
def test_examples_run_in_order(page, among_stand_ins):
    """As a reader would follow them, so that each finds the task, the files and the variables of those before it."""
    variables = {}
    for block in (block for block in BLOCKS if block.page == page):
        if block.label == "yaml" and re.search("^intents:", block.text, re.MULTILINE):
            Path("task.yaml").write_text(block.text, encoding="utf-8")
        elif block.label == "python":
            exec(compile(block.text, str(block), "exec"), variables)
        elif block.label == "sh":
            run_script(block.text)
        elif block.label == "console":
            command, _, output = block.text.partition("\n")
            assert run_atros(command.removeprefix("$ atros ")).decode() == output, block


@pytest.mark.parametrize("block", [b for b in BLOCKS if b.label not in RUN and not NO_EXAMPLE.match(b.text)], ids=str)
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


def test_the_api_reference_lists_all_that_is_exported_or_released():
    page = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    listed = set()
    for name, options in re.findall(r"^::: (atros\S+)\n((?: .*\n)*)", page, re.MULTILINE):
        members = yaml.safe_load(options)["options"]["members"] if options else []
        listed |= {name, *(f"{name}.{member}" for member in members)}
    public = {f"atros.{name}" for name in atros.__all__}
    for path in (ROOT / "tests/released").glob("*.yaml"):
        release = yaml.safe_load(path.read_text(encoding="utf-8"))
        public |= set(release.get("signatures", ()))
        for owner, names in release.get("attributes", {}).items():
            public |= {f"{owner}.{name}" for name in names if owner.startswith("atros.")}
    assert public - listed == set()


def test_troubleshooting_quotes_real_messages():
    page = (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8")
    files = [*ROOT.glob("atros/**/*.py"), *ROOT.glob("c_kernels/**/*.[ch]")]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    messages = re.findall(r"^\| `(.+?)` \|", page, re.MULTILINE)
    assert messages and [message for message in messages if message not in source] == []


def test_every_setting_is_named():
    assert [field.name for field in fields(Settings) if not re.search(rf"`{field.name}\b", MANUAL)] == []


def test_every_extra_that_is_named_exists():
    assert {"mic", "sphinx"} <= extras_in(MANUAL) | {*re.findall(r"extra\s`(\w+)`", MANUAL)} <= extras()


@pytest.mark.parametrize("page", [*OUTSIDE_THE_SITE, *sorted(ROOT.glob("tasks/*/README.md"))], ids=name_of)
def test_links_lead_to_files(page):
    """MkDocs checks the links of the pages under docs/."""
    targets = re.findall(r"\]\((?!http)([^)#]+)[^)]*\)", re.sub(r"`.*?`", "", page.read_text(), flags=re.DOTALL))
    assert [target for target in targets if not (page.parent / target).exists()] == []
