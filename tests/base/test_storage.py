import json
import os
import pickle
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pytest
from numpy.typing import NDArray
from safetensors.numpy import save_file

from atros.base import storage
from atros.base.errors import AtrosError
from atros.base.native import Floats, Ints


@dataclass(frozen=True)
class Inner:
    values: Floats


@dataclass(frozen=True)
class Outer:
    words: tuple[str, ...]
    sizes: tuple[float, ...]
    mode: Literal["a", "b"]
    nothing: Ints
    inner: Inner | None
    absent: Inner | None


VALUE = Outer(("", "niño"), (1.5, 2), "b", np.zeros((0, 3), np.int32), Inner(np.float32([[1, 2], [3, 4]]).T), None)


@pytest.fixture
def path(tmp_path):
    storage.save(VALUE, tmp_path / "stored", "thing", 2)
    return tmp_path / "stored"


def test_round_trip(path):
    loaded = storage.load(Outer, path, "thing", 2)
    assert repr(loaded) == repr(VALUE)
    assert not loaded.inner.values.flags.writeable


@pytest.mark.parametrize(("kind", "version", "cause"), [("model", 2, "where a model"), ("thing", 1, "upgrade atros")])
def test_another_kind_or_a_newer_version_is_refused(path, kind, version, cause):
    with pytest.raises(AtrosError, match=cause):
        storage.load(Outer, path, kind, version)


def test_every_cut_is_refused(path):
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(AtrosError, match="stored: "):
            storage.load(Outer, path, "thing", 2)


@pytest.mark.parametrize("change", [{"mode": "c"}, {"nothing": np.float32([1])}, {"words": (1,)}, {"sizes": ("a",)}])
def test_a_field_of_the_wrong_type_is_refused(path, change):
    storage.save(replace(VALUE, **change), path, "thing", 2)
    with pytest.raises(AtrosError, match="damaged"):
        storage.load(Outer, path, "thing", 2)


def test_an_interrupted_write_leaves_the_old_file(path):
    before = path.read_bytes()
    with pytest.raises(KeyboardInterrupt), storage.replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_a_link_and_permissions_outlast_a_write(path):
    (link := path.with_name("l" * 250)).symlink_to(path)
    path.chmod(0o600)
    storage.save(replace(VALUE, mode="a"), link, "thing", 2)
    assert (link.is_symlink(), path.stat().st_mode & 0o777, storage.load(Outer, path, "thing", 2).mode) == (
        True,
        0o600,
        "a",
    )


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(AtrosError, match="pipe: this is a folder, pipe or device"):
        storage.save(VALUE, tmp_path / "pipe", "thing", 2)
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("name", ["task.yaml", "TASK.YML", "robot.gram", "words.arpa.gz"])
def test_the_name_of_a_source_is_refused(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(AtrosError, match=f"{name}: a stored thing is not a"):
        storage.save(VALUE, tmp_path / name, "thing", 2)
    assert (tmp_path / name).read_text() == "mine"


def test_a_fault_of_ours_is_not_blamed_on_the_file(path, monkeypatch):
    monkeypatch.setattr(Inner, "__init__", lambda self, values: {}["a bug"])
    with pytest.raises(KeyError, match="a bug"):
        storage.load(Outer, path, "thing", 2)


def test_an_array_whose_type_is_not_declared_is_a_fault_of_ours(tmp_path):
    @dataclass(frozen=True)
    class Undeclared:
        values: NDArray[np.float32]

    storage.save(Undeclared(np.float32([1])), tmp_path / "stored", "thing", 1)
    with pytest.raises(TypeError, match="cannot be stored"):
        storage.load(Undeclared, tmp_path / "stored", "thing", 1)


def with_table(path, change):
    data = path.read_bytes()
    end = 8 + int.from_bytes(data[:8], "little")
    table = json.dumps(change(json.loads(data[8:end]))).encode()
    path.write_bytes(len(table).to_bytes(8, "little") + table + data[end:])


def test_the_table_may_be_in_any_order(path):
    with_table(path, lambda table: dict(reversed(table.items())))
    assert repr(storage.load(Outer, path, "thing", 2)) == repr(VALUE)


@pytest.mark.parametrize(
    "change",
    [{"dtype": "F64"}, {"shape": [3, 2]}, {"shape": [-2, -2]}, {"shape": [4] + [1] * 70}, {"data_offsets": [0]}],
)
def test_a_wrong_entry_in_the_table_is_damage(path, change):
    with_table(path, lambda table: table | {"inner.values": table["inner.values"] | change})
    with pytest.raises(AtrosError, match="damaged"):
        storage.load(Outer, path, "thing", 2)


def test_the_tensors_of_another_program_are_not_called_damaged(tmp_path):
    save_file({"weights": np.zeros(2)}, tmp_path / "theirs")
    with pytest.raises(AtrosError, match="theirs: this is not an atros thing"):
        storage.load(Outer, tmp_path / "theirs", "thing", 2)


@pytest.mark.parametrize("words", [("a",), ("", "año", "", "три", "b")])
def test_packed_strings_behave_as_their_tuple(words):
    strings = storage.PackedStrings(np.frombuffer("\0".join(words).encode(), np.uint8))
    places = range(-len(words), len(words))
    assert [strings[place] for place in places] == [words[place] for place in places]
    assert (tuple(strings), strings[1::2], pickle.loads(pickle.dumps(strings))) == (words, words[1::2], words)
    assert strings == words and strings != words[1:]
    with pytest.raises(IndexError):
        strings[len(words)]


def test_damaged_packed_strings_are_refused_at_once():
    with pytest.raises(ValueError, match="utf-8"):
        storage.PackedStrings(np.frombuffer(b"a\0\xff", np.uint8))
