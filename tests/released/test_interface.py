"""What a release offered, every later one must offer too. Additions pass.

Each YAML file here lists one release. Never change one: a new release adds a file, with only what is new in it.
"""

import json
import os
import pkgutil
import re
import shlex
import subprocess
import sys
import tomllib
import typing
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from click.testing import CliRunner

import atros
from atros.base.bundled import locate
from atros.cli import program
from tests.cli import fake_sounddevice
from tests.released import probes

HERE = Path(__file__).parent
PROJECT = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
RELEASES = {path.stem: yaml.safe_load(path.read_text("utf-8")) for path in sorted(HERE.glob("*.yaml"))}
TIMER, ROOM = "tasks/home/synthetic-timer.flac", "tasks/hotel/synthetic-room.flac"
TOKEN = "released"
CHECKED_SECTIONS = set()


def for_each(section):
    """Runs a test on each entry of this section, in every release."""
    CHECKED_SECTIONS.add(section)
    entries = [
        pytest.param(name, released, id=f"{release}: {name}")
        for release, sections in RELEASES.items()
        for name, released in sections.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("name", "released"), entries)


def assert_kept(released, present):
    gone = sorted(set(released) - set(present))
    assert not gone, f"released, and now gone: {gone}"


def assert_no_new_demands(released, present):
    added = sorted(set(present) - set(released))
    assert not added, f"required now, and not at the release: {added}"


@pytest.fixture(scope="module")
def instances():
    """Real objects, since a class does not show the attributes that its instances get."""
    recognizer = atros.Recognizer("tasks/home")
    result = recognizer.decode(TIMER)
    corpus = pkgutil.resolve_name("atros.formats.corpora.read_corpus")(locate("tasks/home/synthetic.jsonl"))
    return {
        "atros.AtrosError": atros.AtrosError("a cause"),
        "atros.Entity": result.entities[0],
        "atros.Event": recognizer.stream().feed(probes.spoken(TIMER))[-1],
        "atros.Lattice": result.lattice,
        "atros.Link": atros.Recognizer("tasks/hotel").decode(ROOM).alignment[0],
        "atros.Model": recognizer.model,
        "atros.Phone": atros.align(TIMER, result.text).words[0].phones[0],
        "atros.Profile": recognizer.adapt([]),
        "atros.Recognizer": recognizer,
        "atros.Result": result,
        "atros.Stream": recognizer.stream(),
        "atros.Task": recognizer.task,
        "atros.Word": result.words[0],
        "read_corpus()": corpus,
        "read_corpus().utterances[0]": corpus.utterances[0],
    }


@pytest.fixture(scope="module")
def server():
    """Started as a user would, on free ports of loopback."""
    line = "serve tasks/home tasks/hotel --host 127.0.0.1 --port 0 --wyoming-port 0"
    command, environment = [sys.executable, "-m", "atros", *line.split()], os.environ | {"ATROS_TOKEN": TOKEN}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            notes = process.stderr.readline() + process.stderr.readline()
            addresses = re.findall(r"://(127\.0\.0\.1:\d+)", notes)
            assert len(addresses) == 2, notes
            yield SimpleNamespace(web=addresses[0], wyoming=addresses[1])
        finally:
            process.kill()


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command beside the releases' `files`, with a microphone that says one sentence."""
    monkeypatch.chdir(tmp_path)
    for sections in RELEASES.values():
        for name, text in sections.get("files", {}).items():
            Path(name).write_text(text, "utf-8")
    for recording in TIMER, ROOM:
        Path(Path(recording).name).write_bytes(locate(recording).read_bytes())
    monkeypatch.setitem(sys.modules, "sounddevice", fake_sounddevice)
    monkeypatch.setattr(fake_sounddevice, "sound", probes.spoken(TIMER))
    return lambda line: CliRunner().invoke(program, shlex.split(line)[1:], catch_exceptions=False)


def test_every_section_of_every_release_is_checked():
    assert "ba3d823" in RELEASES
    for sections in RELEASES.values():
        assert sections.keys() <= CHECKED_SECTIONS | {"files"}


@for_each("exports")
def test_exports(name, released):
    module = pkgutil.resolve_name(name)
    assert_kept(released, [export for export in module.__all__ if hasattr(module, export)])


@for_each("bases")
def test_base_classes(name, released):
    assert issubclass(pkgutil.resolve_name(name), pkgutil.resolve_name(released))


@for_each("attributes")
def test_attributes(name, released, instances):
    instance = instances[name]
    present = [member for member in released if hasattr(instance, member)]
    assert_kept(released, [member for member in present if not callable(getattr(instance, member))])


@for_each("signatures")
def test_signatures(name, released):
    then, now = eval(f"lambda {released}: None"), pkgutil.resolve_name(name)
    assert_kept(probes.ways_to_call(then), probes.ways_to_call(now))
    assert_no_new_demands(probes.required_parameters(then), probes.required_parameters(now))


@for_each("literals")
def test_literals(name, released):
    owner, _, field = name.rpartition(".")
    hint = typing.get_type_hints(pkgutil.resolve_name(owner))[field]
    assert_kept(released, typing.get_args(hint))


@for_each("dictionaries")
def test_dictionaries(name, released, instances):
    assert_kept(released, probes.keys_in(instances[name].to_dict()))


@for_each("settings")
def test_settings(name, released, instances, run):
    atros.Recognizer(instances["atros.Task"], instances["atros.Model"], **{name: released})
    outcome = run(f"atros eval tasks/home home.jsonl --text --set {name}={released}")
    assert outcome.exit_code == 0, outcome.output


@for_each("commands")
def test_commands(name, released):
    usages, required = [], []
    for parameter, spellings in probes.command_parameters(name):
        for spelling in spellings:
            usages += probes.ways_to_give(parameter, spelling)
        if parameter.required and set(spellings).isdisjoint(released["requires"]):
            required.append(spellings[-1])
    assert_kept(released["takes"], usages)
    assert_no_new_demands(released["requires"], required)


@for_each("printed")
def test_printed_keys(name, released, run):
    outcome = run(name)
    records = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert records, outcome.output
    assert_kept(released, probes.keys_in(records))


@for_each("http")
def test_http(name, released, server):
    status, replies = probes.ask_http(server.web, name, TOKEN)
    assert status == released["status"], replies
    assert_kept(released["keys"], probes.keys_in(replies))


@for_each("vosk")
def test_vosk(name, released, server):
    reply = probes.ask_vosk(server.web, released["path"], released["send"], TOKEN)
    assert_kept(released["keys"], probes.keys_in(reply))


@for_each("wyoming")
def test_wyoming(name, released, server):
    reply = probes.ask_wyoming(server.wyoming, released["send"])
    assert reply.type == released["reply"]
    assert_kept(released["keys"], probes.keys_in(reply.data))


@for_each("package")
def test_extras_and_scripts(name, released):
    assert_kept(released, PROJECT[name])


@for_each("environment")
def test_environment_variables(name, released, request):
    """Each is known only by its effect, so it has a fixture that looks for that."""
    assert request.getfixturevalue(released), f"{name} has no effect"


@pytest.fixture
def moves_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ATROS_CACHE", str(tmp_path))
    atros.Task.load("tasks/home")
    return any(tmp_path.iterdir())


@pytest.fixture
def locks_the_server(server):
    status, _ = probes.ask_http(server.web, "GET /v1/models", "another token")
    return status == 401
