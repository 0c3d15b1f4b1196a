"""Speakers, spans and corpora."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import atros

TURN, SAID = "synthetic-turn.flac", "turn left ninety degrees"


def records(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_adapting_groups_by_speaker_in_input_order_and_past_a_bad_file(run, manifest):
    own = [{"audio": TURN, "speaker": "a"}] * 3
    manifest(*own, {"audio": TURN}, {"audio": "robot.gram", "speaker": "a"}, *own)
    found = records(run("decode robot.gram list.jsonl --adapt --model sphinx-en-us --json -j 2", 1))
    recognizer = atros.Recognizer("robot.gram", "sphinx-en-us")
    results = recognizer.decode_speaker([TURN] * 6)[0], recognizer.decode(TURN)
    adapted, alone = (json.loads(json.dumps(result.to_dict())) for result in results)
    assert adapted != alone
    assert "error" in found.pop(4)
    assert found == [{"id": "synthetic-turn"} | result for result in [*[adapted] * 3, alone, *[adapted] * 3]]


@pytest.mark.parametrize("jobs", [1, 2])
def test_short_files_that_are_read_together_give_what_each_gives_alone(run, manifest, jobs):
    samples, rate = soundfile.read(TURN, dtype="int16")
    soundfile.write("half.flac", samples[: len(samples) // 2], rate)
    soundfile.write("large.wav", np.tile(samples, 3), rate)
    soundfile.write("silence.flac", np.zeros(70 * rate * 3, np.int16), rate * 3)  # small, yet several blocks long
    Path("cut.flac").write_bytes(Path(TURN).read_bytes()[:9000])
    short = [TURN, "robot.gram", "half.flac", "cut.flac"]
    names = [*short, "silence.flac", *short, "large.wav", *short, "missing.wav", *short]
    alone = {}
    for name in set(names):
        manifest({"audio": name})
        status = 1 if name in ("robot.gram", "cut.flac", "missing.wav") else 0
        [alone[name]] = records(run("decode robot.gram list.jsonl --json", status))
    manifest(*({"audio": name} for name in names))
    assert records(run(f"decode robot.gram list.jsonl --json -j {jobs}", 1)) == [alone[name] for name in names]


def test_only_the_span_is_heard(run, manifest):
    samples, rate = soundfile.read(TURN, dtype="int16")
    soundfile.write("thrice.wav", np.tile(samples, 3), rate)
    seconds = len(samples) / rate
    part = {"audio": "thrice.wav", "start": seconds, "end": 2 * seconds}
    manifest(*({"id": "x", "text": SAID} | source for source in ({"audio": TURN}, part)))
    for command in ("decode robot.gram", "decode --adapt robot.gram", "align"):
        whole, cut = records(run(f"{command} list.jsonl --json"))
        assert whole == cut
    assert abs(records(run("eval robot.gram list.jsonl --json"))[0]["audio_seconds"] - 2 * seconds) < 0.1


def test_eval_and_align_read_a_kaldi_directory(run):
    Path("data").mkdir()
    Path("data/wav.scp").write_text(f"a {Path(shutil.copy(TURN, 'data')).absolute()}\nb gone.wav\n")
    Path("data/text").write_text(f"a {SAID}\nb {SAID}\n")
    [figures] = records(run("eval robot.gram data --json", 1))
    assert (figures["wer"], figures["failed"]) == (0, 1)
    good, bad = records(run("align data --json", 1))
    assert (good["text"], bad["id"], "error" in bad) == (SAID, "b", True)
