"""What each way of saving work gains: the defaults, and then each one switched the other way. Loading is not timed."""

import math
import time
from typing import Any

import click

import atros
from atros.decoding.engine import engine_of
from atros.evaluation.error_rates import Trial, word_error_rate
from benchmarks.coffee import orders_right
from benchmarks.commands import DATA, print_head, print_row, spread
from benchmarks.noise import RATE
from benchmarks.recordings import recordings

_TECHNIQUES: dict[str, dict[str, Any]] = {
    "Defaults": {},
    "No phone beam": {"phone_beam": math.inf},
    "No word beam": {"word_beam": math.inf},
    "No histogram pruning": {"max_active": 0},
    "No language look-ahead": {"language_look_ahead": False},
    "No word look-ahead": {"word_look_ahead": 0},
    "No skipping of quiet": {"quiet_db": math.inf},
    "No lattice": {"lattice_beam": 0},
    "No phoneme look-ahead": {"phone_look_ahead": 0},
    "No Gaussian shortlists": {"density_beam": math.inf},
    "Best Gaussian only": {"best_gaussian": True},
}
_FOR_GAUSSIANS = {"phone_look_ahead", "density_beam", "best_gaussian"}


@click.command(help=__doc__)
@click.option("--coffee", type=int, help="How many orders to use.")
@click.option("--read", default=30, help="How many sentences to use.")
def main(coffee: int | None, read: int) -> None:
    sets = [
        ("coffee", str(DATA / "coffee/task.yaml"), "coffee/clean.jsonl", coffee),
        ("read", "dictation", "read/test.jsonl", read),
    ]
    columns = {
        f"{name}, {model}": _column(atros.Task.load(task), atros.Model.load(model), manifest, limit)
        for name, task, manifest, limit in sets
        for model in ("en", "sphinx-en-us")
    }
    print_head("Errors, and time against the defaults", *columns)
    for row in zip(_TECHNIQUES, *columns.values(), strict=True):
        print_row(*row)


def _column(task: atros.Task, model: atros.Model, manifest: str, limit: int | None) -> list[str]:
    """A cell is empty where the change would make no difference. They take turns, so that all share the noise."""
    usual, speech = engine_of(atros.Recognizer(task, model)).network.settings, spread(recordings(manifest), limit)
    recognizers = {
        name: atros.Recognizer(task, model, **changes)
        for name, changes in _TECHNIQUES.items()
        if not changes or (usual.changed(changes) != usual and not (model.network and _FOR_GAUSSIANS & changes.keys()))
    }
    trials, seconds = {name: list[Trial]() for name in recognizers}, dict.fromkeys(recognizers, 0.0)
    for row, samples in speech:
        for name, recognizer in recognizers.items():
            seconds[name] -= time.process_time()
            trials[name].append(Trial(row, recognizer.decode(samples, sample_rate=RATE)))
            seconds[name] += time.process_time()
    cells = dict.fromkeys(_TECHNIQUES, "")
    for name, found in trials.items():
        errors = 1 - orders_right(found) if speech[0][0].slots else word_error_rate(found)["wer"]
        cells[name] = f"{errors:.1%}, {seconds[name] / seconds['Defaults']:.2f}x"
    return list(cells.values())


if __name__ == "__main__":
    main()
