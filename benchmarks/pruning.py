"""What beams, histogram pruning and look-ahead save in time, and what they cost in errors."""

import math
from collections.abc import Iterator
from typing import Any

import click

import atros
from atros.decoding.engine import engine_of
from atros.evaluation.error_rates import Trial
from atros.search.settings import Settings
from benchmarks import commands
from benchmarks.commands import MODELS, PEERS, error_rate, our_command, peer_command
from benchmarks.data import Data, data_option, spread
from benchmarks.noise import RATE
from benchmarks.report import Curves, draw, plot_option, print_head, print_row

main = click.Group(help=__doc__)

_OUR_WIDTHS = 0.5, 0.65, 0.8, 1, 1.4
_PEER_BEAMS = {"beam": 1e-48, "pbeam": 1e-48, "wbeam": 7e-29, "lpbeam": 1e-40, "lponlybeam": 7e-29}  # its defaults
_PEER_WIDTHS = {"coffee": (0.5, 0.75, 1, 1.67, 2.5), "read": (0.45, 0.6, 0.8, 1)}
_PEER = {"coffee": "fsg", "read": "three-pass"}
_ERRORS = {"coffee": "Orders wrong, %", "read": "Word error rate, %"}


@main.command()
@data_option
@click.option("--coffee", default=69, help="How many orders to use.")
@click.option("--read", default=30, help="How many sentences to use.")
@plot_option
def beams(data: Data, plot: str | None, **limits: int) -> None:
    """Errors against real-time factor for atros and PocketSphinx, as all their beams are scaled together."""
    core = commands.prepare_timing()
    panels = []
    print_head("Set", "Engine", "Beams", "Errors", "Real-time factor")
    for name, label in _ERRORS.items():
        utterances = spread(data.utterances(name), limits[name])
        curves = Curves()
        for engine, width, command in _with_each_width(data, name):
            found = commands.run_on(command, utterances, core)
            errors = error_rate(name, found.trials)
            curves.setdefault(engine, []).append((found.real_time_factor, 100 * errors))
            print_row(name, engine, f"{width}x", f"{errors:.1%}", f"{found.real_time_factor:.4f}")
        panels.append((curves, {"title": name, "xlabel": "Real-time factor", "ylabel": label, "ylim": (0, 60)}))
    if plot:
        draw(plot, *panels)


def scaled_beams(settings: Settings, width: float) -> dict[str, float]:
    return {name: width * getattr(settings, name) for name in ("beam", "phone_beam", "word_beam")}


def _with_each_width(data: Data, name: str) -> Iterator[tuple[str, float, list[str]]]:
    task = data.task(name)
    for model in MODELS:
        defaults = _settings_of(atros.Recognizer(task, model))  # which also fills the cache
        for width in _OUR_WIDTHS:
            changes = [f"{beam}={value}" for beam, value in scaled_beams(defaults, width).items()]
            yield f"atros {model}", width, our_command(task, model, changes)
    for width in _PEER_WIDTHS[name]:
        ratios = {beam: ratio**width for beam, ratio in _PEER_BEAMS.items()}
        yield "PocketSphinx", width, peer_command(data, PEERS[name][_PEER[name]] | ratios)


def _settings_of(recognizer: atros.Recognizer) -> Settings:
    return engine_of(recognizer).settings


_TECHNIQUES: dict[str, dict[str, Any]] = {
    "Defaults": {},
    "No phone beam": {"phone_beam": math.inf},
    "No word beam": {"word_beam": math.inf},
    "No histogram pruning": {"max_active": 0},
    "No language look-ahead": {"language_look_ahead": False},
    "No word look-ahead": {"word_look_ahead": 0},
    "No silence skipping": {"quiet_db": math.inf},
    "No lattice": {"lattice_beam": 0},
    "No phoneme look-ahead": {"phone_look_ahead": 0},
    "No Gaussian shortlists": {"density_beam": math.inf},
    "Best Gaussian only": {"best_gaussian": True},
}
_FOR_GAUSSIANS = {"density_beam", "best_gaussian"}


@main.command()
@data_option
@click.option("--coffee", type=int, help="How many orders to use.")
@click.option("--read", default=30, help="How many sentences to use.")
def techniques(data: Data, **limits: int | None) -> None:
    """The defaults, and then each technique switched the other way. Loading is not timed."""
    columns = {f"{name}, {model}": _column(data, name, model, limits[name]) for name in _ERRORS for model in MODELS}
    print_head("Errors, and time against the defaults", *columns)
    for technique in _TECHNIQUES:
        print_row(technique, *(column.get(technique, "") for column in columns.values()))


def _column(data: Data, name: str, source: str, limit: int | None) -> dict[str, str]:
    """A change that would make no difference is left out. The rest take turns, so a busy moment slows all alike."""
    task = atros.Task.load(data.task(name))
    model = atros.Model.load(source)
    recognizers = {"Defaults": atros.Recognizer(task, model)}
    usual = _settings_of(recognizers["Defaults"])
    for technique, changes in _TECHNIQUES.items():
        if usual.changed(changes) != usual and not (model.network and _FOR_GAUSSIANS & changes.keys()):
            recognizers[technique] = atros.Recognizer(task, model, **changes)
    trials = {technique: list[Trial]() for technique in recognizers}
    seconds = dict.fromkeys(recognizers, 0.0)
    for utterance, samples in spread(data.recordings(name), limit):
        for technique, recognizer in recognizers.items():
            result, taken = commands.timed(recognizer.decode, samples, sample_rate=RATE)
            trials[technique].append(Trial(utterance, result))
            seconds[technique] += taken
    return {one: f"{error_rate(name, trials[one]):.1%}, {seconds[one] / seconds['Defaults']:.2f}x" for one in trials}


if __name__ == "__main__":
    main()
