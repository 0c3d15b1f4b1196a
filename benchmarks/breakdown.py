"""Where the time goes, and how near each scorer comes to the core's peak. It needs Linux's `perf`, `cc` and AVX2."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

import atros
from atros.acoustic.scorer import gaussian_scorer
from atros.acoustic.tdnn import NeuralStream
from atros.base.native import Floats
from atros.search.settings import Settings
from benchmarks.commands import HERE, MODELS, our_command, prepare_timing, run, timed
from benchmarks.data import Data, Recording, data_option, spread, write_manifest
from benchmarks.report import draw_shares, plot_option, print_head, print_row

# The first pattern that a sample's library and function match claims it.
_PARTS = {
    "Reading audio": r"sndfile",
    "Front end": r"_kernels.*(spectra|apply_matrix|logarithms|noise|stack|analyse|cmn|level|measure|syllable|quiet)",
    "Scoring": r"_kernels.*(score|layer|tdnn|load_|look_ahead)",
    "Lattices": r"_kernels.*(lattice|word_end|word_start|vertex|posterior)",
    "Search": r"_kernels|libc\.so.*(alloc|free|chunk)",
    "Python, NumPy and the system": r"",
}


@click.command(help=__doc__)
@data_option
@click.option("--read", "limit", default=48, help="How many sentences to use.")
@plot_option
def main(data: Data, limit: int, plot: str | None) -> None:
    prepare_timing()
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        print_head("Share of the process", *_PARTS)
        for name, most in ("coffee", None), ("read", limit):
            manifest = write_manifest(Path(folder, "set.jsonl"), spread(data.utterances(name), most))
            for model in MODELS:
                atros.Recognizer(data.task(name), model)  # fills the cache
                counts = _profile([*our_command(data.task(name), model), manifest], Path(folder, "samples"))
                shares = {part: counts[part] / counts.total() for part in _PARTS}
                rows[f"{name}, {model}"] = shares
                print_row(f"{name}, {model}", *(f"{share:.0%}" for share in shares.values()))
        if plot:
            draw_shares(plot, rows)
        program = Path(folder, "peak")
        run("cc", "-O3", "-march=native", HERE / "peak.c", "-o", program)
        peaks = np.max([list(map(float, run(program).split())) for _ in range(3)], axis=0)
    speech = data.recordings("read")[:30]
    print_head("Scorer", "Multiply-adds a second", "Peak", "Share")
    for name, rate, peak in zip(("Gaussians", "Network"), (_gaussians(speech), _tdnn(speech)), peaks, strict=True):
        print_row(name, f"{rate / 1e9:.0f} G", f"{peak / 1e9:.0f} G", f"{rate / peak:.0%}")


def _profile(command: list[object], samples: Path) -> Counter[str]:
    run("perf", "record", "--quiet", "--output", samples, "--", *command)
    places = run("perf", "script", "--input", samples, "--fields", "ip,sym,dso").splitlines()
    turned = (" ".join(place.split()[::-1]) for place in places)
    return Counter(next(part for part, pattern in _PARTS.items() if re.search(pattern, place)) for place in turned)


def _gaussians(speech: list[Recording]) -> float:
    """Scores one senone of each codebook. A dimension of a Gaussian counts as two multiply-adds."""
    model = atros.Model.load("sphinx-en-us")
    mixtures = model.mixtures
    assert mixtures
    _, ones = np.unique(mixtures.codebook_of, return_index=True)
    few = replace(mixtures, codebook_of=mixtures.codebook_of[ones], weights=mixtures.weights[ones])
    scorer = gaussian_scorer(few, density_beam=Settings.density_beam)
    return 2 * mixtures.means.size * _frames_a_second(model, scorer.score, speech)


def _tdnn(speech: list[Recording]) -> float:
    model = atros.Model.load()
    network = model.network
    assert network
    weights = sum(layer.weights.size for layer in network.layers)
    return weights / network.stride * _frames_a_second(model, NeuralStream(network, 1).feed, speech)


def _frames_a_second(model: atros.Model, score: Callable[[Floats], object], speech: list[Recording]) -> float:
    features = [model.front_end.features(32768 * samples) for _, samples in speech]
    return sum(map(len, features)) / sum(timed(score, frames)[1] for frames in features)


if __name__ == "__main__":
    main()
