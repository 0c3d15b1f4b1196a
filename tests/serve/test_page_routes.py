import json
import shutil
from contextlib import closing
from urllib.parse import urlencode

import pytest

import atros
from atros.serve.tasks import load_tasks
from tests.serve.conftest import Running

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
MUSIC = """
intents:
  play: ["play {song} [in the {room}]"]
  note: ["note {memo}"]
slots:
  song: {file: ../songs.yaml}
  room: {file: rooms.txt}
  memo: {type: text, ngram: memo.arpa, phrases: {file: lists/memos.txt}}
  unused: {type: text, phrases: {file: secret.txt}}
"""
ARPA = r"""
\data\
ngram 1=3
ngram 2=1

\1-grams:
-1 <s> -1
-1 </s>
-1 bread -1

\2-grams:
-1 <s> bread

\end\
"""
FILES = {
    "songs.yaml": "- {say: yesterday, value: 7}\n",
    "music/task.yaml": MUSIC,
    "music/rooms.txt": "kitchen\n",
    "music/lists/memos.txt": "milk\n",
    "music/memo.arpa": ARPA,
    "music/secret.txt": "sesame\n",
    "music/synthetic-voice.flac": "",
    "lights/task.YAML": "intents: {light: ['light the {room}']}\nslots: {room: {file: rooms.txt}}",
    "lights/rooms.txt": "hall\n",
}


def post(server, route, **fields):
    response = server.http(f"/v1/{route}", urlencode(fields), **FORM)
    return response.status, json.loads(response.body)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tasks")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def with_files(folder, tasks):
    sources = [str(folder / "music"), str(folder / "lights/task.YAML")]
    served = load_tasks(sources, tasks[0].recognizer.model, {"politeness": False})
    with closing(Running(served)) as running:
        yield running


def test_typed_text_gives_the_whole_result(server):
    expected = atros.Task.load("tasks/home").parse("Turn on the lamp!").to_dict() | {"warnings": []}
    assert post(server, "understand", text="Turn on the lamp!") == (200, json.loads(json.dumps(expected)))


def test_typed_text_follows_the_servers_settings(with_files):
    replies = [post(with_files, "understand", text=text)[1] for text in ("play yesterday", "could you play yesterday")]
    assert [reply["accepted"] for reply in replies] == [True, False]


def test_samples_are_sentences_of_the_chosen_task(with_files):
    assert post(with_files, "sample", model="lights") == (200, {"sentences": ["light the hall"] * 10})


@pytest.mark.parametrize(
    ("route", "fields", "status", "cause"),
    [
        ("understand", {}, 400, "either a 'file' or a 'text'"),
        ("understand", {"file": "tasks/home/synthetic-lamp.flac"}, 400, "either a 'file' or a 'text'"),
        ("understand", {"text": "a" * 1001}, 413, "over 1,000 characters"),
        ("sample", {"model": "inn"}, 404, "choose from home, hotel"),
        ("sample", {"task": "a" * 10_001}, 413, "--max-task"),
    ],
)
def test_bad_requests(server, route, fields, status, cause):
    found, reply = post(server, route, **fields)
    assert found == status
    assert cause in reply["error"]["message"]


def test_only_bundled_recordings_are_offered(server, with_files, flac):
    [url] = json.loads(server.http("/page/recordings.json").body)["hotel"]
    assert server.http(f"/{url}").body == flac["room"].read_bytes()
    assert json.loads(with_files.http("/page/recordings.json").body) == {}


def test_an_edited_task_keeps_its_files(with_files):
    edited = MUSIC.replace('"play', '"start').replace("rooms.txt", "'lights:rooms.txt'").partition("  unused")[0]
    _, reply = post(with_files, "understand", task=edited, text="start yesterday in the hall")
    assert reply["slots"] == {"song": 7, "room": "hall"}
    with with_files.vosk() as vosk:
        vosk.send(json.dumps({"config": {"task": edited}}))
        vosk.send(bytes(1600))
        assert "partial" in json.loads(vosk.recv(30))


@pytest.mark.parametrize(
    ("slot", "cause"),
    [
        ("{file: secret.txt}", "line 2: no served task has 'file: secret.txt'"),
        ("{file: 'FOLDER/music/secret.txt'}", "no served task has"),
        ("{type: text, ngram: ../songs.yaml}", "no served task has 'ngram: ../songs.yaml'"),
        ("{file: rooms.txt}", "write music:rooms.txt or lights:rooms.txt"),
    ],
)
def test_an_edited_task_reads_no_other_file(with_files, folder, slot, cause):
    task = "intents: {a: ['{b}']}\nslots: {b: " + slot.replace("FOLDER", str(folder)) + "}"
    status, reply = post(with_files, "sample", task=task)
    assert status == 400
    assert cause in reply["error"]["message"]


def test_the_yaml_beside_a_compiled_task_offers_no_files(folder, tmp_path, tasks):
    shutil.copytree(folder / "music", tmp_path / "music")
    tasks[0].recognizer.task.save(tmp_path / "music/task.atros")
    assert load_tasks([str(tmp_path / "music")], tasks[0].recognizer.model, {})[0].files == ()
