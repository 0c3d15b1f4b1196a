"""Lattices, adaptation and long recordings, on the read sentences with `dictation`. The plot is of reliability."""

import random
import tempfile
from itertools import groupby
from pathlib import Path

import click
import numpy as np
import soundfile

from atros.formats.corpora.corpus import Utterance
from benchmarks.commands import evaluate
from benchmarks.data import Data, data_option, write_manifest
from benchmarks.noise import RATE
from benchmarks.report import plot_option, print_head, print_row

_RUNS = {
    "no-lattice": ("--set", "lattice_beam=0"),
    "default": (),
    "20-best": ("--nbest", 20),
    "adapted": ("--adapt",),
    "joined": ("--segment",),
}


def _joined(data: Data, folder: Path) -> Path:
    """All the sentences in one recording, in turns of three by one speaker."""
    speakers = [list(own) for _, own in groupby(data.recordings("read"), lambda pair: pair[0].speaker)]
    turns = [own[first : first + 3] for own in speakers for first in range(0, len(own), 3)]
    random.Random(0).shuffle(turns)
    utterances, samples = zip(*(sentence for turn in turns for sentence in turn), strict=True)
    audio = folder / "joined.flac"
    soundfile.write(audio, np.concatenate(samples), RATE)
    text = " ".join(utterance.text for utterance in utterances)
    return write_manifest(folder / "joined.jsonl", [Utterance(id="joined", audio=audio, text=text)])


@click.command(help=__doc__)
@click.argument("runs", nargs=-1, type=click.Choice(list(_RUNS)))
@data_option
@click.option("--model", default="en")
@click.option("--task", default="dictation", help="Another n-gram, such as models/en/general.ngram.")
@plot_option
def main(runs: list[str], data: Data, model: str, task: str, plot: str | None) -> None:
    print_head("Run", "WER", "Oracle WER", "Confidence EER", "Real-time factor")
    with tempfile.TemporaryDirectory() as folder:
        for run in runs or _RUNS:
            manifest = _joined(data, Path(folder)) if run == "joined" else data.manifest("read")
            extra = ("--reliability", plot) if plot and run == "default" else ()
            found = evaluate(task, manifest, "--model", model, *_RUNS[run], *extra)
            rates = (f"{found[name]:.1%}" if name in found else "" for name in ("wer", "oracle_wer", "confidence_eer"))
            print_row(run, *rates, f"{found['real_time_factor']:.4f}")


if __name__ == "__main__":
    main()
