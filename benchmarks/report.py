"""Markdown tables, and plots. The plots need the extra `plot`."""

from typing import Any

import click

Curves = dict[str, list[tuple[float, float]]]

plot_option = click.option("--plot", type=click.Path(dir_okay=False), help="Save a plot in this file.")


def print_head(*columns: str) -> None:
    click.echo()
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    click.echo(f"| {' | '.join(map(str, cells))} |")


def draw(path: str, *panels: tuple[Curves, dict[str, Any]]) -> None:
    """Side by side. Each panel has its curves, and settings for its axes; x is logarithmic."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1.5 + 4.5 * len(panels), 3.6), layout="constrained")
    for axes, (curves, settings) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        for name, points in curves.items():
            axes.semilogx(*zip(*points, strict=True), marker="o", label=name)
        axes.set(**settings)
        axes.tick_params(which="minor", labelbottom=False)
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    figure.savefig(path, dpi=100)


def draw_shares(path: str, rows: dict[str, dict[str, float]]) -> None:
    """A bar for each row, divided among its parts."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 2.4), layout="constrained")
    axes = figure.subplots()
    starts = [0.0] * len(rows)
    for part in next(iter(rows.values())):
        widths = [100 * row[part] for row in rows.values()]
        axes.barh(list(rows), widths, left=starts, label=part)
        starts = [start + width for start, width in zip(starts, widths, strict=True)]
    axes.set(xlim=(0, 100), xlabel="Share of the process, %")
    axes.invert_yaxis()
    figure.legend(loc="outside right upper")
    figure.savefig(path, dpi=100)
