"""The first use of a long list of names: a new process and an empty cache, from the task file to one result."""

import os
import sys
import tempfile
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from random import Random

import click

import atros
from benchmarks.commands import prepare_timing
from benchmarks.process import measure
from benchmarks.report import print_head, print_row

_TASK = """
intents: {call: ["call {contact}"], text: ["send a message to {contact}"]}
slots: {contact: {file: names.txt}}
"""
_AUDIO = "tasks/home/synthetic-lamp.flac"
_FIRST_NAMES, _SURNAMES = 5000, 50_000
_FLATNESS = 30  # of Zipf's law, so that the commonest first name or surname has about one person in 200


def names(count: int, unknown_share: float, seed: int = 0) -> list[str]:
    """All differ. Words of the dictionary stand for names, and the halves of two make a surname that it lacks."""
    rng = Random(seed)
    known = set(atros.Model.load().lexicon.words)
    words = sorted(word for word in known if word.isalpha() and 4 <= len(word) <= 10)
    first_names, surnames = rng.sample(words, _FIRST_NAMES), rng.sample(words, _SURNAMES)
    shares = list(accumulate(1 / (_FLATNESS + rank) for rank in range(_SURNAMES)))
    shares_of_first_names = shares[:_FIRST_NAMES]

    def new_surname() -> str:
        while (word := rng.choice(words)[:4] + rng.choice(words)[-4:]) in known:
            pass
        return word

    found = dict[str, None]()
    while len(found) < count:
        (first,) = rng.choices(first_names, cum_weights=shares_of_first_names)
        (last,) = [new_surname()] if rng.random() < unknown_share else rng.choices(surnames, cum_weights=shares)
        found[f"{first} {last}".title()] = None
    return list(found)


def write_task(folder: Path, entries: Sequence[str]) -> Path:
    (folder / "names.txt").write_text("\n".join(entries) + "\n", encoding="utf-8")
    (folder / "task.yaml").write_text(_TASK, encoding="utf-8")
    return folder / "task.yaml"


@click.command(help=__doc__)
@click.option("--names", "counts", multiple=True, default=[100_000, 1_000_000], show_default=True)
@click.option("--unknown", default=0.1, show_default=True, help="The share of surnames that the dictionary lacks.")
def main(counts: Sequence[int], unknown: float) -> None:
    core = prepare_timing()
    print_head("Names", "First run", "Peak memory", "Second run", "Peak memory")
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["ATROS_CACHE"] = str(Path(folder, "cache"))
            task = write_task(Path(folder), names(count, unknown))
            runs = [measure([sys.executable, "-m", "atros", "decode", str(task), _AUDIO], core) for _ in range(2)]
        cells = [(f"{run.cpu_seconds:.1f} s", f"{run.peak_megabytes:.0f} MB") for run in runs]
        print_row(f"{count:,}", *cells[0], *cells[1])


if __name__ == "__main__":
    main()
