"""All the speech here is synthetic."""

import numpy as np
import pytest

import atros
from atros.audio import read_audio
from atros.training.ngrams import estimate

MESSAGES = "intents: {tell: 'tell {who} that {text}', stop: stop the music}\nslots: {who: [Anna, Robert]}"


@pytest.fixture(scope="module")
def messages():
    return atros.Recognizer(atros.Task.from_yaml(MESSAGES))


@pytest.mark.parametrize("message", ["i am running late", "do not open the door"])
def test_a_text_slot_gives_the_words(messages, say, message):
    spoken = messages.decode(say(f"tell Anna that {message}", "slt"))
    assert spoken.slots == messages.task.parse(f"Tell Anna that {message}").slots == {"who": "Anna", "text": message}
    assert 0 < spoken.entities[-1].confidence < spoken.confidence


def test_other_speech_is_not_made_into_a_message(messages, say):
    assert messages.decode(say("stop the music")).intent == "stop"
    assert not messages.decode(say("the weather is lovely in the south")).accepted
    assert not messages.decode(say("tell Anna that")).accepted


def test_a_stream_gives_the_words(messages, say):
    speech = np.pad(read_audio(say("tell Robert that the door is open"), 16000), 32000).astype(np.int16)
    events = messages.stream(16000).events(np.array_split(speech, 40))
    assert [event.result.slots["text"] for event in events if event.kind == "final"] == ["the door is open"]


def test_favoured_phrases(say):
    task = "intents: {buy: 'we need {item}'}\nslots: {item: {type: text, phrases: [%s]}}"
    speech = say("we need two cartons of oat milk")
    plain, favoured = (atros.Recognizer(atros.Task.from_yaml(task % each)).decode(speech) for each in ("", "oat milk"))
    assert favoured.slots["item"].startswith("two carton")
    assert favoured.slots["item"].endswith("oat milk")
    assert "oat" not in plain.slots["item"]


def test_a_slot_with_its_own_ngram_is_compiled_whole(say, tmp_path):
    sentences = [["red", "apples"], ["green", "pears"], ["red", "wine"]]
    atros.Task(estimate(sentences).to_transducer()).save(tmp_path / "items.atros")
    (tmp_path / "task.yaml").write_text("intents: {buy: 'buy {item}'}\nslots: {item: {type: text, ngram: items.atros}}")
    atros.Task.load(tmp_path / "task.yaml").save(tmp_path / "compiled.atros")
    (tmp_path / "items.atros").unlink()
    recognizer = atros.Recognizer(tmp_path / "compiled.atros")
    assert recognizer.decode(say("buy green apples")).slots == {"item": "green apples"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("phrase: [a]", "yaml:2: .*phrases"),
        ("ngram: absent.arpa", "yaml:2: there is no file"),
        ("ngram: task.yaml", "this is not an n-gram"),
        ("phrases: [{say: tea, value: 1}]", "yaml:2: a favoured phrase is only words"),
    ],
)
def test_mistakes(options, message, tmp_path):
    (tmp_path / "task.yaml").write_text(f"intents: {{buy: 'buy {{item}}'}}\nslots: {{item: {{type: text, {options}}}}}")
    with pytest.raises(atros.AtrosError, match=message):
        atros.Task.load(tmp_path / "task.yaml")
