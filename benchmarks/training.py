"""Trains with default settings and boosted MMI, and gives the word error rate after every stage.

With no CORPUS it trains and tests on AN4. Otherwise it tests on `read` with `dictation`.
A finished run in FOLDER is not repeated.
"""

import time
from pathlib import Path

import click

from benchmarks.commands import DATA, evaluate, print_head, print_row, run_atros


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
def main(folder: Path, corpora: tuple[str, ...]) -> None:
    model, started = folder / ("libri" if corpora else "an4"), time.monotonic()
    an4 = DATA / "an4/train.jsonl", "--lexicon", DATA / "an4/an4.dic"
    click.echo(run_atros("train", *(corpora or an4), "-o", model, "--keep", "--last-stage=mmi"), nl=False)
    click.echo(f"{'wall time':<18}{time.monotonic() - started:.0f} s")
    if corpora:
        test = "dictation", DATA / "read/test.jsonl"
    else:
        run_atros("learn", "ngram", an4[0], "-o", folder / "an4.task")
        test = str(folder / "an4.task"), DATA / "an4/test.jsonl"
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
