"""Errors against real-time factor for both engines, as all their beams are widened and narrowed together."""

from collections.abc import Iterator

import click

import atros
from atros.decoding.engine import engine_of
from atros.evaluation.error_rates import word_error_rate
from atros.formats.corpora.manifest import read_manifest
from benchmarks.coffee import orders_right
from benchmarks.commands import prepare_timing, print_head, print_row, spread
from benchmarks.plots import Curves, draw
from benchmarks.versus_pocketsphinx import CONTESTS, our_command, peer_command, run_on

_OUR_BEAMS = "beam", "phone_beam", "word_beam"
_OUR_WIDTHS = 0.5, 0.65, 0.8, 1, 1.4
_PEER_BEAMS = {"beam": 1e-48, "pbeam": 1e-48, "wbeam": 7e-29, "lpbeam": 1e-40, "lponlybeam": 7e-29}  # its defaults
_PEER_WIDTHS = {"coffee": (0.5, 0.75, 1, 1.67, 2.5), "read": (0.45, 0.6, 0.8, 1)}
_PEER = {"coffee": "fsg", "read": "three-pass"}
_ERRORS = {"coffee": "Orders wrong, %", "read": "Word error rate, %"}


@click.command(help=__doc__)
@click.option("--coffee", default=69, help="How many orders to use.")
@click.option("--read", default=30, help="How many sentences to use.")
@click.option("--plot", type=click.Path(dir_okay=False, resolve_path=True))
def main(plot: str | None, **limits: int) -> None:
    panels, core = [], prepare_timing()
    print_head("Set", "Engine", "Beams", "Errors", "Real-time factor")
    for name, label in _ERRORS.items():
        utterances, curves = spread(read_manifest(CONTESTS[name].manifest), limits[name]), Curves()
        for engine, width, command in _runs(name):
            trials, usage = run_on(command, utterances, core)
            errors = 1 - orders_right(trials) if name == "coffee" else word_error_rate(trials)["wer"]
            factor = usage.cpu_seconds / sum(result.duration for _, result in trials)
            curves.setdefault(engine, []).append((factor, 100 * errors))
            print_row(name, engine, f"{width}x", f"{errors:.1%}", f"{factor:.4f}")
        panels.append((curves, {"title": name, "xlabel": "Real-time factor", "ylabel": label, "ylim": (0, 60)}))
    if plot:
        draw(plot, *panels)


def _runs(name: str) -> Iterator[tuple[str, float, list[str]]]:
    contest = CONTESTS[name]
    for model in "en", "sphinx-en-us":
        defaults = engine_of(atros.Recognizer(contest.task, model)).network.settings  # which also fills the cache
        for width in _OUR_WIDTHS:
            changes = [f"{beam}={width * getattr(defaults, beam)}" for beam in _OUR_BEAMS]
            yield f"atros {model}", width, our_command(contest.task, model, changes)
    for width in _PEER_WIDTHS[name]:
        beams = {beam: ratio**width for beam, ratio in _PEER_BEAMS.items()}
        yield "PocketSphinx", width, peer_command(contest.peers[_PEER[name]] | beams)


if __name__ == "__main__":
    main()
