import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atros
from atros.grammar.verbaliser import Verbaliser
from atros.lexicon.spoken import plain_words

LAMP, TIMER = "turn on the lamp", "set a timer for ten minutes"


def outcome(stream, audio):
    (result,) = [event.result for event in stream.feed(audio) if event.kind in ("final", "no_match")]
    return result


def test_a_switch_changes_one_stream_only(home, scene):
    ours, theirs, call = home.stream(), home.stream(), scene(0.5, "turn on the coffee maker", 2)
    ours.switch(slots={"device": {"Coffee Maker": 7, "radio": 8}})
    assert outcome(ours, call).slots == {"state": "on", "device": 7}
    assert outcome(theirs, call).slots.get("device") != 7
    assert outcome(ours, scene(LAMP, 2)).slots.get("device") != "lamp"
    ours.switch(home)
    assert outcome(ours, scene(LAMP, 2)).slots["device"] == "lamp"


@pytest.mark.parametrize(("liked", "other"), [("right", "write"), ("write", "right")])
def test_rescoring_outlasts_a_switch(scene, tmp_path, liked, other):
    unigrams = ["-1 <s>", "-1 </s>", "-1 turn", f"-1 {liked}", f"-4 {other}"]
    lines = ["\\data\\", "ngram 1=5", "ngram 2=1", "\\1-grams:", *unigrams, "\\2-grams:", "-1 <s> turn", "\\end\\"]
    (tmp_path / "a.arpa").write_text("\n".join(lines))
    stream = atros.Recognizer(atros.Task.from_yaml("intents: {a: [turn]}"), rescore=tmp_path / "a.arpa").stream()
    stream.switch(atros.Task.from_yaml("intents: {a: [turn right], b: [turn write]}"))
    assert outcome(stream, scene(0.5, "turn right", 2)).text == f"turn {liked}"


def test_a_subset_of_intents_lasts_until_the_next_switch(home, scene):
    (stream := home.stream()).switch(intents=["setLight"])
    assert outcome(stream, scene(0.5, LAMP, 1)).intent == "setLight"
    assert outcome(stream, scene(TIMER, 2)).reason == "the intent startTimer is not enabled"
    stream.switch()
    assert outcome(stream, scene(TIMER, 2)).intent == "startTimer"


def test_an_open_utterance_is_heard_again_with_the_new_task(home, scene):
    stream, audio = home.stream(), scene(0.5, "go forward three meters", 2)
    assert stream.feed(audio[:20000])[0].kind == "speech_start"
    stream.switch("tasks/robot/robot.gram")
    assert outcome(stream, audio[20000:]).text == "go forward three meters"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"intents": ["setlight"]}, "no intent 'setlight'; it has .*setLight"),
        ({"slots": {"devices": ["fan"]}}, "no list 'devices'; did you mean 'device'"),
        ({"slots": {"device": ["!!"]}}, "nothing to say"),
        ({"slots": {"device": [3]}}, "3 is not text"),
        ({"slots": {"device": {"fan": object()}}}, "JSON"),
        ({"task": "tasks/nowhere"}, "no such file"),
    ],
)
def test_a_failed_switch_leaves_the_stream_as_it_was(home, scene, changes, message):
    with pytest.raises(atros.AtrosError, match=message):
        (stream := home.stream()).switch(**changes)
    assert outcome(stream, scene(0.5, LAMP, 1)).intent == "setLight"


def test_names_are_text_and_old_lists_leave_nothing_behind(home):
    task = home.task.with_slots({"device": ["TV (den)", "lamp 2", "a|b\x1f@x"]})
    assert task.parse("turn off the t v den").slots["device"] == "TV (den)"
    assert task.parse("turn off the lamp two").slots["device"] == "lamp 2"
    assert not task.parse("turn off the lamp").accepted
    again = task.with_slots({"device": ["radio"]}).transducer
    assert again.words == home.task.with_slots({"device": ["radio"]}).transducer.words
    assert not home.task.with_slots({"device": []}).parse("turn off the lamp").accepted


def test_an_enabled_intent_wins_a_sentence_that_two_share():
    with pytest.warns(atros.AtrosWarning, match="line 1: the intents floor and guests both accept"):
        task = atros.Task.from_yaml("intents: {floor: [two], guests: [two]}")
    assert [task.with_intents(name).parse("two").intent for name in ("floor", "guests")] == ["floor", "guests"]


def test_a_task_given_as_text_names_no_file():
    with pytest.raises(atros.AtrosError, match=r"line 2: .*cannot name a file"):
        atros.Task.from_yaml(f"intents: {{a: ['{{b}}']}}\r\nslots: {{b: {{file: {__file__}}}}}")


@given(st.lists(st.text("AaBbcMmrstDx.1", min_size=1, max_size=4) | st.sampled_from(["Dr", "ave", "Mc"]), max_size=3))
def test_the_short_cut_for_plain_names_reads_them_as_the_long_way_does(tokens):
    if words := plain_words(" ".join(tokens), "en"):
        assert [word.text for word in Verbaliser("en", (), {}).of_name(" ".join(tokens))] == list(words)


@pytest.mark.parametrize(
    ("sure", "answers", "asked"),
    [
        (0, ["can I have a cappuccino", "make it large"], ["What would you like?", "Small or large?"]),
        (
            2,
            [
                "an espresso",
                "no that's wrong",
                "the weather is lovely today",
                "a cappuccino",
                "correct",
                "make it large",
                "correct",
            ],
            ["Did you say espresso?", "Sorry, I missed that. What would you like?", "Did you say large?"],
        ),
    ],
)
def test_the_ordering_dialogue(scene, capsys, sure, answers, asked):
    take_order = runpy.run_path(Path(__file__).parents[2] / "examples/order.py")["take_order"]
    audio = scene(*[part for answer in answers for part in (2, answer)], 1)
    assert take_order(np.array_split(audio, 7), sure=sure) == "One cappuccino (large), coming up."
    assert {*asked} <= {*capsys.readouterr().out.splitlines()}
