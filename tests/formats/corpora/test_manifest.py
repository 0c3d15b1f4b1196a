import json
from pathlib import Path

import pytest

from atros import AtrosError
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest


def written(folder, text, encoding="utf-8"):
    (path := folder / "list.jsonl").write_bytes(text.encode(encoding))
    return path


def test_every_key_is_read_and_others_are_ignored(tmp_path):
    labels = {"id": "a", "text": "to rome", "speaker": "s", "intent": "go", "slots": {"n": 1}, "translation": "a Roma"}
    line = json.dumps(labels | {"audio": "in/a.wav", "tags": ["O", "B-city"], "mood": []})
    expected = Utterance(**labels, audio=tmp_path / "in/a.wav", tags=("O", "B-city"))
    assert read_manifest(written(tmp_path, line)) == [expected]


def test_an_empty_label_differs_from_an_absent_one(tmp_path):
    empty, absent = read_manifest(written(tmp_path, '{"text": "", "slots": {}}\n{"text": null}'))
    assert (empty.text, empty.slots, absent.text, absent.slots) == ("", {}, None, None)


def test_stray_spaces_do_not_make_another_label(tmp_path):
    assert read_manifest(written(tmp_path, '{"id": " a", "intent": "go "}')) == [Utterance(id="a", intent="go")]


def test_ids_may_be_numbers_or_missing(tmp_path):
    utterances = read_manifest(written(tmp_path, '{"id": 0, "speaker": 84}\n\n{"audio": "x/b.wav"}\n{"text": "c"}'))
    assert [(u.id, u.speaker, u.line) for u in utterances] == [("0", "84", 1), ("b", None, 3), ("4", None, 4)]


def test_paths_may_be_absolute_or_from_windows(tmp_path):
    utterances = read_manifest(written(tmp_path, '{"audio": "/in/a.wav"}\n{"audio": "in\\\\b.wav"}'))
    assert [utterance.audio for utterance in utterances] == [Path("/in/a.wav"), tmp_path / "in/b.wav"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows_are_read(tmp_path, encoding):
    path = written(tmp_path, '{"text": "sí\u2028no"}\r\n{"text": "b"}\r\n\r\n', encoding)
    assert [utterance.text for utterance in read_manifest(path)] == ["sí\u2028no", "b"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"id": "b",}', "not valid JSON at column"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
        ('["b"]', "not a JSON object"),
        ('{"text": 7}', "'text' must be a string"),
        ('{"id": true}', "'id' must be a string"),
        ('{"slots": []}', "'slots' must be an object"),
        ('{"audio": "a\\u0000.wav"}', "no file name has"),
        ('{"text": "a", "tags": 1}', "'tags' must be a list"),
        ('{"text": "a", "tags": ["city"]}', "'city' is not a BIO tag"),
        ('{"text": "a b", "tags": "O"}', "1 tags for 2 words"),
    ],
)
def test_a_mistake_names_its_line(tmp_path, line, cause):
    with pytest.raises(AtrosError, match=rf"list\.jsonl:3: .*{cause}"):
        read_manifest(written(tmp_path, f'{{"id": "a"}}\n\n{line}\n'))


def test_an_empty_manifest_is_refused(tmp_path):
    with pytest.raises(AtrosError, match=r"list\.jsonl: this manifest is empty"):
        read_manifest(written(tmp_path, "\n"))
