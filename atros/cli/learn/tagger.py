"""`atros learn tagger`: intents and slots from labelled sentences."""

from pathlib import Path

import click

import atros
from atros.cli import console
from atros.cli.learn import options
from atros.formats.corpora.manifest import read_manifest


@click.command("tagger")
@click.argument("data", nargs=-1, required=True)
@options.output
@click.option("--order", type=click.IntRange(1, 6), default=3, show_default=True, help="Words in the longest n-gram.")
@click.option("--epochs", type=click.IntRange(min=1), default=5, show_default=True, help="Passes over DATA, at least.")
@options.categories
@options.language
def command(
    data: tuple[str, ...], output: Path, order: int, epochs: int, lists: tuple[str, ...], language: str
) -> None:
    """Learn to find intents and slots.

    DATA is a manifest with "text", BIO "tags" and, if wanted, "intent". The output is a TASK, for text and speech.
    """
    from atros.training.categories import Categories, token_of
    from atros.training.tagger import learn_tagger

    files = options.category_files(lists)
    options.check_output(output, [*data, *files.values()])
    utterances = [utterance for path in data for utterance in read_manifest(path)]
    tagger = learn_tagger(utterances, Categories.read(files, language), order, epochs)
    for name in files:
        if token_of(name) not in tagger.labels:
            console.warning(f"no slot is filled by a member of {name}, so it is left out")
    atros.Task(tagger, language=language).save(output)
