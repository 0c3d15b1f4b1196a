"""Against a mock of Home Assistant. A few sentences stand for its built-in ones, which take seconds to compile."""

import time
from contextlib import closing
from functools import partial

import home_assistant_intents
import pytest
import yaml
from click.testing import CliRunner
from wyoming.asr import Transcribe, Transcript
from wyoming.info import Describe, Info

from atros.cli import program
from atros.serve import home_follower
from atros.serve.home_follower import HomeFollower
from atros.serve.home_tasks import HomeTasks
from atros.serve.server import Server
from atros.serve.tasks import load_tasks
from tests.serve import waiting
from tests.serve.mock_home_assistant import GUEST_TOKEN, TOKEN, MockHomeAssistant, entity
from tests.serve.wyoming_client import ask, replies, speech

pytestmark = pytest.mark.filterwarnings("ignore::atros.AtrosWarning")

SENTENCES = {
    "en": """
language: en
intents:
  HassTurnOn:
    data:
      - sentences: ["turn on the {name} [in the {area}]"]
      - sentences: ["turn on the {kind:domain} [in here]"]
        requires_context: {area: {slot: true}}
        response: here
      - sentences: ["turn on the {kind:domain} (in the {area} | {floor})"]
      - sentences: ["turn on every {kind:domain}"]
lists:
  kind:
    values: [{in: "light[s]", out: light}, {in: "fan[s]", out: fan}]
responses:
  errors: {no_intent: "Pardon?"}
  intents:
    HassTurnOn: {default: "{{ slots.name }} is on", here: "Turned on the {{ slots.domain }}"}
""",
    "de": """
language: de
intents:
  HassTurnOn: {data: [{sentences: ["schalte {name} an"]}]}
responses:
  errors: {no_intent: "Wie bitte?"}
""",
}
KITCHEN = {"device_id": "speaker"}


@pytest.fixture(autouse=True)
def few_sentences(monkeypatch):
    monkeypatch.setattr(home_assistant_intents, "get_intents", lambda language: yaml.safe_load(SENTENCES[language]))
    for name in "_SETTLE", "_RETRY":
        monkeypatch.setattr(home_follower, name, 0.02)


@pytest.fixture
def hass():
    with closing(MockHomeAssistant()) as mock:
        yield mock


@pytest.fixture
def follow(start, hass, tasks):
    """Starts a server that follows the mock. What it warns of later goes to its `troubles`."""
    followers = []

    def started(languages=(), custom=None, **settings):
        home_tasks = HomeTasks("home-assistant", languages, custom, tasks[0].recognizer.model, settings)
        server = start([], parts={"home_tasks": home_tasks})
        server.troubles = []
        followers.append(HomeFollower(hass.url, TOKEN, server.service.set_home, server.troubles.append))
        followers[-1].start()
        return server

    yield started
    for follower in followers:
        follower.stop()


def slots(server, text, context=None, language=None):
    reply = ask(server, Transcript(text, context, language))
    return {slot["name"]: slot["value"] for slot in reply.data.get("entities", ())} if reply.type == "intent" else None


eventually = partial(waiting.wait_until, seconds=20)


def test_the_lights_are_those_of_the_speakers_area(follow):
    server = follow()
    for context, area in [
        (KITCHEN, "Kitchen"),
        ({"device_id": "plug"}, "Kitchen"),
        ({"satellite_id": "assist_satellite.garage"} | KITCHEN, "Garage"),
        ({"satellite_id": "assist_satellite.new"} | KITCHEN, "Kitchen"),
    ]:
        expected = {"domain": "light", "area": area, "preferred_area_id": area.lower()}
        assert slots(server, "turn on the lights", context) == expected
    for context in None, {"device_id": "phone"}, {"device_id": "unknown"}, {"device_id": []}, "kitchen":
        assert slots(server, "turn on the lights in here", context) is None
    assert slots(server, "turn on the lights in the garage", KITCHEN)["area"] == "Garage"
    assert "area" not in slots(server, "turn on every light", KITCHEN)


def test_a_plain_folder_never_switches_the_whole_house(start, tasks, tmp_path):
    (tmp_path / "lights.yaml").write_text(SENTENCES["en"].replace("Pardon?", "Eh?"))
    server = start(load_tasks([str(tmp_path)], tasks[0].recognizer.model, {}))
    refusal = ask(server, Transcript("turn on the lights", KITCHEN))
    assert (refusal.type, refusal.data["text"]) == ("not-recognized", "Eh?")
    assert slots(server, "turn on every light") == {"domain": "light"}


def test_things_here_come_before_a_name_elsewhere(follow):
    server = follow()
    assert slots(server, "turn on the light", KITCHEN)["area"] == "Kitchen"
    assert slots(server, "turn on the light in the kitchen") == {"domain": "light", "area": "Kitchen"}
    assert slots(server, "turn on the fan", KITCHEN)["name"] == "Fan"  # the kitchen has none


