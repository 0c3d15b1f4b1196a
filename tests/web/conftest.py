import pytest
import soundfile

from atros.base.bundled import bundled
from tests.web.node import bundle, need_the_module


@pytest.fixture(scope="session")
def flac():
    return {path.stem.removeprefix("synthetic-"): path for path in bundled("tasks").glob("*/*.flac")}


@pytest.fixture(scope="session")
def pcm(flac):
    return {name: soundfile.read(path, dtype="int16")[0] for name, path in flac.items()}


@pytest.fixture(scope="session")
def folder(tmp_path_factory, pcm):
    """It holds the `site` of the home task, and the synthetic recordings as raw audio."""
    need_the_module()
    folder = tmp_path_factory.mktemp("web")
    bundle("tasks/home", "--web", folder / "site")
    for name, samples in pcm.items():
        samples.tofile(folder / f"{name}.raw")
    return folder
