"""Every kind of written task, as people save it, as accidents damage it, and far too large."""

import subprocess
import sys
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from atros import AtrosError, Task

pytestmark = pytest.mark.filterwarnings("ignore::atros.AtrosWarning")

# The first file of each is the task.
SAMPLES = {
    "ours": {
        "t.yaml": "intents:\n  go: [\"let's go <to> {place}\", 'a[b] (c; d)']\nrules: {to: &t to}\nignore: [*t]\n"
        "slots:\n  place: {file: p.txt}\n",
        "p.txt": "# Places\nCafé\nbar\t2\t0.5\n",
    },
    "hassil": {
        "t.yaml": 'language: en\nintents:\n  go:\n    data:\n    - sentences: ["let\'s go <to> {place}"]\n'
        "      requires_context: {domain: a}\nexpansion_rules: {to: to}\n",
        "_home.yaml": "lists:\n  place:\n    values:\n    - Café\n    - {in: bar, out: [2], context: {domain: a}}\n",
    },
    "rhasspy": {
        "t.ini": "[go]\nto = to | [up] toward:to\nlet's go <to> ($p){place}\n(a:1 | 2){n!int}\n",
        "slots/p": "Café\n(the bar):pub\n",
    },
    "rhino": {
        "t.yml": "context:\n  expressions:\n    go:\n    - let's go @to (the) $p:place\n"
        "  slots:\n    p:\n    - Café\n  macros:\n    to: ['[to, into]']\n"
    },
    "list": {"t.txt": "# Outings\nLet's go to café\nStay 2 days\n"},
}
SAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "padded": lambda text: text.replace("\n", " \t\n\n").encode(),
    "typeset": lambda text: unicodedata.normalize("NFD", text.replace("let's", "let\u2019s")).encode(),
}
PIECES = [*"()[]{}<>|;:!$@\\/,=#&*-'\"\t\n é0", "", "..", "1..3", "<to>", "{place}", "$p", ": ", "\n  ", "- ", "\0"]


def load(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    return Task.load(folder / next(iter(files)))


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", SAMPLES)
def test_however_it_is_saved(tmp_path, kind, way):
    result = load(tmp_path, {name: SAVED[way](text) for name, text in SAMPLES[kind].items()}).parse("let's go to café")
    assert (result.accepted, result.slots) == (True, {} if kind == "list" else {"place": "Café"})


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_damaged_task_is_refused_or_works(tmp_path, kind, data):
    files = dict(SAMPLES[kind])
    for name in data.draw(st.lists(st.sampled_from(list(files)), min_size=1, max_size=2)):
        start, text = data.draw(st.integers(0, len(files[name]))), files[name]
        files[name] = text[:start] + data.draw(st.sampled_from(PIECES)) + text[start + data.draw(st.integers(0, 3)) :]
    with suppress(AtrosError):
        task = load(tmp_path, {name: text.encode() for name, text in files.items()})
        assert len(task.sample(1, seed=0)) == 1


def test_control_characters_do_not_reach_the_meaning(tmp_path):
    assert load(tmp_path, {"t.ini": b"[a\x1f?x]\nb"}).parse("b").intent == "a ?x"
    with pytest.raises(AtrosError, match=":1: text cannot hold"):
        load(tmp_path, {"t.yaml": b'intents: {"a\\0": b}'})


def test_a_mapping_can_be_merged_into_another():
    task = Task.from_yaml("intents:\n  a: {say: x, slots: &s {p: 1, q: 1}}\n  b: {say: y, slots: {<<: *s, q: 2}}")
    assert task.parse("y").slots == {"p": 1, "q": 2}


def doubling(line, count):
    return "".join(line.format(this=n + 1, last=n) for n in range(count))


EXCESSES = {
    "laughs.yaml": (
        "a0: &a0 [ha]\n" + doubling("a{this}: &a{this} [" + "*a{last}, " * 9 + "]\n", 12),
        "aliases repeat",
    ),
    "chain.yaml": ("a0: &a0 [ha]\n" + doubling("a{this}: &a{this} [*a{last}]\n", 2000), "nests over 20"),
    "loop.yaml": ("intents: &a {i: *a}", "no anchor &a has ended"),
    "glued.yaml": (
        "intents: {i: <r60>}\nrules:\n  r0: a\n" + doubling("  r{this}: <r{last}><r{last}>\n", 60),
        "has no end",
    ),
    "brackets.yaml": ("intents: {i: '" + "(" * 10**5 + "'}", "nest over 100"),
    "hollow.yaml": ("intents: {i: 'a" + "()" * 10**4 + "[b]" * 10**4 + "'}", "has no end"),
    "word.yaml": ("intents: {i: " + "a1" * 10**5 + "}", "over 500 characters"),
    "template.ini": ("[a]\n" + "a " * 10**6, "over 1,000,000 characters"),
    "values.ini": ("[a]\n(" + "0..99 " * 9 + "){n}", "over 200,000 values"),
    "value.ini": (
        "[a]\nr0 = a\n" + doubling("r{this} = <r{last}> <r{last}>\n", 60) + "<r60>{n}",
        "over 1000 characters",
    ),
    "range.ini": ("[a]\n0..999999999,7", "over 10,000 numbers"),
    "rules.ini": ("[a]\nr0 = a\n" + doubling("r{this} = <r{last}>\n", 5000) + "<r5000>{n}", "nest too deep"),
    "lines.txt": ("a\n" * (10**6 + 1), "over 1,000,000 lines"),
}
UNDER_A_CAP = """
import resource, sys
from atros import AtrosError, Task
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
for path in sys.argv[1:]:
    try:
        print(Task.load(path))
    except AtrosError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_excess_is_refused_within_little_memory_and_time(write):
    folder = write({name: text for name, (text, _) in EXCESSES.items()})
    command = [sys.executable, "-c", UNDER_A_CAP, *EXCESSES]
    answers = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.splitlines()
    for (name, (_, message)), answer in zip(EXCESSES.items(), answers, strict=True):
        assert answer.startswith(name) and message in answer
