import pytest

from atros import AtrosError, Recognizer, Task


@pytest.fixture
def load(write):
    return lambda text, name="list.txt": Task.load(write({name: text}) / name)


def test_each_line_is_a_sentence(load, say):
    task = load("# Commands\nOpen the door!\n\n  Channel 4 (news)\t\nWhat\u2019s up?\n---\n")
    assert {result.text for result in task.sample(50, seed=0)} == {"open the door", "channel four news", "what's up"}
    assert not task.parse("open the news").accepted
    assert Recognizer(task).decode(say("open the door")).text == "open the door"


@pytest.mark.parametrize("marker", ["1. ", "12)\t", "(3) ", "- ", "* ", "\u2022\t"])
def test_bullets_and_item_numbers_are_not_said(load, marker):
    task = load(f"{marker}Open the door\n{marker}2 teas")
    assert {result.text for result in task.sample(30, seed=0)} == {"open the door", "two teas"}


def test_a_first_line_can_name_the_language(load):
    assert load("# language: es\nsalón 2").sample(1)[0].text == "salón dos"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"audio": "a", "text": "hello"}', ":1: this looks like a grammar, a template or a manifest"),
        ("hello\npublic <a> (b | c);", ":2: this looks like a grammar"),
        ("#JSGF V1.0;\nhello", r"list.txt:\d: (?!this looks)"),
        ("intents:\n  greet: hello", "like YAML"),
        ("- intent: greet\n- intent: part", "like YAML"),
        ("a.wav hello", "like a list of recordings"),
        ("id,text\nfirst,hello", "like a table"),
        ("hello\thola\nyes\tsí", "like a table"),
        ("hello HH AH0 L OW1\nyes Y EH S", "like a dictionary"),
        ("utt001 hello\nutt002 yes", "like transcripts"),
        ("# nothing", "there are no sentences"),
    ],
)
def test_other_files_are_not_taken_for_sentences(load, text, message):
    with pytest.raises(AtrosError, match=message):
        load(text)


def test_nor_is_a_file_with_another_extension(load):
    with pytest.raises(AtrosError, match="this is not"):
        load("hello", "notes.csv")
