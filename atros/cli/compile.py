"""`atros compile`: a task compiled into one file."""

from pathlib import Path

import click

import atros
from atros.cli import options


@click.command("compile")
@click.argument("task")
@click.option("-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="Write this file.")
@options.language
def command(task: str, output: Path, language: str | None) -> None:
    """Compile a task into one file that loads quickly.

    TASK is as for `atros decode`. The file can be used as a TASK. It needs none of its sources, and works with any
    model.
    """
    if output.exists() and Path(task).exists() and output.samefile(task):
        raise click.UsageError("the output would overwrite TASK; give -o another name")
    atros.Task.load(task, language).save(output)
