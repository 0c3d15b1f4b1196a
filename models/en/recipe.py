"""Rebuilds en.model. README.md says which corpora and noises it was made from. It needs the extras train and sphinx."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import click

import atros
from atros.formats.sphinx_wheel import dictionary_path
from atros.search.confidence import FOR_NETWORKS


def train(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "atros", "train", *map(str, arguments)], check=True)


@click.command(help=__doc__)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.option("--librispeech", multiple=True, required=True, help="A corpus for both the teacher and the network.")
@click.option("--corpus", multiple=True, help="A further corpus, for the network alone.")
@click.option("--noise", required=True, help="A folder of everyday sounds and music.")
@click.option("--epochs", default=6.25)
def main(work: Path, librispeech: list[str], corpus: list[str], noise: str, epochs: float) -> None:
    work.mkdir(exist_ok=True)
    teacher, network = work / "teacher.model", work / "network.model"
    if not teacher.exists():
        train(*librispeech, "--lexicon", dictionary_path(), "--last-stage", "lda", "-o", teacher)
    options = "--from", teacher, "--noise", noise, "--width", 240, "--epochs", epochs
    train(*librispeech, *corpus, "--neural", *options, "-o", network)
    # It ships without the words that training had to guess, and with the calibration of `benchmarks.calibrate`.
    lexicon = atros.Model.load("sphinx-en-us").lexicon
    replace(atros.Model.load(network), lexicon=lexicon, calibration=FOR_NETWORKS).save(work / "en.model")


if __name__ == "__main__":
    main()
