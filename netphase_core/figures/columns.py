"""Canvases side by side in one figure, and the uneven axes of maps."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from netphase_core.arrays import Floats
from netphase_core.figures.canvas import Canvas, axis, finish
from netphase_core.figures.style import Json, Style

_GAP = 0.13


def beside(canvases: Sequence[Canvas], **layout: object) -> go.Figure:
    """A canvas's own `shapes` and `annotations` are in its layout, and refer to its own axes."""
    width = (1 - _GAP * (len(canvases) - 1)) / len(canvases)
    data: list[Json] = []
    merged: Json = {"shapes": [], "annotations": [], "meta": {"phase_axes": []}}
    for column, canvas in enumerate(canvases):

        def moved(name: str, by: int = 10 * column) -> str:
            short, space, rest = name.partition(" ")
            number = int(short[1:] or 1) + by
            return f"{short[0]}{number if number > 1 else ''}{space}{rest}"

        left = column * (width + _GAP)
        for name, value in canvas.layout.items():
            if name[1:5] == "axis":
                own = moved(name[0] + name[5:])
                place = {"domain": [left, min(left + width, 1)]} if name[0] == "x" else {}
                merged[f"{own[0]}axis{own[1:]}"] = {**value, **place, "anchor": moved(value["anchor"])}
            elif name in ("shapes", "annotations"):
                merged[name] += [{**mark, "xref": moved(mark["xref"]), "yref": moved(mark["yref"])} for mark in value]
        data += [{**t, "xaxis": moved(t.get("xaxis", "x")), "yaxis": moved(t.get("yaxis", "y"))} for t in canvas.data]
    return finish(data, {**merged, **layout}, canvases[0].style)


def root_axis(title: str, style: Style, low: float, high: float, *, whole: bool = False) -> Json:
    """For values that are drawn at their square roots, between those roots `low` and `high`."""
    decades = 10.0 ** (np.floor(np.log10(high**2)) - np.arange(4))
    ticks: list[float] = []
    for tick in [*np.outer(decades, [5, 2, 1]).ravel(), 0.0]:
        apart = not ticks or np.sqrt(ticks[-1]) - np.sqrt(tick) > (high - low) / 9
        if low**2 <= tick <= high**2 and apart and not (whole and 0 < tick < 1):
            ticks.append(float(tick))
    labels = [f"{tick:g}".replace("e-0", "e-").replace("-", "−") for tick in ticks]
    return axis(title, style, range=[low, high], tickvals=np.sqrt(ticks).tolist(), ticktext=labels, tickangle=0)


def cell_edges(centres: Floats) -> Floats:
    """Cell edges: plotly misplaces the cells of an uneven grid when it has to guess them."""
    if len(centres) == 1:
        return np.asarray(centres + np.array([-0.05, 0.05]) * (abs(centres[0]) or 1.0))
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([2 * centres[:1] - middles[:1], middles, 2 * centres[-1:] - middles[-1:]])
