"""The experiment of "A fast version of the ATROS system" (Castro et al., 1999), repeated on English.

Monophones are trained on as many frames of CORPUS as the paper had, and scored by their best Gaussian as there. The
task is the `dictation` trigram, cut down to the words of `read` and the commonest others. Models in FOLDER are reused.
"""

import math
from pathlib import Path

import click
import numpy as np
import soundfile

from atros.formats.corpora import read_corpus
from atros.formats.corpora.manifest import read_manifest
from benchmarks.commands import DATA, evaluate, print_head, print_row, run_atros, spread, write_manifest
from benchmarks.plots import Curves, draw
from benchmarks.trigrams import small_trigram

_VOCABULARY, _TRAINING_SECONDS = 1200, 4700
_GAUSSIANS, _PLOTTED = (16, 32, 64), 32
_ONE_BEAM = {"phone_beam": math.inf, "word_beam": math.inf, "quiet_db": math.inf, "best_gaussian": True}
# Monophones tell sounds apart less sharply than triphones, and need a lighter language model.
_BEAM_ONLY = {"language_weight": 4.5, "beam": 60, "max_active": 0, "phone_look_ahead": 0}
_LOOK_AHEAD = {"phone_look_ahead": 6, "phone_look_ahead_weight": 1.5}
# The first setting of each goes in the table, and all of them in the plot.
_TECHNIQUES: dict[str, list[dict[str, float]]] = {
    "Beam only": [{}, {"beam": 50}, {"beam": 43}, {"beam": 36}],
    "Phoneme look-ahead": [_LOOK_AHEAD | {"phone_look_ahead_weight": weight} for weight in (1.5, 2.5, 4)],
    "Histogram pruning": [{"max_active": cap} for cap in (3000, 1000, 300)],
    "Both": [_LOOK_AHEAD | {"max_active": cap} for cap in (3000, 1000, 300)],
}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("corpus")
@click.option("--limit", type=click.IntRange(min=1), help="Test on this many utterances.")
@click.option("--plot", type=click.Path(dir_okay=False), help="Draw WER against real-time factor (extra `plot`).")
def main(folder: Path, corpus: str, limit: int | None, plot: str | None) -> None:
    models, read = _train(folder, corpus), read_manifest(DATA / "read/test.jsonl")
    small_trigram(_VOCABULARY, read).save(task := folder / "paper.task")
    test = write_manifest(folder / "test.jsonl", spread(read, limit))
    curves: Curves = {name: [] for name in _TECHNIQUES}
    print_head("Gaussians", "Technique", "WER", "Real-time factor", "Speed-up", "HMMs a frame")
    for gaussians, model in models.items():
        slowest = 0.0
        for name, variants in _TECHNIQUES.items():
            for variant in variants if plot and gaussians == _PLOTTED else variants[:1]:
                changes = [f"--set={key}={value}" for key, value in (_ONE_BEAM | _BEAM_ONLY | variant).items()]
                figures = evaluate(task, test, "--model", model, "--counters", *changes)
                wer, factor, work = figures["wer"], figures["real_time_factor"], figures["counters"]
                slowest = slowest or factor
                curves[name] += [(factor, 100 * wer)] * (gaussians == _PLOTTED)
                if variant is variants[0]:
                    hmms = work["hmms_updated"] // work["frames"]
                    print_row(gaussians, name, f"{wer:.1%}", f"{factor:.4f}", f"{slowest / factor:.1f}", hmms)
    if plot:
        title = f"Monophones with {_PLOTTED} Gaussians"
        draw(plot, (curves, {"xlabel": "Real-time factor", "ylabel": "Word error rate, %", "title": title}))


def _train(folder: Path, corpus: str) -> dict[int, Path]:
    models = {gaussians: folder / f"mono{gaussians}" for gaussians in _GAUSSIANS}
    utterances = read_corpus(corpus).utterances
    typical = np.mean([soundfile.info(utterance.audio).duration for utterance in spread(utterances, 100)])
    manifest = write_manifest(folder / "train.jsonl", spread(utterances, round(_TRAINING_SECONDS / typical)))
    for gaussians, model in models.items():
        if not model.exists():
            run_atros("train", manifest, "--last-stage", "mono", "--gaussians", gaussians, "-o", model)
    return models


if __name__ == "__main__":
    main()
