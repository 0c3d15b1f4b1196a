import pytest

from atros import AtrosError

SENTENCES = """\
language: en
lists:
  colour: [red, "(sky|navy) blue"]
expansion_rules:
  switch: turn|switch
wildcards: [item]
transformations:
  article:
    - {match: "^[aeiou]", outputs: ["an {value}"]}
    - outputs: ["a {value}"]
transformed_lists:
  a_name: {source: name, transformations: [article]}
data:
  - "make it {colour}"
  - "wait {minutes} minutes"
  - "please buy {item}"
  - sentences: ["<switch> (on|off) {a_name}"]
    domains: [light]
"""
SHARED = "minutes:\n  multi_range: [{from: 2, to: 9}, {from: 10, to: 30, step: 10}]"


@pytest.fixture(scope="module")
def loaded(load):
    return load({"sentences/en.yaml": SENTENCES, "shared_lists.yaml": SHARED})


@pytest.mark.parametrize(
    ("text", "slots"),
    [
        ("make it navy blue", {"colour": "navy blue"}),
        ("wait thirteen minutes", {"minutes": 13}),
        ("please buy oat milk", {"item": "oat milk"}),
        ("switch off a lamp", {"name": "Lamp"}),
    ],
)
def test_the_words_are_part_of_the_meaning(loaded, text, slots):
    result = loaded[0].with_slots({"name": ["Lamp"]}).parse(text)
    assert (result.intent, result.slots) == (None, {"sentence": text, **slots})


def test_a_range_has_its_limits(loaded):
    assert not loaded[0].parse("wait forty minutes").accepted


def test_an_empty_list_is_named(loaded):
    assert loaded[1] == [(None, "nothing fills {name}; give the values under 'lists'")]


def test_a_mistake_names_its_line(load):
    with pytest.raises(AtrosError, match=r"en.yaml:17: there is no rule <swich>"):
        load({"en.yaml": SENTENCES.replace("<switch>", "<swich>")})
