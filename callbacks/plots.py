"""Figures as the page sends them."""

import base64
import zlib
from typing import Any

import numpy as np
import plotly.graph_objects as go

from layouts.state import Json, Values

_ABOVE = {"xref": "container", "x": 0.01, "yref": "container", "y": 1, "yanchor": "top"}
_BESIDE = {"orientation": "v", "x": 1.03, "y": 1, "yanchor": "top", "maxheight": 230}  # room for ten entries
_LEAST_MARGINS = {"l": 68, "r": 20, "b": 50}  # plotly draws a plot twice if its labels need more room than it was given
_LEAST_FILL = 0.45  # of a held axis, that its curves must span
_HEADROOM = 1.3  # new axes are this much longer than their curves, so that they last for some moves


def drawn(figure: go.Figure | Json) -> Json:
    plain: Json = figure if isinstance(figure, dict) else figure.to_plotly_json()
    # Dots that move take the place of those that mark theta = 0.
    traces = [each | {"opacity": 0} if each.get("meta", {}).get("role") == "origin" else each for each in plain["data"]]
    layout, old = plain["layout"], plain["layout"].get("legend", {})
    # A card is low, so a long list of elements stands beside its plot.
    place = _BESIDE if old.get("title", {}).get("text") else _ABOVE
    # Curves that were hidden in the legend stay hidden for as long as it lists the same ones.
    layout = {**layout, "legend": {**old, **place, "uirevision": repr([trace.get("name") for trace in traces])}}
    layout["margin"] = layout.get("margin", {}) | _LEAST_MARGINS
    if place is _ABOVE and layout.get("showlegend"):
        layout["margin"]["t"] = 46
    return {"data": [{key: _packed(value) for key, value in trace.items()} for trace in traces], "layout": layout}


def _packed(value: Any) -> Any:
    """A typed array of plotly.js, which a go.Figure would make by itself."""
    if not isinstance(value, np.ndarray) or value.dtype.kind != "f":
        return value
    packed = {"dtype": "f8", "bdata": base64.b64encode(value.astype("<f8").tobytes()).decode()}
    return packed if value.ndim == 1 else {**packed, "shape": ",".join(map(str, value.shape))}


def hold_axes(figure: Json, held: Values) -> Json:
    """Sets each y axis to its held range while its curves still suit that, and gives what to hold next.

    Under a slider the curves are then seen to grow and shift, where otherwise only the labels would change. While the
    result stays the same, plotly has only the points to move.
    """
    traces, layout, ranges = figure["data"], figure["layout"], {}
    if not all(trace["type"] == "scatter" for trace in traces):
        return {}
    for axis in sorted({trace["yaxis"] for trace in traces}):
        values = np.concatenate([np.asarray(trace["y"], float) for trace in traces if trace["yaxis"] == axis])
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        bottom, top = held.raw(axis, (0, 0))
        if not (bottom < low and high < top and high - low > _LEAST_FILL * (top - bottom)):
            bottom, top = ((low + high + side * _HEADROOM * (high - low)) / 2 for side in (-1, 1))
        if low < high:
            ranges[axis] = layout[axis.replace("y", "yaxis")]["range"] = [bottom, top]
    looks = [{**trace, "x": len(trace["x"]) > 0, "y": None} for trace in traces]
    return {**ranges, "looks": zlib.crc32(repr([looks, layout]).encode())} if ranges else {}
