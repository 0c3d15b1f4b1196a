"""`atros bundle`: a task and a model in one file, for the C library and for browsers."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from atros.cli import options
from atros.cli.options import Loader
from atros.decoding.bundle import write_bundle
from atros.decoding.engine import engine_of
from atros.web.folder import require_the_module, write_folder


@click.command("bundle")
@options.recognizer
@options.second_pass
@options.wake
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write this file.")
@click.option(
    "--web",
    type=options.FOLDER,
    metavar="FOLDER",
    help="Write a page that understands the task with no server, and the JavaScript library, into this folder.",
)
def command(load: Loader, wake: tuple[str, ...], output: Path | None, web: Path | None) -> None:
    """Link a task and a model into one file, for C programs and browsers.

    TASK is as for `atros decode`. The settings, the profile and the wake phrases become part of the file.
    """
    if not (output or web):
        raise click.UsageError("give -o FILE, --web FOLDER or both")
    if output:
        options.check_output(output, [load.task, load.model, load.profile, load.rescore, *load.lexicon])
    if web:
        require_the_module()
    engine = engine_of(load())
    with TemporaryDirectory() as scratch:
        path = output or Path(scratch, "task.bundle")
        write_bundle(engine, path, engine.with_keywords(wake) if wake else None)
        if web:
            write_folder(web, _name_of(load.task), engine.task, wake, path.read_bytes())


def _name_of(task: str) -> str:
    path = Path(task).resolve()
    return path.parent.name if path.stem == "task" else path.stem
