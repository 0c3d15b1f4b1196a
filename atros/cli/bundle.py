"""`atros bundle`: a task and a model in one file, for the C library."""

from pathlib import Path

import click

from atros.cli import options
from atros.cli.options import Loader
from atros.decoding.bundle import write_bundle
from atros.decoding.engine import engine_of


@click.command("bundle")
@options.recognizer
@options.second_pass
@options.wake
@click.option("-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="Write this file.")
def command(load: Loader, wake: tuple[str, ...], output: Path) -> None:
    """Link a task and a model into one file, for C programs and browsers.

    TASK is as for `atros decode`. The settings, the profile and the wake phrases become part of the file.
    """
    options.check_output(output, [load.task, load.model, load.profile, load.rescore, *load.lexicon])
    engine = engine_of(load())
    write_bundle(engine, output, engine.with_keywords(wake) if wake else None)
