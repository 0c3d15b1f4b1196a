import re
import shutil

import pytest
import yaml

from atros import AtrosError, AtrosWarning, Recognizer, Task

SENTENCES = """
language: en
intents:
  Open:
    data:
      - sentences: ["open <thing>"]
        requires_context: {domain: [cover], area: {slot: true}}
  Start:
    data:
      - sentences: ["(open|start) <thing> [at {speed}]"]
        excludes_context: {domain: cover}
        slots: {speed: 1, kinds: [a, 2]}
      - sentences: ["cool by {drop}", "heat to {heat}[ degrees]", "note {memo}", "pick {2..8,2:even}"]
      - sentences: ["wake <thing> {speed}"]
        expansion_rules: {the: your}
        lists: {speed: {values: [gently]}}
expansion_rules:
  the: the|my
  thing: "[<the>] {name}"
lists:
  speed: {values: [slow, {in: "top[ ]speed", out: 9}]}
  drop: {range: {from: 1, to: 5, multiplier: -0.5}}
  heat: {range: {from: 10, to: 30, fractions: halves}}
  memo: {wildcard: true}
skip_words: [would you]
"""
HOME = """
lists:
  name:
    values:
      - {in: "hatch[es]", out: cover.hatch, context: {domain: cover}}
      - {in: pump, context: {domain: switch}}
"""
STARTED = {"speed": 1, "kinds": ["a", 2]}


def meaning(result):
    return result.intent, result.slots


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hassil")
    (folder / "s.yaml").write_text(SENTENCES)
    (folder / "_home.yaml").write_text(HOME)
    return Task.load(folder / "s.yaml")


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("um would you open my hatches", "Open", {"name": "cover.hatch"}),
        ("open the pump", "Start", {"name": "pump", **STARTED}),
        ("start the hatch", None, {}),
        ("start pump at topspeed", "Start", {"name": "pump", **STARTED, "speed": 9}),
        ("cool by three", "Start", {"drop": -1.5}),
        ("heat to 20.5 degrees", "Start", {"heat": 20.5}),
        ("heat to 40", None, {}),
        ("note buy milk", "Start", {"memo": "buy milk"}),
        ("pick four", "Start", {"even": 4}),
        ("wake your pump gently", "Start", {"name": "pump", "speed": "gently"}),
        ("wake my pump gently", None, {}),
    ],
)
def test_meanings(task, text, intent, slots):
    assert meaning(task.parse(text)) == (intent, slots)


@pytest.mark.filterwarnings("ignore:.*guessed how to say")
def test_speech(task, say):
    assert meaning(Recognizer(task).decode(say("open the hatch"))) == ("Open", {"name": "cover.hatch"})


def test_the_home_can_come_later(write):
    file = write({"s.yaml": "intents: {Go: {data: [{sentences: ['go to {area}']}]}}"}) / "s.yaml"
    with pytest.warns(AtrosWarning, match=r"nothing fills {area}"):
        assert Task.load(file).with_slots({"area": ["Den"]}).parse("go to den").slots == {"area": "Den"}
    write({"_home.yaml": "lists: {area: {values: [Attic]}}"})
    assert Task.load(file).parse("go to attic").slots == {"area": "Attic"}


def test_a_repository_and_what_is_added_to_it(write):
    root = write(
        {
            "sentences/de/Dim/level.yaml": "language: de\ndata:\n- sentences: ['<dim> {n}']\n  inferred_domain: light",
            "rules/de/verbs.yaml": "expansion_rules: {dim: dimme}",
            "lists/numbers.yaml": "lists: {n: {range: {from: 1, to: 20}}}",
        }
    )
    for path in "sentences/de", "sentences/de/Dim/level.yaml":
        assert meaning(Task.load(root / path).parse("dimme zwölf")) == ("Dim", {"n": 12, "domain": "light"})
    write({"sentences/de/Open/name.yaml": "data:\n- sentences: ['{name} auf']\n  name_domains: doors"})
    with pytest.warns(AtrosWarning, match="nothing fills"):
        Task.load(root / "sentences/de")
    write({"lists/de/home.yaml": HOME})
    assert Task.load(root / "sentences/de").parse("pump auf").intent == "Open"
    write({"intents.yaml": "Open: {slot_combinations: {name: {name_domain_groups: {doors: [cover]}}}}"})
    assert not Task.load(root / "sentences/de").parse("pump auf").accepted
    with pytest.raises(AtrosError, match=r"did you mean .*sentences.de"):
        Task.load(root)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("open <thing>", "open <thang>", ":6: there is no rule <thang>; did you mean <thing>?"),
        ("the|my", "(the|my", ":18: the ( of"),
        ("from: 1, ", "", ":22: a range needs both"),
        ("to: 5,", "to: 5000000,", ":22: this range must be listed"),
        ("halves", "thirds", ":23: there are no such fractions"),
        ("wildcard: true", "wild: true", ":24: a list needs values"),
        ('sentences: ["open', 'sentence: ["open', ":6: this has no 'sentences'"),
    ],
)
def test_mistakes(write, old, new, message):
    with pytest.raises(AtrosError, match=re.escape(message)):
        Task.load(write({"s.yaml": SENTENCES.replace(old, new)}) / "s.yaml")


def home_of(files):
    """The names in Home Assistant's tests, as lists."""

    def entry(thing):
        domain = thing.get("domain") or thing.get("id", "").rpartition(".")[0]
        return {"in": thing["name"], "out": thing["name"], "context": {"domain": domain} if domain else {}}

    keys = {"name": "entities", "area": "areas", "floor": "floors"}
    return {name: {"values": [entry(x) for file in files for x in file.get(key, [])]} for name, key in keys.items()}


@pytest.mark.filterwarnings("ignore:.*both accept")
@pytest.mark.parametrize("layout", ["v2024", "current"])
@pytest.mark.parametrize("language", ["en", "es"])
def test_home_assistants_own_sentences(shared, tmp_path, layout, language):
    root = shutil.copytree(shared / "formats/hassil_yaml" / layout, tmp_path / layout, copy_function=shutil.copyfile)
    pattern = "*/*.yaml" if layout == "current" else "*.yaml"  # newer tests have their own names, not _fixtures.yaml's
    paths = sorted((root / "tests" / language).glob(pattern))
    files = {path: yaml.load(path.read_text("utf-8"), yaml.CSafeLoader) for path in paths}
    folder = root / "sentences" / language
    folder.chmod(0o700)
    (folder / "_home.yaml").write_text(yaml.dump({"lists": home_of(files.values())}))
    task, misses, count = Task.load(folder), [], 0
    for path, file in files.items():
        sentences = folder / path.parent.name / path.name  # the newer tests leave out a domain that this file infers
        blocks = yaml.safe_load(sentences.read_text("utf-8"))["data"] if sentences.exists() else []
        for case in file.get("tests", []):
            wanted = case.get("intent") or {"name": path.parent.name, "slots": case.get("slots", {})}
            inferred = [block.get("inferred_domain") for block in blocks] or None
            misses += [text for text in case["sentences"] if not is_right(task.parse(text), wanted, inferred)]
            count += len(case["sentences"])
    assert count and not misses


def is_right(result, wanted, domains):
    slots = {"domain": domains, **wanted.get("slots", {})}
    found = {
        "area": wanted.get("context", {}).get("area"),
        **result.slots,
    }  # the area of the speaker is the caller's to add
    fits = (found.get(slot) in (value if isinstance(value, list) else [value]) for slot, value in slots.items())
    return result.intent == wanted["name"] and result.slots.keys() <= slots.keys() and all(fits)
