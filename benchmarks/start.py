"""From the start of a process to its first result, for one short recording and a compiled task. Medians of runs."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import click

import atros
from atros.formats.corpora.manifest import read_manifest
from benchmarks.commands import prepare_timing, print_head, print_row, run, write_manifest
from benchmarks.versus_pocketsphinx import CONTESTS, peer_command


@click.command(help=__doc__)
@click.option("--runs", default=15)
def main(runs: int) -> None:
    os.sched_setaffinity(0, {prepare_timing()})
    contest, ours = CONTESTS["coffee"], [sys.executable, "-m", "atros"]
    with tempfile.TemporaryDirectory() as folder:
        atros.Task.load("coffee/task.yaml").save(task := Path(folder, "coffee.task"))
        order = write_manifest(Path(folder, "order.jsonl"), read_manifest(contest.manifest)[:1])
        commands: dict[str, list[object]] = {
            "PocketSphinx": [*peer_command(contest.peers["fsg"]), order],
            **{f"atros {model}": [*ours, "decode", task, order, "--model", model] for model in ("en", "sphinx-en-us")},
            "`atros --help`": [*ours, "--help"],
            "Python alone": [sys.executable, "-c", "pass"],
        }
        rounds = [list(map(_seconds, commands.values())) for _ in range(runs)]  # in turns, so that all share the noise
    medians = list(map(statistics.median, zip(*rounds, strict=True)))
    print_head("Process", "Wall time", "Against PocketSphinx")
    for name, seconds in zip(commands, medians, strict=True):
        print_row(name, f"{1000 * seconds:.0f} ms", f"{seconds / medians[0]:.2f}")


def _seconds(command: list[object]) -> float:
    started = time.perf_counter()
    run(*command)
    return time.perf_counter() - started


if __name__ == "__main__":
    main()
