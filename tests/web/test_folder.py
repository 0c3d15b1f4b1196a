import shutil

import pytest

from tests.web.node import bundle, need_the_module


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_some_output_must_be_named():
    assert "give -o FILE, --web FOLDER or both" in bundle("tasks/robot/robot.gram", status=2)


def test_without_the_module_the_error_gives_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr("atros.web.folder.LIBRARY", tmp_path / "atros/web/library")
    assert "make wasm && pip install" in bundle("tasks/robot/robot.gram", "--web", tmp_path / "site", status=1)
    (tmp_path / "c_kernels").mkdir()
    assert f"`make wasm` in {tmp_path}" in bundle("tasks/robot/robot.gram", "--web", tmp_path / "site", status=1)
    assert not (tmp_path / "site").exists()


def test_its_own_files_are_replaced_and_others_are_kept(folder, tmp_path):
    site = shutil.copytree(folder / "site", tmp_path / "site")
    (site / "mine.html").write_text("mine")
    bundle("tasks/robot/robot.gram", "--web", site, "-o", tmp_path / "robot.bundle")
    assert (site / "task.bundle").read_bytes() == (tmp_path / "robot.bundle").read_bytes()
    assert "<h1>robot</h1>" in (site / "index.html").read_text() and (site / "mine.html").read_text() == "mine"


@pytest.mark.parametrize("name", ["index.html", "atros/package.json", ".atros-web.json"])
def test_an_edited_file_stops_all_writing(folder, tmp_path, name):
    site = shutil.copytree(folder / "site", tmp_path / "site")
    (site / name).write_text("mine")
    before = contents(site)
    assert str(site / name) in bundle("tasks/robot/robot.gram", "--web", site, status=1)
    assert contents(site) == before


def test_somebody_elses_page_is_kept(tmp_path):
    need_the_module()
    (tmp_path / "index.html").write_text("mine")
    assert "atros did not write this" in bundle("tasks/robot/robot.gram", "--web", tmp_path, status=1)
    assert contents(tmp_path) == {tmp_path / "index.html": b"mine"}
