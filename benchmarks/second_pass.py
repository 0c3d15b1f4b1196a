"""Lattices, adaptation and long recordings, on the read sentences with `dictation`."""

import json
import random
import tempfile
from itertools import groupby
from pathlib import Path

import click
import numpy as np
import soundfile

from atros.base.native import Floats
from atros.formats.corpora.corpus import Utterance
from benchmarks.commands import DATA, evaluate, print_head, print_row
from benchmarks.noise import RATE
from benchmarks.recordings import recordings

_READ = DATA / "read/test.jsonl"
_RUNS = {
    "no-lattice": ("--set", "lattice_beam=0"),
    "default": (),
    "20-best": ("--nbest", 20),
    "adapted": ("--adapt",),
    "joined": ("--segment",),
}


def conversation() -> list[tuple[Utterance, Floats]]:
    """All the sentences, in turns of three by one speaker."""
    speakers = [list(own) for _, own in groupby(recordings("read/test.jsonl"), lambda pair: pair[0].speaker)]
    turns = [own[first : first + 3] for own in speakers for first in range(0, len(own), 3)]
    random.Random(0).shuffle(turns)
    return [sentence for turn in turns for sentence in turn]


def _joined(folder: Path) -> Path:
    utterances, samples = zip(*conversation(), strict=True)
    soundfile.write(folder / "joined.flac", np.concatenate(samples), RATE)
    line = {"audio": "joined.flac", "text": " ".join(utterance.text for utterance in utterances)}
    (manifest := folder / "joined.jsonl").write_text(json.dumps(line))
    return manifest


@click.command(help=__doc__)
@click.argument("runs", nargs=-1, type=click.Choice(list(_RUNS)))
@click.option("--model", default="sphinx-en-us")
@click.option("--plot", help="Where to save the default run's reliability plot.")
def main(runs: list[str], model: str, plot: str | None) -> None:
    print_head("Run", "WER", "Oracle WER", "Confidence EER", "Real-time factor")
    with tempfile.TemporaryDirectory() as folder:
        for run in runs or _RUNS:
            manifest = _joined(Path(folder)) if run == "joined" else _READ
            extra = ("--reliability", plot) if plot and run == "default" else ()
            found = evaluate("dictation", manifest, "--model", model, *_RUNS[run], *extra)
            rates = (f"{found[name]:.1%}" if name in found else "" for name in ("wer", "oracle_wer", "confidence_eer"))
            print_row(run, *rates, f"{found['real_time_factor']:.4f}")


if __name__ == "__main__":
    main()
