"""`atros sample`: sentences that a task accepts."""

import click

import atros
from atros.cli import console, options


@click.command("sample")
@click.argument("task")
@click.option(
    "-n", "--count", type=click.IntRange(min=0), default=10, metavar="N", help="Print N sentences. The default is 10."
)
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="The same seed gives the same sentences.")
@options.language
@options.json
def command(task: str, count: int, seed: int | None, language: str | None, as_json: bool) -> None:
    """Print random sentences that a task accepts.

    TASK is as for `atros decode`. A wildcard is printed as *. With --json, each sentence comes with its meaning, and
    the output is a manifest, from which `atros learn tagger` can learn.
    """
    from atros.training.tagger.sentences import bio_tags

    for number, result in enumerate(atros.Task.load(task, language).sample(count, seed), 1):
        if as_json:
            tags = {"tags": bio_tags(result)} if result.intent or result.slots else {}
            console.record({"id": str(number)} | result.to_dict() | tags)
        else:
            console.row(result.text)
