"""Real coffee orders through a task that was written too narrowly, a tagger of a few sentences, and both together."""

import random
import re
from collections.abc import Sequence

import click

import atros
from atros.evaluation.error_rates import Trial
from atros.evaluation.meaning import meaning_errors
from atros.formats.corpora.corpus import Utterance
from atros.training.tagger import learn_tagger
from benchmarks.coffee import slots_of
from benchmarks.data import Data, Recording, data_option
from benchmarks.noise import RATE
from benchmarks.report import print_head, print_row


def written_orders(data: Data, count: int, seed: int) -> list[Utterance]:
    """Drawn at random, with slots that are found by patterns, and no tags."""
    lines = random.Random(seed).sample(data.path("coffee/sentences.txt").read_text().splitlines(), count)
    return [Utterance(id=line, text=line, intent="orderDrink", slots=slots_of(line)) for line in lines]


def narrow_task(data: Data) -> atros.Task:
    text = data.path("coffee/task.yaml").read_text()
    return atros.Task.from_yaml(re.sub(r"(?m)^  request: .*", "  request: I want", text))


def trials(task: atros.Task, recordings: Sequence[Recording]) -> list[Trial]:
    recognizer = atros.Recognizer(task)
    return [Trial(utterance, recognizer.decode(samples, sample_rate=RATE)) for utterance, samples in recordings]


def print_figures(name: str, task: atros.Task, data: Data) -> None:
    orders = trials(task, data.recordings("coffee"))
    right = [not meaning_errors(trial) for trial in orders]
    wrong = [trial.result.accepted and not is_right for trial, is_right in zip(orders, right, strict=True)]
    accepted = [trial.result.accepted for trial in trials(task, data.recordings("read"))]
    print_row(name, *(f"{sum(flags) / len(flags):.1%}" for flags in (right, wrong, accepted)))


@click.command(help=__doc__)
@data_option
@click.option("--sentences", default=36, show_default=True, help="How many written orders to learn from.")
@click.option("--seed", default=1, show_default=True, help="Which of them.")
def main(data: Data, sentences: int, seed: int) -> None:
    task, orders = narrow_task(data), written_orders(data, sentences, seed)
    print_head("Task", "Frames right", "Accepted and wrong", "`read` accepted")
    print_figures("The written task", task, data)
    print_figures("A tagger of the sentences", atros.Task(learn_tagger(orders), language="en"), data)
    both = atros.Task(learn_tagger(orders, task=task), language="en", ignore=task.asides("en"))
    print_figures("A tagger of both", both, data)


if __name__ == "__main__":
    main()
