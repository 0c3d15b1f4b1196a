import pytest

from atros import AtrosError

NLU = """\
version: "3.1"
nlu:
- intent: travel
  examples: |
    - go from [Oslo]{"entity": "city", "role": "origin"} to [the big smoke]{"entity": "city", "value": "London"}
    - what is [oslo](city)'s weather?
    - book for [2](people) in [Rome](city:Roma)
    forgotten dash
- intent: account
  examples:
  - text: my code is [0042](code)
    metadata: {sentiment: neutral}
  - text: |
      I want [two](number) or [a few][{"entity": "number"}, {"entity": "vague"}]
- synonym: New York
  examples: |
    - NYC
    - the big apple
- synonym: savings
  examples: |
    - piggy bank
- lookup: city
  examples: |
    - New York
- regex: code
  examples: |
    - \\d{4}
"""


@pytest.fixture(scope="module")
def loaded(load):
    return load({"nlu.yml": NLU})


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("go from the big apple to london", "travel", {"city.origin": "New York", "city": "London"}),
        ("what is the big smoke's weather", "travel", {"city": "London"}),
        ("book for thirteen in rome", "travel", {"people": 13, "city": "Roma"}),
        ("book for two in oslo", "travel", {"people": 2, "city": "Oslo"}),
        ("book for two in piggy bank", None, {}),
        ("my code is oh seven one", "account", {"code": "071"}),
        ("I want two or a few", "account", {"number": "a few"}),
        ("I want a few or two", "account", {"number": 2}),
        ("forgotten dash", None, {}),
    ],
)
def test_examples_become_templates(loaded, text, intent, slots):
    result = loaded[0].parse(text)
    assert (result.intent, result.slots) == (intent, slots)


def test_what_is_left_out_is_named(loaded):
    (first, dash), (second, regex) = loaded[1]
    assert (first, second) == (8, 25)
    assert "begin it with a dash" in dash
    assert "regex code is ignored" in regex


def test_the_language_is_that_of_the_configuration(load):
    nlu = "nlu:\n- intent: mesa\n  examples: |\n    - somos [4](personas)"
    task, _ = load({"data/nlu.yml": nlu, "config.yml": "recipe: default.v1\nlanguage: es\n"})
    assert task.parse("somos doce").slots == {"personas": 12}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NLU.replace('"role": ', "role: "), r"nlu.yml:5: the annotation of \[Oslo\] is not valid"),
        ('version: "3.1"\nnlu:\n', "there are no sample utterances"),
        ('version: "3.1"\nstories:\n- story: a', "Rasa's stories"),
        ('version: "3.1"\nrules:\n- rule: a', "Rasa's rules"),
        ('version: "3.1"\nintents: [greet]\nresponses: {}', "Rasa's domain"),
    ],
)
def test_a_mistake_names_its_cause(load, text, cause):
    with pytest.raises(AtrosError, match=cause):
        load({"nlu.yml": text})
