import json

import pytest

from atros import AtrosError

DATASET = """\
---
type: intent
name: heat
slots:
  - {name: place, entity: room}
utterances:
  - warm the [place](attic) [when:snips/datetime](this weekend)
  - "[place] to [level:snips/percentage]"
  - chill the [place] [when](at noon)
  - paint it [colour]
---
type: entity
name: room
values:
  - hall
  - [living room, lounge]
---
type: entity
name: colour
use_synonyms: false
values:
  - [red, crimson]
"""


@pytest.fixture(scope="module")
def task(load):
    task, notes = load({"dataset.yaml": DATASET})
    assert not notes
    return task


@pytest.mark.parametrize(
    ("text", "slots"),
    [
        ("warm the lounge tonight at eight", {"place": "living room", "when.date": "tonight", "when.time": "20:00"}),
        ("warm the hall at noon", {"place": "hall", "when.time": "12:00"}),
        ("chill the attic this weekend", {"place": "attic", "when": "this weekend"}),
        ("hall to 40%", {"place": "hall", "level": 40}),
        ("paint it crimson", {"colour": "crimson"}),
    ],
)
def test_utterances_become_templates(task, text, slots):
    result = task.parse(text)
    assert (result.intent, result.slots) == ("heat", slots)


def test_json(load):
    chunks = [{"text": "ouvre l'"}, {"text": "armoire", "entity": "meuble", "slot_name": "quoi"}, {"text": " "}]
    entities = {"meuble": {"data": [{"value": "étagère", "synonyms": ["alcôve"]}], "use_synonyms": True}}
    dataset = {"language": "fr", "intents": {"ouvrir": {"utterances": [{"data": chunks}]}}, "entities": entities}
    task, _ = load({"dataset.json": json.dumps(dataset)})
    assert task.language == "fr"
    assert task.parse("ouvre l'alcôve").slots == {"quoi": "étagère"}
    assert task.parse("ouvre l'armoire").slots == {"quoi": "armoire"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DATASET.replace("(attic)", "(attic").replace("(this weekend)", ""), ":7: a slot here is not closed"),
        (DATASET.replace("type: intent", "type: intnet"), ":2: there is no type 'intnet'"),
        (DATASET.replace("name: heat\n", ""), ":2: this has no 'name'"),
        (DATASET.split("---")[2], "there are no sample utterances"),
    ],
)
def test_a_mistake_names_its_cause(load, text, cause):
    with pytest.raises(AtrosError, match=cause):
        load({"dataset.yaml": text})
