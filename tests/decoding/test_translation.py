"""The bundled translator, from English speech to Spanish."""

import pytest
import soundfile

import atros
from atros.base.bundled import locate
from atros.cli import console
from atros.formats.corpora.manifest import read_manifest

(EXAMPLE,) = read_manifest(locate("tasks/hotel/synthetic.jsonl"))


@pytest.fixture(scope="module")
def hotel():
    return atros.Recognizer("tasks/hotel")


def partials(stream):
    return [event.result for chunk in soundfile.blocks(EXAMPLE.audio, 1600) for event in stream.feed(chunk)]


def test_speech_is_translated(hotel):
    assert hotel.decode(EXAMPLE.audio).translation == EXAMPLE.translation


def test_it_translates_as_the_phrases_that_it_was_learnt_from(hotel):
    fresh = atros.Task.load("tasks/hotel/phrases.yaml").sample(100, seed=2)
    assert sum(hotel.task.parse(pair.text).translation == pair.translation for pair in fresh) >= 97


def test_an_unknown_word_is_copied_and_flagged(hotel):
    (cell,) = console.meaning(hotel.task.parse("where is Toledo"))
    assert "Dónde está Toledo" in cell and cell.endswith("[copied: Toledo]")


def test_a_partial_has_the_translation_so_far_and_no_verdict(hotel):
    results = partials(hotel.stream(16000))
    assert {(result.accepted, result.reason) for result in results} == {(False, None)}
    assert any("habitación" in (result.translation or "") and "nights" not in result.text for result in results)


def test_a_final_rejection_takes_the_translation_back(hotel):
    stream = atros.Recognizer(hotel.task, hotel.model, sensitivity=0).stream(16000)
    assert partials(stream)[-1].translation
    assert (result := stream.finish()).reason and (result.translation, result.alignment) == (None, ())


@pytest.mark.parametrize(
    ("text", "translation"),
    [
        ("My name is Zoltan", "Me llamo Zoltan."),
        ("Wake me at 7:30", "Despiérteme a las 07:30."),
        ("I am in room fifty eight", "Estoy en la habitación 58."),
    ],
)
def test_names_times_and_numbers(hotel, text, translation):
    assert hotel.task.parse(text).translation == translation
