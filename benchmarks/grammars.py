"""How many of other projects' grammars load."""

from collections import Counter
from pathlib import Path
from random import Random

import click

from atros import AtrosError
from atros.formats.languages import read_language
from benchmarks.data import EXISTING_FOLDER
from benchmarks.report import print_head, print_row


@click.command()
@click.argument("folder", type=EXISTING_FOLDER)
@click.option("--most", default=8, show_default=True, help="Draw this many grammars from a project that has more.")
@click.option("--verbose", is_flag=True, help="Print each refusal and warning.")
def main(folder: Path, most: int, verbose: bool) -> None:
    """Each subfolder of FOLDER holds the grammars of one project, and no other files."""
    outcomes = Counter[str]()
    for project in sorted(folder.iterdir()):
        files = sorted(file for file in (project, *project.rglob("*")) if file.is_file())
        for file in Random(0).sample(files, min(most, len(files))):
            outcome, messages = _load(file)
            outcomes[outcome] += 1
            if verbose and messages:
                click.echo("\n".join(f"{outcome}: {message}" for message in messages))
    if not outcomes:
        raise click.ClickException(f"there are no files in {folder}")
    loaded = outcomes["clean"] + outcomes["warned"]
    print_head("Grammars", "Load", "Of those, with a warning")
    print_row(outcomes.total(), f"{loaded} ({loaded / outcomes.total():.0%})", outcomes["warned"])


def _load(file: Path) -> tuple[str, list[str]]:
    try:
        diagnostics = read_language(file).diagnostics
    except AtrosError as error:
        return "refused", [str(error)]
    return "warned" if diagnostics else "clean", [diagnostic.describe(file) for diagnostic in diagnostics]


if __name__ == "__main__":
    main()
