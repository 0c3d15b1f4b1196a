"""The closing report: one web page that needs nothing else."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from atros.training.gmm.shards import Problem

_WIDTH = 240
_HEIGHT = 180
_MARGIN = 44
_STYLE = "body{font:15px sans-serif;margin:2em}td,th{padding:.2em 1em .2em 0;text-align:left}svg text{font-size:12px}"


def report(
    facts: dict[str, str],
    likelihoods: dict[str, list[float]],
    suspect: Sequence[Problem],
    skipped: Sequence[Problem],
    guessed: dict[str, str],
) -> str:
    columns = "Utterance", "Cause", "Transcript"
    return "\n".join(
        [
            f'<!doctype html><meta charset="utf-8"><title>Training report</title><style>{_STYLE}</style>',
            "<h1>Training report</h1>",
            _table((), facts.items()),
            "<h2>Log likelihood of a frame, pass by pass</h2>",
            "<p>It should rise within each stage. Stages see different data and features, so they do not compare.</p>",
            "<p>For mmi, it is the probability of the transcript against its rivals.</p>"
            if "mmi" in likelihoods
            else "",
            "<p>For mpe, it is the expected phone accuracy.</p>" if "mpe" in likelihoods else "",
            *(_plot(stage, values[1:]) for stage, values in likelihoods.items() if values[1:]),  # the first is rough
            f"<h2>Would not align ({len(suspect)})</h2><p>These usually have wrong transcripts.</p>",
            _table(columns, suspect),
            f"<h2>Skipped ({len(skipped)})</h2>",
            _table(columns, skipped),
            f"<h2>Guessed pronunciations ({len(guessed)})</h2>",
            _table(("Word", "Phones"), guessed.items()),
        ]
    )


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(f"<td>{escape(cell)}" for cell in row) for row in rows]
    header = "".join(f"<th>{head}" for head in heads)
    return "<table><tr>" + "\n<tr>".join([header, *lines]) + "</table>" if lines else ""


def _plot(title: str, values: list[float]) -> str:
    low = min(values)
    high = max(values)
    bottom = _HEIGHT - 24
    xs = np.linspace(_MARGIN + 8, _WIDTH - 8, len(values))
    ys = np.interp(values, (low, high + 1e-9), (bottom, 28))
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return (
        f'<svg width="{_WIDTH}" height="{_HEIGHT}" role="img"><text x="{_MARGIN + 8}" y="14">{title}</text>'
        f'<text y="32">{high:.1f}</text><text y="{bottom + 4}">{low:.1f}</text>'
        f'<path d="M{_MARGIN},20V{bottom + 6}H{_WIDTH}" fill="none" stroke="#999"/>'
        f'<text x="{_WIDTH}" y="{_HEIGHT - 4}" text-anchor="end">passes 2 to {len(values) + 1}</text>'
        f'<polyline points="{points}" fill="none" stroke="#06c" stroke-width="2"/></svg>'
    )
