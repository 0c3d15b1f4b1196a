"""Two threads that share one recognizer, against one thread. Each figure is the best of a few rounds.

Two processes, which share nothing, show what the machine's two cores allow.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import click

import atros
from atros.formats.corpora.manifest import read_manifest
from benchmarks.commands import DATA, print_head, print_row, spread

_WORK = {
    "coffee": (str(DATA / "coffee/task.yaml"), "coffee/clean.jsonl", None),
    "read": ("dictation", "read/test.jsonl", 32),
}


@click.command(help=__doc__)
@click.option("--rounds", default=5)
def main(rounds: int) -> None:
    print_head("Set", "Model", "One thread", "Two threads", "Two processes")
    for name, (task, manifest, limit) in _WORK.items():
        files = [row.audio for row in spread(read_manifest(DATA / manifest), limit) if row.audio]
        for model in "en", "sphinx-en-us":
            work = atros.Recognizer(task, model), files
            times = [(_on_threads(*work, 1), _on_threads(*work, 2), _on_processes(*work)) for _ in range(rounds)]
            one, *others = map(min, zip(*times, strict=True))
            print_row(name, model, f"{one:.2f} s", *(f"{one / seconds:.2f}x" for seconds in others))


def _on_threads(recognizer: atros.Recognizer, files: list[Path], threads: int) -> float:
    started = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda file: recognizer.decode(file).text, files))
    return time.perf_counter() - started


def _on_processes(recognizer: atros.Recognizer, files: list[Path]) -> float:
    """Each decodes all the files, so that neither ends early."""
    started = time.perf_counter()
    (other := get_context("fork").Process(target=_on_threads, args=(recognizer, files, 1))).start()
    _on_threads(recognizer, files, 1)
    other.join()
    return (time.perf_counter() - started) / 2


if __name__ == "__main__":
    main()
