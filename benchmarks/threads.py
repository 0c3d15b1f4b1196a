"""Two threads that share one recognizer, against one thread. Each figure is the best of a few rounds."""

import time
from concurrent.futures import ThreadPoolExecutor

import click

import atros
from atros.formats.manifest import read_manifest
from benchmarks.commands import DATA, print_head, print_row, spread

_WORK = {
    "coffee": (str(DATA / "coffee/task.yaml"), "coffee/clean.jsonl", None),
    "read": ("dictation", "read/test.jsonl", 24),
}


@click.command(help=__doc__)
@click.option("--rounds", default=3)
def main(rounds: int) -> None:
    print_head("Set", "Model", "One thread", "Two threads", "Throughput")
    for name, (task, manifest, limit) in _WORK.items():
        files = [row.audio for row in spread(read_manifest(DATA / manifest), limit) if row.audio]
        for model in "en", "sphinx-en-us":
            best = {1: float("inf"), 2: float("inf")}
            for threads in [*best] * rounds:
                recognizer = atros.Recognizer(task, model)
                started = time.perf_counter()
                with ThreadPoolExecutor(threads) as pool:
                    list(pool.map(recognizer.decode, files))
                best[threads] = min(best[threads], time.perf_counter() - started)
            print_row(name, model, f"{best[1]:.2f} s", f"{best[2]:.2f} s", f"{best[1] / best[2]:.2f}x")


if __name__ == "__main__":
    main()
