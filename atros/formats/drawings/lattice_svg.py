"""A picture of a lattice: the best path along the middle, and the likeliest detours in lanes beside it."""

import math
from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from atros.base.errors import StrPath
from atros.base.storage import write_lines
from atros.formats.htk.lattice import LatticeLink
from atros.formats.transcripts.timed import one_line

_SAME_MOMENT, _UNTIMED_WORD = 0.05, 0.3  # in seconds
_FAINTEST = 0.001  # the least posterior that earns a detour
_LANES = (0, -1, 1, -2, 2, -3, 3, -4, 4)
_A_SECOND, _WIDEST, _LANE, _MARGIN, _BEND = 450, 30_000, 42, 40, 22  # in pixels
_STYLE = (
    "path{fill:none;stroke:#7d8896;stroke-opacity:.75} path.best{stroke:#c2410c;stroke-opacity:1} "
    "path.pause{stroke-dasharray:2 4} line{stroke:#e5e7eb} circle{fill:#fff;stroke:#374151} "
    "text{font:13px sans-serif;text-anchor:middle;fill:#1f2937;stroke:#fff;stroke-width:3;paint-order:stroke} "
    "text.best{font-weight:bold;fill:#9a3412} text.small{font-size:10px;fill:#6b7280}"
)


class _Edge(NamedTuple):
    """All the links that say one word between two moments."""

    start: float
    end: float
    word: str


def write_svg(
    path: StrPath, times: list[float], links: list[LatticeLink], link_posteriors: list[float], best_path: list[int]
) -> None:
    moments = _moments(times, links, link_posteriors, best_path)
    edges = [_Edge(moments[link.source], moments[link.target], link.word) for link in links]
    posteriors = defaultdict[_Edge, float](float)
    for edge, posterior in zip(edges, link_posteriors, strict=True):
        if edge.start < edge.end:
            posteriors[edge] += posterior
    lanes = _lanes([edges[link] for link in best_path if edges[link] in posteriors], posteriors)
    write_lines(path, list(_drawing(lanes, posteriors, is_timed=bool(np.ptp(times)))))


def _moments(times: list[float], links: list[LatticeLink], posteriors: list[float], best: list[int]) -> list[float]:
    """By node, its time in the picture. Close nodes share one: that of the best path's, or else of the likeliest."""
    shortest_word = 0.005 if np.ptp(times) else _UNTIMED_WORD
    times = times.copy()
    for link in links:
        times[link.target] = max(times[link.target], times[link.source] + (shortest_word if link.word else 0))
    founded = sorted({times[0], *(times[links[link].target] for link in best)})
    node_posteriors = np.bincount([link.target for link in links], posteriors)
    for node in np.argsort(-node_posteriors, kind="stable").tolist():
        time = times[node]
        place = bisect(founded, time)
        nearest = min(founded[max(place - 1, 0) : place + 1], key=lambda moment: abs(moment - time))
        if abs(nearest - time) <= _SAME_MOMENT:
            times[node] = nearest
        else:
            insort(founded, time)
    return times


def _lanes(best: list[_Edge], posteriors: dict[_Edge, float]) -> dict[_Edge, int]:
    """The edges to draw, the best path's first. Each other word comes with its likeliest way from and to the rest."""
    ranked = sorted(posteriors, key=lambda edge: -posteriors[edge])
    way_in = {edge.end: edge for edge in ranked[::-1]}
    way_out = {edge.start: edge for edge in ranked[::-1]}
    lanes = dict.fromkeys(best, 0)
    drawn = {moment for edge in best for moment in (edge.start, edge.end)}
    for edge in ranked:
        if edge in lanes or not edge.word or posteriors[edge] < _FAINTEST:
            continue
        detour = [edge]
        while detour[0].start not in drawn and detour[0].start in way_in:
            detour.insert(0, way_in[detour[0].start])
        while detour[-1].end not in drawn and detour[-1].end in way_out:
            detour.append(way_out[detour[-1].end])
        taken = {lane for other, lane in lanes.items() if other.start < detour[-1].end and detour[0].start < other.end}
        if free := [lane for lane in _LANES if lane not in taken]:
            lanes |= dict.fromkeys(detour, free[0])
            drawn |= {step.end for step in detour}
    return lanes


def _drawing(lanes: dict[_Edge, int], posteriors: dict[_Edge, float], is_timed: bool) -> Iterator[str]:
    node_lanes = {moment: lane for edge, lane in reversed(lanes.items()) for moment in (edge.start, edge.end)} or {0: 0}
    first, last = min(node_lanes), max(node_lanes)
    top = min(lanes.values(), default=0)
    scale = min(_A_SECOND, _WIDEST / max(last - first, 1))

    def x(time: float) -> float:
        return round(_MARGIN + scale * (time - first), 1)

    def y(lane: int) -> int:
        return _MARGIN + _LANE * (lane - top)

    width, height = math.ceil(x(last)) + _MARGIN, y(max(lanes.values(), default=0)) + _LANE + _MARGIN // 2
    yield f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">'
    yield f'<style>{_STYLE}</style><rect width="100%" height="100%" fill="#fff"/>'
    step = math.ceil(_A_SECOND / scale) / 2
    for tick in range(math.ceil(first / step), math.floor(last / step) + 1) if is_timed else ():
        yield f'<line x1="{x(tick * step)}" x2="{x(tick * step)}" y1="8" y2="{height - 24}"/>'
        yield f'<text class="small" x="{x(tick * step)}" y="{height - 10}">{tick * step:g} s</text>'
    labels = []
    for edge, lane in reversed(lanes.items()):  # the likeliest is drawn last, on top
        left, right = x(edge.start), x(edge.end)
        level = y(lane)
        posterior = min(posteriors[edge], 1)
        course = _course(left, y(node_lanes[edge.start]), level, right, y(node_lanes[edge.end]))
        kind = f"{'other' if lane else 'best'} {'word' if edge.word else 'pause'}"
        middle = f"{(left + right) / 2:.1f}"
        yield f'<path class="{kind}" stroke-width="{0.7 + 5 * posterior:.2f}" d="{course}"/>'
        if edge.word:
            share = f"{posterior:.0%}" if posterior >= 0.01 else "&lt;1%"
            labels.append(f'<text class="{kind}" x="{middle}" y="{level - 7}">{escape(one_line(edge.word))}</text>')
            labels.append(f'<text class="small" x="{middle}" y="{level + 15}">{share}</text>')
    yield from (f'<circle cx="{x(moment)}" cy="{y(lane)}" r="3.5"/>' for moment, lane in node_lanes.items())
    yield from (*labels, "</svg>")


def _course(left: float, start: int, level: int, right: float, end: int) -> str:
    """A bend from the first node into the lane, a straight run, and a bend to the last node."""
    bend = min(_BEND, (right - left) / 3)
    into = f"C{left + bend / 2:.1f} {start} {left + bend / 4:.1f} {level} {left + bend:.1f} {level}"
    out = f"C{right - bend / 4:.1f} {level} {right - bend / 2:.1f} {end} {right} {end}"
    return f"M{left} {start}{into}H{right - bend:.1f}{out}"
