import warnings

import pytest

from atros import Recognizer, Task
from atros.base.errors import AtrosWarning


def calling(entries):
    return Task.from_yaml(f"intents: {{call: ['call {{who}}']}}\nslots: {{who: {entries}}}")


def messages(task):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Recognizer(task)
    return [str(warning.message) for warning in caught]


TWINS = "[{say: Mary Hill, value: 1}, {say: Mary Hill, value: 2}, Tom]"


@pytest.mark.parametrize(
    ("entries", "named"),
    [
        ("[Sean Green, Shawn Greene, Tom]", "'sean green' and 'shawn greene' in {who}"),
        ("[night, knight]", "'night' and 'knight'"),
        ("[night rate, nitrate]", "'nitrate' and 'night rate'"),
        ("[red, read]", "'red' and 'read'"),
        ("[{say: '[the] mayor', value: 1}, {say: the mayor, value: 2}]", "'the mayor' for both"),
        (TWINS, "'mary hill' for both 1 and 2"),
    ],
)
def test_entries_that_sound_alike_are_named(entries, named):
    (message,) = messages(calling(entries))
    assert named in message


def test_a_list_that_is_set_later_gets_one_short_warning():
    pairs = "night knight sea see pear pair son sun right write"
    (message,) = messages(calling("[]").with_slots({"who": pairs.split()}))
    assert message.count("{who}") == 3
    assert "and others" in message


@pytest.mark.parametrize(
    "entries",
    ["[]", "[Tom, Tom, Tim]", "[{say: [Sean, Shawn], value: 1}]", "[john, {say: jon, value: john}]"],
)
def test_one_value_is_no_clash(entries):
    assert messages(calling(entries)) == []


def test_types_and_separate_lists_are_no_clash():
    types = "{number} {ordinal} {digits} {letters} {time} {date} {duration} {yes_no} {wildcard}"
    assert messages(Task.from_yaml(f"intents: {{a: ['{{x}} {{y}} {types}']}}\nslots: {{x: [sea], y: [see]}}")) == []


@pytest.mark.parametrize("name", ["home", "hotel", "geography", "robot/robot.gram"])
def test_bundled_tasks_have_no_clash(name):
    assert messages(f"tasks/{name}") == []


def test_an_entry_with_endless_sentences_takes_bounded_effort():
    assert messages(calling(f"['{'(red|green|blue|black) ' * 30}']")) == []


@pytest.mark.parametrize("is_set_later", [False, True])
def test_entries_with_the_same_words_both_reach_the_lattice(say, is_set_later):
    task = calling("[]").with_slots({"who": {"Mary Hill": 1, "mary hill": 2}}) if is_set_later else calling(TWINS)
    with pytest.warns(AtrosWarning):
        lattice = Recognizer(task).decode(say("call Mary Hill")).lattice
    paths = lattice.paths(by_meaning=True)
    assert {symbol for path in paths for link in path for symbol in lattice.outputs[lattice.output[link]]} >= {
        "=1",
        "=2",
    }
