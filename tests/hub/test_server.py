import openai
import pytest

from atros.base.bundled import locate
from atros.hub.repository import Repository
from atros.serve.service import Waker
from atros.serve.tasks import load_tasks
from tests.hub.fakes import RECORDING, ctc_model, spelling
from tests.serve.conftest import Running

MODEL = ctc_model(spelling("set a timer for ten minutes"))


@pytest.fixture(scope="module")
def transcribe():
    server = Running(load_tasks(["tasks/home"], MODEL, {}))
    audio = "timer.flac", locate(RECORDING).read_bytes()
    with server.openai() as client:
        yield lambda model, **fields: client.audio.transcriptions.create(model=model, file=audio, extra_body=fields)
    server.close()


def test_it_serves_its_own_tasks_and_those_of_clients(transcribe):
    assert transcribe("home").slots == {"minutes": 10}
    assert transcribe("home", task="intents: {wait: 'set a timer for {1..20:n} minutes'}").slots == {"n": 10}


def test_a_client_cannot_name_a_hub_model(transcribe, monkeypatch):
    opened = []
    monkeypatch.setattr(Repository, "on_the_hub", opened.append)
    with pytest.raises(openai.NotFoundError):
        transcribe("hub:someone/model")
    for setting in "model", "free_text_model":
        with pytest.raises(openai.BadRequestError, match=setting):
            transcribe("home", task=f"intents: {{wait: wait}}\nsettings: {{{setting}: 'hub:someone/model'}}")
    assert not opened


def test_its_wake_phrases_are_heard_by_the_bundled_model():
    assert Waker.of(["hey computer"], MODEL, {}).recognizer.model.network
