import multiprocessing
import os
import time
from dataclasses import dataclass

import numpy as np
import pytest

from atros.base import cache
from atros.base.native import Ints


@dataclass(frozen=True)
class Compiled:
    text: str
    lengths: Ints


class Compiler:
    """Joins a file to those that it names after an @, and counts its runs."""

    runs = 0

    def __call__(self, source, kind="text", meanwhile=lambda: None):
        def make():
            self.runs += 1
            words = source.read_text().split()
            reads = [source.parent / word[1:] for word in words if word.startswith("@")]
            words += [path.read_text() for path in reads if path.exists()]
            meanwhile()
            return Compiled(words[-1], np.int32([len(word) for word in words])), reads

        return cache.cached(Compiled, kind, 1, source, make)


@pytest.fixture
def compiler():
    return Compiler()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ATROS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        os.utime(tmp_path / name, (0, 0))  # so that only content can tell files apart
        return tmp_path / name

    return write


def test_a_copy_hits_and_even_a_miss_returns_the_mapped_form(compiler, write):
    assert not compiler(write("a/x", "one")).lengths.flags.writeable
    assert (compiler(write("b/y", "one")).text, compiler.runs) == ("one", 1)


@pytest.mark.parametrize("padding", [0, 500_000])
def test_an_edit_misses(compiler, write, padding):
    assert [compiler(write("x", " " * padding + word)).text for word in ("one", "two")] == ["one", "two"]


def test_another_kind_suffix_or_release_misses(compiler, write, monkeypatch):
    compiler(write("x.a", "one"))
    compiler(write("x.b", "one"))
    compiler(write("x.a", "one"), kind="other")
    monkeypatch.setattr(cache, "_CODE_STAMP", "newer")
    compiler(write("x.a", "one"))
    assert compiler.runs == 4


def test_files_read_along_the_way_count(compiler, write):
    first, second = write("a/x", "@list"), write("b/x", "@list")
    write("a/list", "one")
    assert [compiler(source).text for source in (first, second) * 2] == ["one", "@list"] * 2
    assert compiler.runs == 2
    write("a/list", "two")
    write("b/list", "new")
    assert [compiler(source).text for source in (first, second)] == ["two", "new"]


def test_a_file_edited_while_compiling_is_not_cached(compiler, write):
    def edit():
        time.sleep(0.05)  # past the tick of the file system's clock
        write("list", "two")

    source, _ = write("x", "@list"), write("list", "one")
    assert [compiler(source, meanwhile=edit).text, compiler(source).text] == ["one", "two"]


@pytest.mark.parametrize("pattern", ["*.entry", "*.reads"])
def test_damage_is_repaired(compiler, write, folder, pattern):
    source, _ = write("x", "@list"), write("list", "one")
    compiler(source)
    (path,) = folder.glob(pattern)
    path.write_bytes(path.read_bytes()[:-2])
    assert (compiler(source).text, compiler(source).text, compiler.runs) == ("one", "one", 2)


def test_a_cache_that_cannot_be_written_is_done_without(compiler, write):
    write("cache", "a file is in the way")
    assert compiler(write("x", "one")).text == "one"


def test_a_pipe_is_left_for_the_compiler_to_read(compiler, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for text in "one", "two":
        made = Compiled(text, np.int32([]))
        assert cache.cached(Compiled, "text", 1, tmp_path / "pipe", lambda made=made: (made, [])) is made


def test_the_least_recently_used_entry_goes_and_other_files_stay(compiler, write, folder, monkeypatch):
    stranger = write("cache/notes.entry", "mine" * 1000)
    for word in "one", "two":
        compiler(write("x", word))
    entries = set(folder.iterdir()) - {stranger}
    monkeypatch.setattr(cache, "MAX_BYTES", sum(entry.stat().st_size for entry in entries))
    for entry in entries:
        os.utime(entry, (1, 1))
    runs = []
    for word in "one", "six", "one", "two":
        compiler(write("x", word))
        runs.append(compiler.runs)
    assert runs == [2, 3, 3, 4]
    assert stranger.exists()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_two_processes_fill_it_at_once(compiler, write, folder):
    source, context = write("x", "one " * 10_000), multiprocessing.get_context("fork")
    both_missed = context.Barrier(2, timeout=30)
    other = context.Process(target=Compiler(), args=(source, "text", both_missed.wait))
    other.start()
    compiler(source, meanwhile=both_missed.wait)
    other.join()
    assert (other.exitcode, compiler(source).text, compiler.runs, len(list(folder.iterdir()))) == (0, "one", 1, 1)


def test_a_new_subfolder_is_noticed(tmp_path):
    def make():
        return Compiled(" ".join(sorted(place.name for place in source.iterdir())), np.int32([0])), []

    source, texts = tmp_path / "source", []
    for name in "a", "b", ".hidden":
        (source / name).mkdir(parents=True)
        texts.append(cache.cached(Compiled, "text", 1, source, make).text)
    assert texts == ["a", "a b", "a b"]