def test_names(follow, pcm):
    with pytest.warns(match="cannot say 关灯, 台灯"):
        server = follow()
    for name in "Desk Bulb 2", "{{ work }} (left|right)", "New", "porch bulb", "台灯":
        assert slots(server, f"turn on the {name}") == {"name": name}
    for name in "Old", "Secret", "work left":
        assert slots(server, f"turn on the {name}") is None
    assert slots(server, "turn on the fans in the galley")["area"] == "Kitchen"
    assert slots(server, "turn on the fans top floor")["floor"] == "Upstairs"
    assert ask(server, Transcribe(language="en"), *speech(pcm["lamp"])).data["text"] == "turn on the LAMP"


def test_a_faulty_trigger_leaves_the_rest_working(follow, hass):
    hass.triggers = ["<greeting> there"]
    with pytest.warns(match="triggers are left out, since there is no rule <greeting>"):
        server = follow()
    assert slots(server, "turn on the lamp") == {"name": "LAMP"}


def test_responses(follow):
    server = follow()
    assert ask(server, Transcript("turn on the {{ work }} (left|right)")).data["text"] == "{{ slots.name }} is on"
    as_said = '{% set slots = dict(slots, **{"domain": "lights"}) %}Turned on the {{ slots.domain }}'
    assert ask(server, Transcript("turn on the lights", KITCHEN)).data["text"] == as_said
    assert server.service.task().recognizer.task.parse("party time").accepted
    assert ask(server, Transcript("party time")).data["text"] == "Pardon?"  # no handler would take a trigger


def test_several_commands(follow):
    server = follow(max_commands=2)
    text = "turn on every fan and turn on the lights"
    start, fans, lights, stop = replies(server, Transcript(text, KITCHEN))
    assert (start.type, stop.type) == ("intents-start", "intents-stop")
    assert [{"name": "area", "value": "Kitchen"} in reply.data["entities"] for reply in (fans, lights)] == [False, True]
    assert slots(server, text) is None


def test_a_language_without_a_model_is_served_as_text(follow, pcm):
    for languages, spoken in (["de"], []), (["de", "en"], ["home-assistant-en"]):
        server = follow(languages)
        info = Info.from_event(ask(server, Describe()))
        assert [model.name for program in info.asr for model in program.models] == spoken
        assert [model.languages[0] for model in info.intent[0].models] == languages
        assert slots(server, "schalte LAMP an", language="de-AT") == {"name": "LAMP"}
        assert ask(server, Transcript("turn on the lamp", language="de")).data["text"] == "Wie bitte?"
        assert ask(server, Transcribe(language="de"), *speech(pcm["lamp"])).data["text"] == ""


def test_it_follows_changes_and_restarts(follow, hass, tmp_path):
    def knows(name):
        return slots(server, f"turn on the {name}") == {"name": name}

    (tmp_path / "en").mkdir()
    server = follow(custom=tmp_path)
    hass.entities["light.star"] = entity("Star")
    eventually(lambda: hass.fire("entity_registry_updated") or knows("Star"))

    (tmp_path / "en/a.yaml").write_text("intents: [")
    eventually(lambda: hass.fire("automation_reloaded") or server.troubles)
    assert "a.yaml" in server.troubles[0] and knows("Star")
    (tmp_path / "en/a.yaml").write_text("intents: {Wish: {data: [{sentences: ['wish upon a {name}']}]}}")
    eventually(lambda: hass.fire("automation_reloaded") or slots(server, "wish upon a star"))

    hass.state = "STARTING"
    hass.entities = {"light.moon": entity("Moon")}
    hass.hang_up()
    eventually(lambda: len(server.troubles) > 1)
    time.sleep(0.2)
    assert "closed the connection" in server.troubles[1] and knows("Star")
    hass.state = "RUNNING"
    eventually(lambda: hass.fire("homeassistant_started") or knows("Moon"))
    assert not knows("Star")


def test_the_command(hass, server, monkeypatch):
    def said(url, **environment):
        arguments = ["serve", "home-assistant", "--hass-url", url, "--port", "0", "--wyoming-port", "0"]
        environment = {"HASS_TOKEN": None, "SUPERVISOR_TOKEN": None} | environment
        output = CliRunner().invoke(program, arguments, env=environment, catch_exceptions=False).output
        assert TOKEN not in output
        return output

    monkeypatch.setattr(Server, "run", lambda _: None)
    monkeypatch.setattr(HomeFollower, "_reconnect", lambda _: None)
    assert "serving home-assistant at" in said(hass.url + "/", SUPERVISOR_TOKEN=TOKEN + "\n")
    assert "set HASS_TOKEN" in said(hass.url)
    assert "refused the token" in said(hass.url, HASS_TOKEN=TOKEN + "!")
    assert "no administrator" in said(hass.url, HASS_TOKEN=GUEST_TOKEN)
    assert "HTTP 404" in said(hass.url + "/lovelace", HASS_TOKEN=TOKEN)
    assert "check " in said(f"http://{server.address}", HASS_TOKEN=TOKEN)
    for url in hass.url.removeprefix("http://"), f"{hass.url}/?token={TOKEN}", "http://127.0.0.1:port":
        assert "not a plain URL" in said(url, HASS_TOKEN=TOKEN)
