"""Alternatives, lattices, and the formats of other tools."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import atros
from atros.cli import export

TURN, FORWARD = "synthetic-turn.flac", "synthetic-forward.flac"


@pytest.fixture
def talk():
    """Two sentences in one file, the second from 5 s on."""
    first, second = (soundfile.read(name, dtype="int16")[0] for name in (TURN, FORWARD))
    samples = np.concatenate([first, np.zeros(5 * 16000 - len(first), np.int16), second])
    soundfile.write("my talk.wav", samples, 16000)
    return samples


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file())


def test_alternatives_are_listed_under_the_result(run):
    wide = " ".join(f"--set {name}=500" for name in ("beam", "phone_beam", "word_beam", "lattice_beam"))
    text, first, second = run(f"decode robot.gram {TURN} --nbest 2 {wide}").stdout.splitlines()
    assert re.fullmatch(rf"  1\. \d\.\d\d\t{text}", first) and second.startswith("  2. ") and not second.endswith(text)


def test_a_rescoring_model_is_loaded(run):
    assert "gone.arpa" in run(f"decode robot.gram {TURN} --rescore gone.arpa", 1).stderr


def test_lattices_stay_in_their_folder_and_can_be_drawn(run, manifest, tmp_path):
    soundfile.write("empty.wav", np.zeros(10), 16000)
    ids = "../up", str(tmp_path / "root"), "a", "A"
    manifest(*({"audio": TURN, "id": id} for id in ids), {"audio": "empty.wav"})
    outcome = run("decode robot.gram list.jsonl --lattices out")
    assert files("out") == sorted(["_/up.slf", f"_{tmp_path}/root.slf", "a.slf", "A-2.slf"])
    assert "empty: no lattice" in outcome.stderr
    assert atros.Lattice.load("out/a.slf").texts() == ["turn left ninety degrees"]
    run("convert out/a.slf a.svg")
    assert ">ninety<" in Path("a.svg").read_text()


def test_eval_gives_the_oracle_and_judges_confidence(run, manifest):
    pytest.importorskip("matplotlib")
    manifest({"audio": TURN, "text": "turn right ninety degrees"})
    figures = json.loads(run("eval robot.gram list.jsonl --json --nbest 3 --reliability plot.png").stdout)
    assert figures["oracle_wer"] <= figures["wer"] and 0 <= figures["confidence_eer"] <= 1
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
    assert "nothing to plot" in run("eval robot.gram list.jsonl --text --reliability plot.svg", 1).stderr


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs sctk")
def test_sclite_reads_our_ctm_and_agrees_with_eval(run, manifest, talk):
    manifest(
        {"audio": "my talk.wav", "start": 5, "text": "go forward three meters please"},
        {"audio": "synthetic-pick-up.flac", "id": "a b", "text": "pick up the ball"},
        {"audio": "my talk.wav", "end": 3, "text": "turn right ninety degrees"},
    )
    Path("ref.stm").write_text(
        "a_b 1 x 0 9 pick up the ball\n"
        "my_talk 1 x 0 3 turn right ninety degrees\nmy_talk 1 x 5 9 go forward three meters please\n"
    )
    Path("hyp.ctm").write_text(run("decode robot.gram list.jsonl --format ctm").stdout)
    sclite = ["sctk", "sclite", "-r", "ref.stm", "stm", "-h", "hyp.ctm", "ctm", "-o", "rsum", "stdout"]
    report = subprocess.run(sclite, capture_output=True, text=True, check=True).stdout
    _, words, _, *errors = map(int, re.findall(r"\d+", re.search(r"\| Sum .*", report)[0])[:6])
    ours = json.loads(run("eval robot.gram list.jsonl --json").stdout)
    assert [words, *errors] == [ours[name] for name in ("words", "substitutions", "deletions", "insertions")]
    assert all(errors)


def test_the_stretches_of_a_file_make_one_file_of_subtitles(run, manifest, talk):
    manifest({"audio": "my talk.wav", "start": 5}, {"audio": "my talk.wav", "end": 3}, {"audio": TURN})
    assert not run("decode robot.gram list.jsonl --format srt -o out").stdout
    assert files("out") == ["my talk.srt", "synthetic-turn.srt"]
    assert re.fullmatch(r"1\n00:00:00,.*\nturn .*\n\n2\n00:00:05,.*\ngo .*\n\n", Path("out/my talk.srt").read_text())


def test_a_live_pipe_is_one_recording(run, talk):
    subtitles = run("decode robot.gram - --rate 16000 --format vtt --lattices out", stdin=talk.tobytes()).stdout
    assert re.fullmatch(r"WEBVTT\n\n00:00:00\..*\nturn .*\n\n00:00:05\..*\ngo .*\n\n", subtitles)
    assert files("out") == ["stdin-2.slf", "stdin.slf"]


def test_alignments_become_textgrids_and_ctm(run):
    run("align synthetic.jsonl --format textgrid -o out")
    one = f"align {TURN} --text 'turn left ninety degrees' --format"
    assert run(f"{one} textgrid").stdout == Path("out/synthetic-turn.TextGrid").read_text()
    assert [line.split()[4] for line in run(f"{one} ctm --phones").stdout.splitlines()[:3]] == ["T", "ER", "N"]
    assert "[incomplete]" in run(f"align {TURN} --text '{'turn left ' * 30}' --format ctm").stderr


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("decode robot.gram synthetic.jsonl --format srt", "-o FOLDER"),
        ("align synthetic.jsonl --format textgrid", "-o FOLDER"),
        (f"decode robot.gram {TURN} --format ctm --json", "give one"),
        (f"decode robot.gram {TURN} -o out", "--format"),
        ("eval robot.gram synthetic.jsonl --reliability plot", ".png"),
    ],
)
def test_wrong_usage_names_its_cure(run, line, cure):
    assert cure in run(line, 2).stderr


def test_a_full_disk_keeps_finished_files_and_the_old_one(run, monkeypatch):
    def lines(name, _):
        yield "new"
        if name == "synthetic-forward":
            raise OSError("No space left on device")

    monkeypatch.setattr(export, "_format_named", lambda _: export._Format(".srt", lines))
    Path("out").mkdir()
    Path("out/synthetic-forward.srt").write_text("old\n")
    outcome = run(f"decode robot.gram {TURN} {FORWARD} --format srt -o out", 1)
    assert "synthetic-forward.srt: no space left" in outcome.stderr
    assert [Path("out", name).read_text() for name in files("out")] == ["old\n", "new\n"]
