import json
from pathlib import Path

import numpy as np
import pytest

from atros.formats.htk.features import read_features


@pytest.fixture
def pizza(shared):
    Path("pizza").symlink_to(shared / "formats/htk_mmf/pizza")


def test_a_model_and_its_grammar_go_round_and_still_decode(run, pizza):
    run("convert pizza/tied pizza.atros")
    run("convert pizza.atros out --to htk-binary")
    run("convert pizza/wdnet net.slf")
    assert "one capsicum large" in run("decode net.slf pizza/test/test2.wav --model out").stdout


@pytest.mark.parametrize("front_end", ["--config pizza/wav_config", "--model pizza/mono"])
def test_audio_becomes_features_and_then_an_array(run, pizza, front_end):
    run(f"convert pizza/test/test1.wav a.mfc {front_end}")
    run("convert a.mfc a.npy")
    np.testing.assert_allclose(np.load("a.npy"), read_features("pizza/test/test1.mfc").frames, atol=2e-3)
    assert (Path("a.mfc").read_bytes()[:12] == Path("pizza/test/test1.mfc").read_bytes()[:12]) == (
        "config" in front_end
    )


def test_transcripts_go_round(run, manifest):
    manifest({"id": "a", "text": "go left"})
    run("convert list.jsonl words.mlf")
    assert Path("words.mlf").read_text() == '#!MLF!#\n"*/a.lab"\ngo\nleft\n.\n'
    run("convert words.mlf back.jsonl")
    assert json.loads(Path("back.jsonl").read_text()) == {"id": "a", "text": "go left"}


def test_a_dictionary_gets_the_models_phones_and_pause(run, pizza):
    Path("cmu").write_text("'NO N O1\nNO(2) N AA\n")
    run("convert cmu dict --to htk-dict --model pizza/mono")
    assert Path("dict").read_text() == "\\'no n o sp\nno n aa sp\n"


@pytest.mark.parametrize("network", ["net.slf", "net.fst", "net.jsgf"])
def test_a_network_has_the_sentences_of_its_task(run, network):
    run(f"convert robot.gram {network}")
    for source, other in ("robot.gram", network), (network, "robot.gram"):
        said = [json.loads(line)["text"] for line in run(f"sample {source} --json").stdout.splitlines()]
        parsed = run(f"parse {other} --json", stdin="\n".join(said)).stdout.splitlines()
        assert [json.loads(line)["accepted"] for line in parsed] == [True] * 10


def test_a_stored_ngram_becomes_arpa_and_a_drawing(run):
    Path("a.lm").write_text("\\data\\\nngram 1=2\n\\1-grams:\n-0.5 go\n-1 </s>\n\\end\\\n")
    run("compile a.lm -o a.atros")
    run("convert a.atros b.arpa")
    run("convert a.atros b.dot")
    assert "-0.500000\tgo\n" in Path("b.arpa").read_text()
    assert '0 -> 0 [label="go / 1.15"]' in Path("b.dot").read_text()


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("robot.gram out", 2, "give --to"),
        ("robot.gram robot.gram --to slf", 2, "overwrite INPUT"),
        ("robot.gram a.slf --rate 8000", 2, "no bearing"),
        ("robot.gram a.arpa", 1, "only a plain n-gram"),
        ("robot.gram a.isyms --to openfst", 1, "name of a symbol table"),
        ("a.wav a.mfc", 1, "give --config or --model"),
        ("robot.gram a.npy", 1, "not a whole big-endian HTK feature file"),
    ],
)
def test_misuse_is_explained(run, line, status, message):
    assert message in run(f"convert {line}", status).stderr


@pytest.mark.parametrize("task", ["robot.gram", "tasks/home", "dictation"])
def test_a_task_is_pointed_from_svg_to_dot(run, task):
    assert (
        "SVG is for lattices in SLF, and this is not one; to draw a task, write a.dot"
        in run(f"convert {task} a.svg", 1).stderr
    )
