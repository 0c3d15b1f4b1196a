"""Loads each example of a file with the reader that a user's file would meet, in a folder of stand-ins."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from safetensors.numpy import save_file

import atros
from atros.formats.corpora.manifest import read_manifest
from atros.formats.dictionary import read_dictionary
from atros.training.translator.category_file import read_categories
from tests.docs.manual import ROOT
from tests.web.node import bundle, need_the_module, run_node


def reader_of(block):
    """None for a block of no known kind."""
    return next((read for pattern, read in _READERS.items() if re.match(pattern, f"{block.label}\n{block.text}")), None)


def _written(name, text):
    (path := Path(name)).write_text(text, encoding="utf-8")
    return path


def _task(text, name="example.yaml"):
    task = atros.Task.load(_written(name, text))
    assert not task.cautions
    sentences = [result.text for result in task.sample(3, seed=0)]
    assert sentences and all(task.parse(sentence).accepted for sentence in sentences)


def _grammar(text):
    _task(text, "example.gram")


def _slots(text):
    names = re.findall(r"^  (\w+):", text, re.MULTILINE)
    _task(f"{text}intents:\n  any: {json.dumps([f'{name} {{{name}}}' for name in names])}\n")


def _hassil_lists(text):
    Path("sentences").mkdir()
    _written("sentences/_home.yaml", text)
    _task("intents:\n  HassTurnOn:\n    data:\n      - sentences: ['{name} in {area}']\n", "sentences/light.yaml")


def _categories(text):
    assert read_categories(_written("categories.yaml", text), "es")


def _table(text):
    utterances = read_manifest(_written("example.csv", text))
    assert len(utterances) == text.count("\n") - 1 and all(utterance.audio for utterance in utterances)


def _manifest(text):
    assert [one.text for one in read_manifest(_written("example.jsonl", text))] == [json.loads(text)["text"]]


def _dictionary(text):
    entries = read_dictionary(_written("example.dict", text), atros.Model.load().hmms.phones).entries()
    assert len(list(entries)) == len(re.findall(r"^\w", text, re.MULTILINE))


def _profile_header(text):
    save_file({"transform": np.eye(2, 3, dtype=np.float32)}, "example.profile", metadata={"atros": text})
    assert atros.Profile.load("example.profile").warp == json.loads(text)["fields"]["warp"]


def _lattice_link(text):
    nodes = "".join(f"I={node} t=0.0\n" for node in re.search(r"S=(\d+) E=(\d+)", text).groups())
    text = re.sub(r"J=\d+", "J=0", text)  # here it is the only link
    lattice = atros.Lattice.load(_written("example.slf", f"VERSION=1.0\nN=2 L=1\n{nodes}{text}"))
    assert tuple(json.loads(text.partition("output=")[2])) in map(tuple, lattice.outputs)


def _c_program(text):
    """tests/library links it and runs it."""
    if shutil.which("cc"):
        flags = "-fsyntax-only", "-Wall", "-Werror", f"-I{ROOT}/c_kernels/include"
        subprocess.run(["cc", *flags, _written("example.c", text)], check=True)


def _javascript(text):
    need_the_module()
    bundle("tasks/home", "--web", "site")
    soundfile.read("a.wav", dtype="int16")[0].tofile("a.raw")
    assert set(run_node(f'const samples = pcm("a"), chunks = [samples];\n{text}', Path())) == {"startTimer"}


def _nginx(text):
    """tests/serve puts two servers behind it."""
    assert text.count("{") == text.count("}") and "proxy_pass" in text


_READERS = {
    r"nginx\n": _nginx,
    r"c\n": _c_program,
    r"js\n": _javascript,
    r"yaml\nlists:": _hassil_lists,
    r"yaml\nparts:": _categories,
    r"yaml\nslots:": _slots,
    r"yaml\n": _task,
    r"\w*\n#(JSGF|ABNF) ": _grammar,
    r"csv\n": _table,
    r'json\n\{"kind": "profile"': _profile_header,
    r'json\n\{"text"': _manifest,
    r"\w*\n;;;": _dictionary,
    r"\w*\nJ=": _lattice_link,
}
