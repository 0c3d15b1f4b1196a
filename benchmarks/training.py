"""Trains with default settings and boosted MMI, and gives the word error rate after every stage.

With no CORPUS it trains and tests on AN4. Otherwise it tests on `read` with `dictation`.
A finished run in FOLDER is not repeated.
"""

import time
from pathlib import Path

import click

from benchmarks.commands import evaluate, run_atros
from benchmarks.data import EXISTING_FOLDER, Data, data_option
from benchmarks.report import print_head, print_row


@click.command(help=__doc__)
@click.argument("folder", type=EXISTING_FOLDER)
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@data_option
def main(folder: Path, corpora: tuple[str, ...], data: Data) -> None:
    if corpora:
        model = folder / "libri"
        inputs: list[object] = list(corpora)
        test = "dictation", data.manifest("read")
    else:
        model = folder / "an4"
        inputs = [data.manifest("an4", "train"), "--lexicon", data.path("an4/an4.dic")]
        test = f"{model}.task", data.manifest("an4")
        run_atros("learn", "ngram", inputs[0], "-o", test[0])
    started = time.monotonic()
    click.echo(run_atros("train", *inputs, "-o", model, "--keep", "--last-stage=mmi"), nl=False)
    click.echo(f"{'wall time':<18}{time.monotonic() - started:.0f} s")
    rows: dict[str, list[object]] = {
        "Monophones": [f"{model}.mono"],
        "Triphones": [f"{model}.tri"],
        "LDA and MLLT": [f"{model}.lda"],
        "Speaker-adapted, `--adapt`": [f"{model}.sat", "--adapt"],
        "Boosted MMI": [model],
    }
    print_head("Model", "WER", "Real-time factor")
    for name, options in rows.items():
        figures = evaluate(*test, "--model", *options)
        print_row(name, f"{figures['wer']:.1%}", f"{figures['real_time_factor']:.3f}")


if __name__ == "__main__":
    main()
