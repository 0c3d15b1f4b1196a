"""What the learning commands share."""

import math
from collections.abc import Iterable
from pathlib import Path

import click

output = click.option(
    "-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="Where to write."
)
categories = click.option(
    "--category", "lists", multiple=True, metavar="NAME=FILE", help="A list with a member on each line."
)
language = click.option(
    "--language", default="en", show_default=True, metavar="CODE", help="For digits and abbreviations."
)
prune = click.option(
    "--prune",
    type=click.FloatRange(0, math.inf, max_open=True),
    default=0.0,
    metavar="NATS",
    help="Drop the n-grams that are worth less entropy than this, such as 1e-7.",
)


def check_output(path: Path, inputs: Iterable[str | None]) -> None:
    """Refuse before the work, not after it."""
    if not path.parent.is_dir():
        raise click.UsageError(f"there is no folder {path.parent}; make it, or give -o another path")
    if path.exists() and any(name and Path(name).exists() and path.samefile(name) for name in inputs):
        raise click.UsageError("the output would overwrite an input; give -o another name")


def category_files(lists: tuple[str, ...]) -> dict[str, str]:
    files = {}
    for entry in lists:
        name, _, path = entry.partition("=")
        if name.split() != [name] or not path:
            raise click.UsageError(f"--category takes NAME=FILE, such as city=cities.txt, not {entry!r}")
        if name in files:
            raise click.UsageError(f"the category {name} is given twice; join its lists in one file")
        files[name] = path
    return files
