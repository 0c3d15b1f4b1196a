import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import atros
from atros.language.compact_ngram import GENERAL_ENGLISH

kaldi_decoder = pytest.importorskip("kaldi_decoder")
kaldifst = pytest.importorskip("kaldifst")

NOTE = "intents:\n  note: ['turn {what}']\nslots:\n  what: "


def kaldi_words(run, audio, options="", beam=200):
    run(f"convert {audio} scores.npy --to scores {options}")
    graph = kaldifst.StdConstFst.read("graph/HCLG.fst")
    decoder = kaldi_decoder.FasterDecoder(graph, kaldi_decoder.FasterDecoderOptions(beam))
    decoder.decode(kaldi_decoder.DecodableCtc(np.load("scores.npy")))
    labels = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[2]
    return list(map(kaldifst.SymbolTable.read_text("graph/words.txt").find, labels))


@pytest.mark.parametrize(
    ("task", "audio", "model"),
    [("tasks/home", "tasks/home/synthetic-timer.flac", "en"), ("robot.gram", "synthetic-turn.flac", "sphinx-en-us")],
)
def test_kaldi_finds_our_words(run, task, audio, model):
    warnings = run(f"convert {task} graph --to hclg --model {model}").stderr
    assert "no confidence" in warnings and "back-off" not in warnings and "wildcard" not in warnings
    ours = atros.Recognizer(task, model).decode(audio)
    assert ours.accepted and kaldi_words(run, audio, f"--model {model}") == ours.text.split()
    assert len(Path("graph/senones.txt").read_text().splitlines()) == 1 + np.load("scores.npy").shape[1]


def test_a_wildcard_gives_phones(run):
    Path("task.yaml").write_text(NOTE + "{type: wildcard}")
    assert "a wildcard gives <phone>" in run("convert task.yaml graph --to hclg").stderr
    assert set(kaldi_words(run, "synthetic-turn.flac")) == {"turn", "<phone>"}


def test_free_text_has_its_own_ngram(run):
    Path("said.txt").write_text("left\nright\nleft right\n")
    run("learn ngram said.txt -o small.atros")
    Path("task.yaml").write_text(NOTE + "{type: text, ngram: small.atros}")
    warnings = run("convert task.yaml graph --to hclg").stderr
    assert "back-off has become epsilon arcs" in warnings and "wildcard" not in warnings
    assert {"left", "right"} & set(kaldi_words(run, "synthetic-turn.flac"))


def test_settings_are_built_into_the_costs(run):
    Path("said.txt").write_text("turn\nturn left right left right left right\n")
    for penalty, count in (1000, 1), (-1000, 7):
        run(f"convert said.txt graph --to hclg --set word_penalty={penalty}")
        assert len(kaldi_words(run, "synthetic-turn.flac", beam=1e5)) == count


@pytest.mark.skipif(not shutil.which("fstinfo"), reason="needs OpenFst's tools")
def test_openfst_reads_the_graph_and_its_tables(run):
    run("convert robot.gram graph --to hclg")
    tables = "--isymbols=senones.txt --osymbols=words.txt"
    again = f"fstprint {tables} HCLG.fst | fstcompile {tables} --keep_state_numbering | fstequal - HCLG.fst"
    info = subprocess.check_output(f"{again} && fstinfo HCLG.fst", shell=True, cwd="graph", text=True)
    facts = dict(line.rsplit(maxsplit=1) for line in info.splitlines())
    assert [facts[name] for name in ("fst type", "arc type", "coaccessible")] == ["const", "standard", "y"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("task.yaml graph --to hclg", 1, "million; shorten its lists"),
        ("robot.gram README.md --to hclg", 1, "name a folder"),
        ("robot.gram no/graph --to hclg", 1, "there is no folder no"),
        ("robot.gram graph --to slf --set word_penalty=1", 2, "--set has no bearing"),
    ],
)
def test_refusals_give_the_cure(run, monkeypatch, line, status, message):
    Path("task.yaml").write_text(NOTE + "{type: number, min: 0, max: 999}")
    monkeypatch.setattr("atros.formats.hclg.size.MAX_ARCS", 100)
    assert message in run(f"convert {line}", status).stderr
    assert not Path("graph").exists()


def test_dictation_is_too_large(run):
    assert "million; use an n-gram of fewer words" in run(f"convert {GENERAL_ENGLISH} graph --to hclg", 1).stderr


def test_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "kaldifst", None)
    monkeypatch.delitem(sys.modules, "atros.formats.hclg.graph", raising=False)
    assert "pip install 'atros[kaldi]'" in run("convert robot.gram graph --to hclg", 1).stderr
