"""Where the time goes, and how near each scorer comes to the core's peak. It needs Linux's `perf`, `cc` and AVX2."""

import re
import tempfile
import time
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
from atros.formats.corpora.manifest import read_manifest
from atros.search.settings import Settings
from benchmarks.commands import prepare_timing, print_head, print_row, run, spread, write_manifest
from benchmarks.plots import draw_shares
from benchmarks.recordings import recordings
from benchmarks.versus_pocketsphinx import CONTESTS, HERE, our_command

# The first pattern that a sample's library and function match claims it.
_PARTS = {
    "Reading audio": r"sndfile",
    "Front end": r"_kernels.*(analyser|spectra|apply_matrix|logarithms|noise|stack)",
    "Scoring": r"_kernels.*(score|layer|neural|load_|codebook|shortlist|gates)",
    "Lattices": r"_kernels.*(lattice|note_|vertex|path_totals)",
    "Search": r"_kernels|libc\.so.*(alloc|free|chunk)",
    "Python, NumPy and the system": r"",
}


@click.command(help=__doc__)
@click.option("--read", "limit", default=48, help="How many sentences to use.")
@click.option("--plot", type=click.Path(dir_okay=False, resolve_path=True))
def main(limit: int, plot: str | None) -> None:
    prepare_timing()
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        print_head("Share of the process", *_PARTS)
        for name, most in ("coffee", None), ("read", limit):
            manifest = write_manifest(Path(folder, "set.jsonl"), spread(read_manifest(CONTESTS[name].manifest), most))
            for model in "en", "sphinx-en-us":
                atros.Recognizer(task := CONTESTS[name].task, model)  # fills the cache
                shares = _shares([*our_command(task, model), manifest], Path(folder, "samples"))
                rows[f"{name}, {model}"] = row = {part: shares[part] / shares.total() for part in _PARTS}
                print_row(f"{name}, {model}", *(f"{share:.0%}" for share in row.values()))
        if plot:
            draw_shares(plot, rows)
        run("cc", "-O3", "-mavx2", "-mfma", HERE / "peak.c", "-o", program := Path(folder, "peak"))
        peaks = np.max([list(map(float, run(program).split())) for _ in range(3)], axis=0)
    print_head("Scorer", "Multiply-adds a second", "Peak", "Share")
    for name, rate, peak in zip(("Gaussians", "Network"), (_gaussians(), _network()), peaks, strict=True):
        print_row(name, f"{rate / 1e9:.0f} G", f"{peak / 1e9:.0f} G", f"{rate / peak:.0%}")


def _shares(command: list[object], samples: Path) -> Counter[str]:
    run("perf", "record", "--quiet", "--output", samples, "--", *command)
    places = run("perf", "script", "--input", samples, "--fields", "ip,sym,dso").splitlines()
    turned = (" ".join(place.split()[::-1]) for place in places)
    return Counter(next(part for part, pattern in _PARTS.items() if re.search(pattern, place)) for place in turned)


def _gaussians() -> float:
    """All codebooks, for one senone each. A dimension of a Gaussian takes two; the shortlists count for nothing."""
    model = atros.Model.load("sphinx-en-us")
    mixtures = model.mixtures
    assert mixtures
    _, ones = np.unique(mixtures.codebook_of, return_index=True)
    few = replace(mixtures, codebook_of=mixtures.codebook_of[ones], weights=mixtures.weights[ones])
    return _rate(model, gaussian_scorer(few, density_beam=Settings.density_beam).score, 2 * mixtures.means.size)


def _network() -> float:
    model = atros.Model.load()
    network = model.network
    assert network
    weights = sum(layer.weights.size for layer in network.layers)
    return _rate(model, NeuralStream(network, 1).feed, weights / network.stride)


def _rate(model: atros.Model, score: Callable[[Floats], object], work_in_a_frame: float) -> float:
    speech = [model.front_end.features(32768 * samples) for _, samples in recordings("read/test.jsonl")[:30]]
    started = time.process_time()
    for frames in speech:
        score(frames)
    return work_in_a_frame * sum(map(len, speech)) / (time.process_time() - started)


if __name__ == "__main__":
    main()
