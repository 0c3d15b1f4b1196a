import math
import re

import pytest

from atros import AtrosError, AtrosWarning, Task
from atros.language.walker import Walker


@pytest.fixture
def load(tmp_path):
    def load(text, **files):
        for name, content in {"task_yaml": text, **files}.items():
            (tmp_path / name.replace("_", ".")).write_text(content, "utf-8")
        return Task.load(tmp_path)

    return load


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("a [b] (c | d e)", "a c, a b c, a d e, a b d e"),
        ("(a;b | c)", "a b, a c, b a, c a"),
        ("light[s] (o|i)n", "light on, lights on, light in, lights in"),
        ("go[ far][ away]", "go, go far, go away, go far away"),
        ("[un][re]do", "do, undo, redo, unredo"),
        ("<pet>s | <pet>", "cats, big dogs, cat, big dog"),
        (r"Stop \(now\)!", "stop now"),
        ("/0/ a | /2/ b | c", "b, c"),
    ],
)
def test_the_notation(load, template, expected):
    task = load(f"intents:\n  i: '{template}'\nrules:\n  pet: [cat, big dog]")
    assert {result.text for result in task.sample(100, seed=1)} == set(expected.split(", "))


@pytest.mark.parametrize(
    "name", ["on", "no", "null", "007", "12", "lamp_2", "Zoë's TV", "3D printer", "A/C", "Dr. Who"]
)
def test_names_come_back_as_written(load, name):
    task = load(f"intents:\n  i: use {{thing}}\nslots:\n  thing: [{name}]")
    assert task.parse(f"Use {name}.").slots == task.sample(1)[0].slots == {"thing": name}


def test_values_fixed_slots_and_list_files(load):
    task = load(
        """
        intents:
          play:
            - say: "play {song} [{level:volume}] [{1..5:times} times]"
              slots: {shuffle: false, code: 007}
        slots:
          song: {file: songs.txt}
          level: [{say: "[very] loud", value: 9}, {say: [soft, quiet], value: "1"}, "(half | full) way"]
        """,
        songs_txt="# Songs\nHelp (Live)\n\nyesterday\t42\n",
    )
    fixed = {"shuffle": False, "code": "007"}
    assert task.parse("play help live very loud").slots == {"song": "Help (Live)", "volume": 9, **fixed}
    assert task.parse("play yesterday quiet two times").slots == {"song": 42, "volume": "1", "times": 2, **fixed}
    assert task.parse("play yesterday half way").slots["volume"] == "half way"


def test_a_changed_list_file_is_noticed(load):
    for name in "ann", "bob":
        assert load("intents: {i: '{x}'}\nslots: {x: {file: x.txt}}", x_txt=name).sample(1)[0].text == name


def test_weights_multiply(load):
    task = load("intents: {i: [{say: '{x} (/1/ c | /4/ d)', weight: 3}, e]}\nslots: {x: [{say: a, weight: 9}, b]}")
    assert math.exp(Walker(task.transducer).walk_words(["a", "d"]).score) == pytest.approx(0.75 * 0.9 * 0.8)
    assert sum(result.text == "a d" for result in task.sample(400, seed=0)) == pytest.approx(216, abs=35)


def test_the_other_keys(load):
    task = load("language: es-MX\nintents: {i: R2}\npronunciations: {R2: [a r, e]}\nignore: []\nsettings: {beam: 80}")
    assert (task.language, task.ignore, task.settings, task.sample(1)[0].text) == ("es", (), {"beam": 80}, "r2")
    assert [variant.phones for variant in task.pronunciations["r2"]] == [("a", "r"), ("e",)]


def test_billions_of_sentences_stay_small(load):
    assert len(load(f"intents: {{i: {'(a|b|c|d|e|f|g|h|i|j) ' * 12}}}").transducer.label) < 130


def test_samples_avoid_refusals_and_empty_lists(load):
    task = load("intents: {i: ['{1..3:n}', 'go {none}', 'note {wildcard}']}\nslots: {none: []}")
    assert {result.text for result in task.sample(100, seed=0)} == {"one", "two", "three", "note *"}


def test_two_intents_with_one_sentence_get_a_warning(load):
    names = "\n".join(f"name{a}{b} song" for a in "abcdefgh" for b in "abcdefgh") + "\nthe news"
    with pytest.warns(AtrosWarning, match=r"task.yaml:3: the intents music and news both accept 'play the news'"):
        load("intents:\n  music: play {x}\n  news: (read | play) the news\nslots: {x: {file: x.txt}}", x_txt=names)
    assert not load("intents: {low: '{1..5:n}', high: '{6..9:n}'}").diagnostics


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("intents: {i: a}\nslot:\n  x: [a]", ":2: there is no key 'slot' here; did you mean 'slots'?"),
        ("intents:\n  i: a {rom}\nslots: {room: [a]}", ":2: there is no list {rom}; did you mean 'room'?"),
        ("intents:\n  i: a <ruel>\nrules: {rule: a}", ":2: there is no rule <ruel>; did you mean <rule>?"),
        ("intents: {i: a}\nslots:\n  n: {type: numbr}", ":3: there is no type 'numbr'; did you mean 'number'?"),
        ("intents:\n  i:\n    - a\n    - a (b | c]", ":4: the ( of '(b | c]' is not closed"),
        ("intents:\n  i: a b)", ":2: the ) of 'a b)' belongs to nothing"),
        ("intents:\n  i: a\n  i: b", ":3: 'i' is already on line 2"),
        ("intents:\n  i:\n    - {room} on", "put a template in quotes"),
        ("intents:\n  i:\n    - {room}", ":3: there is no key 'room' here; put a template in quotes"),
        ("intents:\n  i:\n    - [please]", ":3: text should be here"),
        ("intents:\n\ti: a", ":2: this is not valid YAML"),
        ("intents: {i: a}\nsettings:\n  baem: 3", ":3: there is no setting 'baem'"),
        ("intents: {i: a}\nslots:\n  x: {file: gone.txt}", ":3: there is no file"),
        ("intents: {i: a}\nslots:\n  x:\n    - a\n    - (b", ":5: the ( of"),
        ("intents: {i: <r>}\nrules:\n  r: a<r>", ":3: a word here has no end"),
        ("intents:\n  i: " + "(a|b)" * 30, ":2: these affixes make too many words"),
        ("[" * 1000, ":1: this nests over"),
        ("", ":1: the task has no intents"),
    ],
    ids=lambda value: value[-20:],
)
def test_mistakes_have_a_line_and_a_cure(load, text, message):
    with pytest.raises(AtrosError, match=re.escape(message)):
        load(text)


def test_no_break_spaces_are_spaces(load):
    assert load("intents:\n\xa0\xa0greet:\xa0hello").parse("hello").intent == "greet"
