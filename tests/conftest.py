import itertools
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def folder_or_skip(path):
    if not path.is_dir():
        pytest.skip(f"needs {path}")
    return path


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["ATROS_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def shared():
    """Real recordings and other tools' files, which are not part of the project."""
    return folder_or_skip(Path(__file__).parents[2] / "shared")


@pytest.fixture(scope="session")
def sphinx_testdata():
    """Debian's pocketsphinx-testdata."""
    return folder_or_skip(Path("/usr/share/pocketsphinx/test/data"))


@pytest.fixture(scope="session")
def say(tmp_path_factory):
    """Makes a file of synthetic speech."""
    if not shutil.which("flite"):
        pytest.skip("needs flite")
    folder, numbers = tmp_path_factory.mktemp("synthetic"), itertools.count()

    def synthesise(text, voice="rms"):
        path = folder / f"{next(numbers)}.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
        return path

    return synthesise


def pytest_make_parametrize_id(val, argname):
    """Bytes make poor names, and those of gzip hold the time, so that parallel workers would disagree."""
    return argname if isinstance(val, bytes) else None
