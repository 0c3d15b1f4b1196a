import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

import atros

SAID = "go forward three meters"


@pytest.fixture(autouse=True)
def stereo(robot_folder):
    """The speech is on the right, and noise that would drown it on the left."""
    speech, rate = soundfile.read("synthetic-forward.flac")
    soundfile.write("both.wav", np.c_[np.random.default_rng(0).uniform(-1, 1, len(speech)), speech / 20], rate)
    Path("list.csv").write_text(f"Audio;Text\nboth.wav;{SAID}\n")


def test_a_table_is_taken_for_a_manifest_and_a_channel_is_chosen(run):
    assert run("decode robot.gram list.csv --channel 2").stdout.startswith(f"both\t{SAID}")
    assert run("parse robot.gram list.csv").stdout.startswith(f"both\t{SAID}")
    assert json.loads(run("eval robot.gram list.csv --channel 2 --json").stdout)["wer"] == 0
    assert [row.split()[-1] for row in run("align list.csv --channel 2").stdout.splitlines()] == SAID.split()
    assert "both.wav: there is no channel 3" in run("adapt list.csv -o a.profile --channel 3", status=1).stderr


@pytest.mark.parametrize("is_live", [False, True])
def test_a_channel_of_a_pipe(run, is_live):
    data = Path("both.wav").read_bytes()
    data = data[:40] + bytes(4) + data[44:] if is_live else data
    assert run("decode robot.gram - --channel 2", stdin=data).stdout.startswith(SAID)


def test_sentences_from_a_file_in_any_encoding(run):
    assert run("parse robot.gram", stdin=f"{SAID}\r\n\r\n{SAID}\r\n".encode("utf-16")).stdout.count(SAID) == 2


def test_tuning_hears_one_channel(run):
    line = "tune robot.gram list.csv --dry-run --json --set language_weight=8 --set word_penalty=0 --channel"
    assert json.loads(run(f"{line} 2").stdout)["before"]["errors"] == 0
    assert "both.wav: there is no channel 3" in run(f"{line} 3", status=1).stderr


def test_the_library_aligns_one_channel():
    clean, right = atros.align("synthetic-forward.flac", SAID), atros.align("both.wav", SAID, channel=2)
    assert right.accepted
    assert [word.end for word in right.words] == pytest.approx([word.end for word in clean.words], abs=0.05)


@pytest.mark.parametrize(
    ("name", "header", "encoding"),
    [
        ("a.csv", "filename,text", "utf-8"),
        ("a.csv", "File,Transcript", "utf-8"),
        ("a.csv", "path,sentence", "utf-8"),
        ("a.txt", "audio\ttext", "utf-16"),
    ],
)
def test_all_commands_take_the_same_tables(run, name, header, encoding):
    separator = "," if "," in header else "\t"
    Path(name).write_text(f"{header}\nsynthetic-forward.flac{separator}{SAID}\n", encoding)
    for command in "decode", "parse":
        assert run(f"{command} robot.gram {name}").stdout.startswith(f"synthetic-forward\t{SAID}")
    assert json.loads(run(f"eval robot.gram {name} --json").stdout)["wer"] == 0


def test_a_common_voice_table_is_decoded(run):
    Path("clips").mkdir()
    Path("synthetic-forward.flac").rename("clips/a.flac")
    Path("test.tsv").write_text(f"client_id\tpath\tsentence\nann\ta.flac\t{SAID}\n")
    assert run("decode robot.gram test.tsv").stdout.startswith(f"a\t{SAID}")
