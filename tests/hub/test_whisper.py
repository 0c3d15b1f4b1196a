import json
import shutil
from importlib.util import find_spec

import numpy as np
import pytest

import atros
from atros.base.cache import cache_folder
from atros.hub.whisper_words import spoken, timed

pytestmark = pytest.mark.skipif(not find_spec("faster_whisper"), reason="needs the extra hub")


@pytest.fixture(scope="module")
def whisper():
    try:
        return atros.Model.load("hub:openai/whisper-tiny")
    except atros.AtrosError as error:
        if "download failed" not in str(error) and "hub refused" not in str(error):
            raise
        pytest.skip("needs the hub")


@pytest.fixture
def converted(whisper):
    return next((cache_folder() / "whisper").iterdir())


def test_a_command_has_its_meaning_and_times(converted, say):
    result = atros.Recognizer("tasks/home", converted).decode(say("set a timer for twenty five minutes"))
    (entity,) = result.entities
    assert (result.text, result.slots) == ("set a timer for twenty five minutes", {"minutes": 25})
    assert result.words[0].end < entity.start < entity.end <= result.words[-1].start < result.duration


def test_noise_is_no_speech(whisper):
    bursts = np.random.default_rng(0).normal(0, 0.1, 32000) * (np.arange(32000) % 8000 < 3000)
    assert whisper.transcribe(bursts.astype(np.float32), "en") == ""
    assert atros.Recognizer("tasks/home", whisper).decode(bursts, sample_rate=16000).reason == "no speech was heard"


def test_an_unknown_language_is_named(whisper):
    with pytest.raises(atros.AtrosError, match="does not know the language 'zu'"):
        atros.Recognizer(atros.Task.from_yaml("{language: zu, intents: {yes: yebo}}"), whisper)


def test_a_damaged_folder_is_named(converted, tmp_path):
    folder = shutil.copytree(converted, tmp_path / "model", ignore=shutil.ignore_patterns("model.bin"))
    (folder / "model.bin").write_bytes(b"\0" * 9)
    with pytest.raises(atros.AtrosError, match="damaged"):
        atros.Model.load(folder)


def test_pickled_weights_are_not_read(tmp_path):
    (tmp_path / "config.json").write_text(json.dumps({"model_type": "whisper"}))
    (tmp_path / "pytorch_model.bin").touch()
    with pytest.raises(atros.AtrosError, match="pickled"):
        atros.Model.load(tmp_path)


def test_figures_become_words():
    assert spoken("¡Habitación 21, por favor!", "es") == ["habitación", "veintiuno", "por", "favor"]


def test_corrected_words_take_the_times_of_those_heard():
    texts = ["turn", "on", "the", "bed", "room", "lights"]
    heard = [atros.Word(word=word, start=place, end=place + 1) for place, word in enumerate(texts)]
    result = timed(atros.Task.load("tasks/home").parse("turn on the bedroom lights"), heard)
    assert [(entity.start, entity.end) for entity in result.entities] == [(1, 2), (3, 5), (5, 6)]
