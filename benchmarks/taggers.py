"""A task that was written too narrowly, a tagger of a few dozen sentences, and a tagger of both."""

import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

import atros
from atros.evaluation.error_rates import Trial
from atros.evaluation.meaning import meaning_errors
from atros.formats.corpora.corpus import Utterance
from atros.training.tagger import learn_task
from atros.training.tagger.sentences import sentence_of
from benchmarks.data import Data, data_option
from benchmarks.noise import RATE
from benchmarks.report import print_head, print_row

FLIGHTS = Path(__file__).with_name("flights.yaml")

_FLIGHT_INTENTS = {"atis_flight", "atis_airfare", "atis_ground_service"}
_FLIGHT_LISTS = "city_name", "airline_name", "depart_date.day_name", "depart_time.period_of_day"
_FLIGHT_SLOTS = {*_FLIGHT_LISTS, "fromloc.city_name", "toloc.city_name"}
_TOLERANCE = {"tolerance": 0.5}


def contenders(written: atros.Task, sentences: Sequence[Utterance]) -> Iterator[tuple[str, atros.Task, dict[str, Any]]]:
    """Each with its name and settings."""
    yield "The written task", written, {}
    yield "The same with `tolerance` 0.5", written, _TOLERANCE
    yield "A tagger of the sentences", learn_task(sentences), {}
    yield "A tagger of the written task", learn_task([], written=written), {}
    yield "A tagger of both", learn_task(sentences, written=written), {}


def coffee(data: Data, count: int, seed: int) -> None:
    """The benchmark's orders may not be trained on, so the sentences are samples of the full task, without tags."""
    text = data.path("coffee/task.yaml").read_text()
    samples = atros.Task.from_yaml(text).sample(count, seed)
    sentences = [Utterance(id=each.text, text=each.text, intent=each.intent, slots=each.slots) for each in samples]
    narrow = atros.Task.from_yaml(re.sub(r"(?m)^  request: .*", "  request: I want", text))

    print_head("Spoken coffee orders", "Accepted and right", "Accepted and wrong", "`read` accepted")
    for name, task, settings in contenders(narrow, sentences):
        recognizer = atros.Recognizer(task, **settings)
        orders, others = (
            [Trial(utterance, recognizer.decode(audio, sample_rate=RATE)) for utterance, audio in data.recordings(part)]
            for part in ("coffee", "read")
        )
        print_figures(name, orders, others)


def flights(data: Data, count: int, seed: int, part: str) -> None:
    """A sentence is in scope if the written task has its intent and all its slots."""
    training = [each for each in data.utterances("atis", "train") if _is_in_scope(each)]
    written = atros.Task.load(FLIGHTS).with_slots({name: _values(training, name) for name in _FLIGHT_LISTS})
    tests = data.utterances("atis", part)
    in_scope = [each for each in tests if _is_in_scope(each)]
    beyond = [each for each in tests if not _is_in_scope(each)]
    off_topic = data.utterances("snips", "dev")

    columns = "Accepted and right", "Accepted and wrong", f"{len(beyond)} beyond its scope accepted", "SNIPS accepted"
    print_head(f"{len(in_scope)} typed ATIS sentences", *columns)
    for name, task, settings in contenders(written, random.Random(seed).sample(training, count)):
        sets = in_scope, beyond, off_topic
        print_figures(name, *([Trial(each, task.parse(each.text or "", **settings)) for each in one] for one in sets))


def print_figures(name: str, trials: Sequence[Trial], *to_refuse: Sequence[Trial]) -> None:
    right = [not meaning_errors(trial) for trial in trials]
    wrong = [trial.result.accepted and not is_right for trial, is_right in zip(trials, right, strict=True)]
    accepted = [[trial.result.accepted for trial in others] for others in to_refuse]
    print_row(name, *(f"{sum(flags) / len(flags):.1%}" for flags in (right, wrong, *accepted)))


def _is_in_scope(utterance: Utterance) -> bool:
    slots = {tag[2:] for tag in utterance.tags or () if tag != "O"}
    return utterance.intent in _FLIGHT_INTENTS and slots <= _FLIGHT_SLOTS


def _values(utterances: Sequence[Utterance], slot: str) -> list[str]:
    sentences = [sentence_of(utterance, None) for utterance in utterances]
    said = {one.words_of(each) for one in sentences for each in one.mentions if each.slot.endswith(slot)}
    return sorted(map(" ".join, said))


@click.command(help=__doc__)
@click.argument("sets", nargs=-1, type=click.Choice(["coffee", "flights"]))
@data_option
@click.option("--sentences", default=48, show_default=True, help="How many sentences to learn from.")
@click.option("--seed", default=1, show_default=True, help="Which of them.")
@click.option("--part", default="test", show_default=True, help="The part of ATIS to score on.")
def main(sets: tuple[str, ...], data: Data, sentences: int, seed: int, part: str) -> None:
    if "coffee" in sets or not sets:
        coffee(data, sentences, seed)
    if "flights" in sets or not sets:
        flights(data, sentences, seed, part)


if __name__ == "__main__":
    main()
