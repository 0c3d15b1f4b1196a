"""Small files under the names that the manual's examples use, made from the bundled tasks."""

import json
import shutil
from pathlib import Path

import soundfile

from atros.formats.corpora.manifest import read_manifest
from tests.docs.manual import ROOT
from tests.docs.shell import DICTATION, run_atros

TIMER = "tasks/home/synthetic-timer.flac"
TEXTS = {
    "cities.txt": "boston\ndenver\nSão Paulo\n",
    "train.txt": "fly to boston\nfly to denver\nflights from boston to denver\n",
    "held-out.txt": "flights to boston\n",
    "pairs.tsv": "¿Tiene teléfono?\tDoes it have a telephone?\n¿Tiene balcón?\tDoes it have a balcony?\n",
    "orders.yaml": "language: it\nintents:\n  order: [un latte]\n",
    "my.dict": (
        "lamp L AE M P\ntimer T AY M ER\nten T EH N\nset S EH T\nnet N EH T\nmet M EH T\n"
        "pen P EH N\nmap M AE P\ntap T AE P\nsat S AE T\nlet L EH T\n"
    ),
    "real.jsonl": (
        '{"text": "wake me in ten minutes", "intent": "startTimer", "slots": {"minutes": 10}}\n'
        '{"text": "i want the garage lamp on", "intent": "setLight", '
        '"slots": {"room": "garage", "device": "lamp", "state": "on"}}\n'
    ),
    "sizes.gram": "#JSGF V1.0;\ngrammar sizes;\npublic <size> = small | large;\n",
    "wav_config": "SOURCEFORMAT = WAV\nTARGETKIND = MFCC_0\nTARGETRATE = 100000\nWINDOWSIZE = 250000\n",
}
TAGGED = [
    {"text": "flights from boston to denver", "tags": ["O", "O", "B-from.city", "O", "B-to.city"], "intent": "flight"},
    {"text": "fares to boston", "tags": ["O", "O", "B-to.city"], "intent": "fare"},
]


def make_stand_ins():
    """In the working folder."""
    shutil.copytree(ROOT / "tasks", "tasks")
    for name, text in TEXTS.items():
        _write(name, text)
    for name in "train", "more", "atis/train", "atis/dev", "atis/test", "snips/train", "snips/dev":
        _write(f"{name}.jsonl", "\n".join(map(json.dumps, TAGGED)))
    for name in "task.yaml", "lights/task.yaml":
        _write(name, Path("tasks/home/task.yaml").read_text(encoding="utf-8"))
    for name in "a", "new", "order", "question", "speech", "talk", "test":
        soundfile.write(f"{name}.wav", *soundfile.read(TIMER))
    for name in "anna", "ben":
        Path(name).mkdir()
        for number in 1, 2, 3:  # they must differ, since an enrolment counts copies once
            soundfile.write(f"{name}/{number}.wav", *soundfile.read(TIMER, start=number))
    soundfile.write("meeting.mp3", *soundfile.read(TIMER))
    shutil.copy(TIMER, "talk.mp4")  # ffmpeg goes by the content
    pairs = [line.split("\t") for line in TEXTS["pairs.tsv"].splitlines()]
    for name in "train", "test":
        _write(f"eutrans/{name}.jsonl", "\n".join(json.dumps({"text": a, "translation": b}) for a, b in pairs))
    for name in "DATA", "FOLDER", "dataset-voice-kerstin", "WORK/held-out/rooms", "noises", "models/en":
        Path(name).mkdir(parents=True)
    _corpora()
    _models()


def _corpora():
    rows = [json.loads(line) for line in Path("tasks/home/synthetic.jsonl").read_text(encoding="utf-8").splitlines()]
    for name in "corpus", "notes", "recordings", "synthetic", "test", "tuning":
        _write(f"{name}.jsonl", "\n".join(json.dumps(row | {"audio": f"tasks/home/{row['audio']}"}) for row in rows))
    # A model knows only the sounds of its training speech, so `train` has more of it.
    for folder, task in ("recordings", "home"), ("test", "home"), ("train", "home"), ("train", "hotel"):
        for utterance in read_manifest(f"tasks/{task}/synthetic.jsonl"):
            _write(f"{folder}/{utterance.id}.txt", utterance.text + "\n")
            shutil.copy(utterance.audio, folder)
    _write("read/test.jsonl", json.dumps({"audio": f"../{TIMER}", "text": "set a timer for ten minutes"}))
    _write("said.txt", "\n".join(row["text"] for row in rows))
    _write(
        "test.stm", "".join(f"{row['id']} 1 anna 0 9 {row['text']}\n" for row in sorted(rows, key=lambda r: r["id"]))
    )


def _models():
    run_atros(f"learn ngram said.txt -o {DICTATION}")
    _write("spanish.jsonl", json.dumps({"audio": TIMER, "text": "tiene teléfono balcón"}, ensure_ascii=False))
    run_atros("train spanish.jsonl recordings --language es --last-stage mono -j 1 -o spanish.model")
    run_atros("convert spanish.model hmm15 --to htk")
    run_atros("convert said.txt wdnet --to slf")
    Path("my.model").symlink_to(ROOT / "models/en/en.model")


def _write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
