import pytest

import atros

LAMP, TALK = "turn on the lamp", "we walked along the river until it was dark"


def told(events):
    return [(e.kind, e.result.text) for e in events if e.kind in ("wake", "final", "no_match", "no_input")]


@pytest.fixture(scope="module")
def spotter():
    return atros.Recognizer(atros.Task.from_keywords(["Hey Computer", "room 101"]))


def test_keywords_are_found_in_other_speech(spotter, scene):
    audio = scene(TALK, "hey computer", TALK, "room one oh one", TALK)
    result = spotter.decode(audio, sample_rate=16000)
    assert [entity.value for entity in result.entities] == ["Hey Computer", "room 101"]
    assert result.entities[0].start == pytest.approx(len(scene(TALK)) / 16000, abs=0.15)
    events = list(spotter.stream().events([audio]))
    assert [(event.kind, event.result.intent) for event in events] == [("final", "Hey Computer"), ("final", "room 101")]
    assert events[0].time - result.entities[0].end < 0.6
    assert spotter.decode(scene(TALK, LAMP), sample_rate=16000).reason == "no keyword was heard"


def test_a_keyword_is_found_once_wherever_it_falls_in_endless_talk(spotter, scene):
    talk = scene(*[TALK] * 6)
    for seconds in 9.5, 11.5:
        audio = scene(talk[: round(seconds * 16000)], "hey computer", TALK)
        assert told(spotter.stream().events([audio])) == [("final", "hey computer")]


@pytest.mark.parametrize("pause", [0, 2.5])
def test_a_command_counts_only_after_the_wake_phrase(home, scene, pause):
    audio = scene(0.5, LAMP, 1, "hey computer", pause, LAMP, 1, LAMP, 1)
    assert told(home.stream(wake="hey computer").feed(audio)) == [("wake", "hey computer"), ("final", LAMP)]


def test_the_wake_phrase_may_be_repeated(home, scene):
    events = home.stream(wake="hey computer").feed(scene(0.5, "hey computer", 1, "hey computer", LAMP, 3))
    assert told(events) == [("wake", "hey computer")] * 2 + [("final", LAMP)]


def test_keywords_can_be_disabled(spotter, scene):
    one = atros.Recognizer(spotter.task.with_intents(["room 101"]))
    assert one.decode(scene("hey computer", TALK, "room one oh one"), sample_rate=16000).text == "room one oh one"


def test_a_stream_sleeps_again_unless_the_app_wakes_it(home, spotter, scene):
    stream = home.stream(wake=spotter, no_input_timeout=1)
    assert told(stream.feed(scene(0.5, "hey computer", 3, LAMP, 1))) == [("wake", "hey computer"), ("no_input", "")]
    stream.switch(awake=True)
    assert told(stream.feed(scene(LAMP, 1, LAMP, 1))) == [("final", LAMP)]


def test_an_app_can_go_from_keywords_to_commands_and_back(home, spotter, scene):
    stream, heard = spotter.stream(), []
    for event in stream.events([scene(TALK, "hey computer", LAMP, 1, LAMP, 1, "hey computer", 1)]):
        if event.kind == "final":
            heard.append(event.result.text)
            stream.switch(home if len(heard) % 2 else spotter)
    assert heard == ["hey computer", LAMP, "hey computer"]


def test_a_task_file_can_hold_keywords(tmp_path, scene):
    (tmp_path / "task.yaml").write_text("keywords: [hey kompyutr]\npronunciations: {kompyutr: K AH M P Y UW T ER}")
    atros.Task.load(tmp_path).save(tmp_path / "compiled")
    result = atros.Recognizer(tmp_path / "compiled").decode(scene(TALK, "hey computer"), sample_rate=16000)
    assert result.intent == "hey kompyutr"


def test_what_cannot_wake_is_refused(home):
    for wake, message in ([], "no keywords"), ("?", "nothing to say"), (home, "needs keywords"), (True, "not text"):
        with pytest.raises(atros.AtrosError, match=message):
            home.stream(wake=wake)
