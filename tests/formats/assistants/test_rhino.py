import re

import pytest

from atros import AtrosError, Recognizer, Task
from atros.evaluation.tuning.yaml_settings import edited

CONTEXT = """
context:
  expressions:
    brew:
      - "@ask [a, one] (very)(hot, cold) $drink:what"
    pick:
      - level $pv.Percent:level
      - seat $pv.TwoDigitInteger:row $pv.Alphabetic:seat
      - the $pv.SingleDigitOrdinal:place code $pv.Alphanumeric:a $pv.Alphanumeric:b
  slots:
    drink: [Earl Grey, tea]
  macros:
    ask: [make (me), pour]
"""


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    (path := tmp_path_factory.mktemp("rhino") / "context.yml").write_text(CONTEXT)
    return Task.load(path)


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("make me a very hot earl grey", "brew", {"what": "Earl Grey"}),
        ("pour one tea", "brew", {"what": "tea"}),
        ("pour tea", None, {}),
        ("level 40%", "pick", {"level": 40}),
        ("seat twenty one c", "pick", {"row": 21, "seat": "C"}),
        ("the third code x seven", "pick", {"place": 3, "a": "X", "b": "7"}),
    ],
)
def test_meanings(task, text, intent, slots):
    assert (task.parse(text).intent, task.parse(text).slots) == (intent, slots)


def test_speech(task, say):
    assert Recognizer(task).decode(say("level forty percent")).slots == {"level": 40}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("@ask", "@asks", ":5: there is no macro @asks; did you mean 'ask'?"),
        ("pv.Percent", "pv.Percents", ":7: there is no slot $pv.Percents; did you mean 'pv.Percent'?"),
        ("- level", "- level,", ":7: the , of 'level,' belongs to nothing"),
    ],
)
def test_mistakes(write, old, new, message):
    with pytest.raises(AtrosError, match=re.escape(message)):
        Task.load(write({"c.yml": CONTEXT.replace(old, new)}) / "c.yml")


def test_tuning_leaves_a_context_alone():
    with pytest.raises(AtrosError, match="no place for settings"):
        edited(CONTEXT, {"beam": 80})


def test_the_coffee_context_means_what_its_task_does(shared):
    tasks = [Task.load(shared / "data/coffee" / name) for name in ("rhino-context.yaml", "task.yaml")]
    for one, other in tasks, tasks[::-1]:
        for drawn in one.sample(200, seed=1):
            parsed = other.parse(drawn.text)
            assert (parsed.intent, parsed.slots) == (drawn.intent, drawn.slots), drawn.text
