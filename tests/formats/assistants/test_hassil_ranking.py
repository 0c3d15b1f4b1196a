"""The choice among parses of the same words, and slots that are part of a word."""

import pytest

from atros import Recognizer, Task
from atros.formats.assistants.home_assistant import written_text

pytestmark = pytest.mark.filterwarnings("ignore:.*(both accept|guessed how to say)")

RIVALS = """
language: en
intents:
  Area: {data: [{sentences: ["stop the {area} fan"]}]}
  Device: {data: [{sentences: ["stop the {name} [fan]"]}]}
  Anything: {data: [{sentences: ["stop {words}", "play {words}"]}]}
  Album: {data: [{sentences: ["play the album {words}"]}]}
  Second: {data: [{sentences: [hello]}]}
  First: {data: [{sentences: [hello]}]}
  Battery: {data: [{sentences: ["check {name}'s battery"]}]}
lists:
  area: {values: [Garden, Office]}
  name: {values: [Garden Fan, Attic, Attic Fan, Robot]}
  words: {wildcard: true}
"""
JOINED = """
language: {language}
intents:
  Joined: {{data: [{{sentences: ["{template}"]}}]}}
  Anything: {{data: [{{sentences: ["ouvre {{words}}"]}}]}}
lists:
  thing: {{values: [armoire, Keller]}}
  words: {{wildcard: true}}
"""


@pytest.fixture(scope="module")
def rivals(load):
    return load({"s.yaml": RIVALS})[0]


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("stop the garden fan", "Device", {"name": "Garden Fan"}),
        ("stop the attic fan", "Device", {"name": "Attic Fan"}),
        ("stop the office fan", "Area", {"area": "Office"}),
        ("stop the music", "Anything", {"words": "the music"}),
        ("play the album blue", "Album", {"words": "blue"}),
        ("hello", "First", {}),
        ("check robot's battery", "Battery", {"name": "Robot"}),
    ],
)
def test_the_best_parse(rivals, text, intent, slots):
    result = rivals.parse(text)
    assert (result.accepted, result.intent, result.slots) == (True, intent, slots)


def test_speech_is_ranked_too_and_a_compiled_task_keeps_its_ranks(rivals, say, tmp_path):
    rivals.save(tmp_path / "s.atros")
    recognizer = Recognizer(Task.load(tmp_path / "s.atros"))
    for text, slots, written in [
        ("stop the garden fan", {"name": "Garden Fan"}, "stop the Garden Fan"),
        ("check robot's battery", {"name": "Robot"}, "check Robot's battery"),
        ("play the album yellow house", {"words": "yellow house"}, "play the album yellow house"),
    ]:
        result = recognizer.decode(say(text))
        assert (result.accepted, result.slots, written_text(result)) == (True, slots, written)


@pytest.mark.parametrize(
    ("language", "template", "text", "value", "written"),
    [
        ("fr", "ouvre (la |l'){thing}", "ouvre l'armoire", "armoire", "ouvre l'armoire"),
        ("fr", "ouvre (la |l'){thing}", "ouvre l\u2019armoire", "armoire", "ouvre l'armoire"),
        ("de", "{thing}temperatur", "Kellertemperatur", "Keller", "Kellertemperatur"),
        ("de", "{thing}temperatur", "keller temperatur", "Keller", "Kellertemperatur"),
    ],
)
def test_a_slot_may_be_part_of_a_word(load, language, template, text, value, written):
    result = load({"s.yaml": JOINED.format(language=language, template=template)})[0].parse(text)
    assert (result.intent, result.slots, written_text(result)) == ("Joined", {"thing": value}, written)


def test_words_are_cut_only_beside_a_slot(rivals):
    assert not rivals.parse("checkrobot's battery").accepted
