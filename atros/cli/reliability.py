"""The plot of `atros eval --reliability`: is a word of confidence 0.8 right eight times in ten?"""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

import click

from atros.base.errors import AtrosError, require

if TYPE_CHECKING:
    from atros.evaluation.metrics import JudgedWord

_BINS = 10


def check_plot(path: Path) -> None:
    """Before the decoding, which may take long."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("the name for --reliability does not say its format; end it in .png, .svg or .pdf")
    require(find_spec("matplotlib"), "--reliability needs matplotlib; run: pip install 'atros[plot]'")


def plot_reliability(words: "Sequence[JudgedWord]", path: Path) -> None:
    from matplotlib.figure import Figure

    from atros.base.storage import replacing

    if not words:
        raise AtrosError("no word was heard where there is a 'text', so there is nothing to plot; give both", path)
    bins: dict[int, list[JudgedWord]] = {}
    for word in sorted(words):
        bins.setdefault(min(int(word.confidence * _BINS), _BINS - 1), []).append(word)
    promised = [fmean(word.confidence for word in alike) for alike in bins.values()]
    right = [fmean(word.is_right for word in alike) for alike in bins.values()]

    figure = Figure(figsize=(5, 6), layout="constrained")
    curve, counts = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    curve.plot((0, 1), (0, 1), "--", color="grey", label="ideal")
    curve.plot(promised, right, "o-", clip_on=False, label="measured")
    curve.set(xlim=(0, 1), ylim=(0, 1), ylabel="share of words that are right", title=f"{len(words):,} words")
    curve.legend()
    counts.bar([(index + 0.5) / _BINS for index in bins], [len(alike) for alike in bins.values()], 0.9 / _BINS)
    counts.set(xlabel="word confidence", ylabel="words")
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=150)
