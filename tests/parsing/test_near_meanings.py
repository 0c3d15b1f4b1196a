"""Texts that are one sign or one letter away from another meaning."""

import pytest

import atros


def task_of(language: str, template: str) -> atros.Task:
    slots = "{n: {type: number, min: -5000, max: 5000}}"
    return atros.Task.from_yaml(f"{{language: {language}, intents: {{set: '{template}'}}, slots: {slots}}}")


@pytest.mark.parametrize("language", ["en", "es", "de", "fr", "it", "pt"])
def test_a_sign_or_a_fraction_is_not_dropped(language):
    task = task_of(language, "{n}")
    assert task.parse("\N{EN DASH}5").slots == {"n": -5}
    assert not task.parse("- 5").accepted
    assert not task.parse("- 5", error_correction=True).accepted
    assert not task.parse("1½").accepted
    assert not task.parse("1½", error_correction=True).accepted


@pytest.mark.parametrize("language", ["es", "de", "fr", "it", "pt"])
def test_a_figure_is_not_dropped_as_an_article(language):
    assert not task_of(language, "{n} celsius").parse("1 5 celsius", error_correction=True).accepted


@pytest.mark.parametrize(
    ("said", "english"),
    [("Nos vemos mañana.", "See you tomorrow."), ("¿Dónde está la plaza?", "Where is the square?")],
)
def test_the_hotel_task_has_the_common_neighbours_of_its_sentences(said, english):
    assert atros.Task.load("tasks/hotel-es").parse(said, error_correction=True).translation == english
