"""The network as a still picture, for reports."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from netphase_core.arrays import Floats, Ints
from netphase_core.figures.canvas import colour_bar, finish, legend
from netphase_core.figures.panels import element_name
from netphase_core.figures.positions import MOST_ON_A_CIRCLE, positions
from netphase_core.figures.style import LIGHT, Json, Style, escape
from netphase_core.study.elements import element_count, first_elements
from netphase_core.study.labels import element_labels
from netphase_core.study.limits import MAX_LABEL
from netphase_core.study.schema import Study

_MOST_LINKS = 1500
_WIDTHS = 4


def network(
    study: Study, values: Floats | None = None, *, label: str = "", driven: Sequence[int] = (), style: Style = LIGHT
) -> go.Figure:
    """The elements, coloured by `values`, the driven ones square. A link shows its sign, size and direction."""
    count = element_count(study)
    sources, targets, weights = _links(study)
    places = positions(count, np.column_stack([sources, targets])) @ [1, -1j]
    kept = np.flatnonzero((sources != targets) & (weights != 0))
    scattered = np.arange(len(kept)) * 0.618034 % 1  # breaks ties evenly, not in favour of the first elements
    strongest = kept[np.lexsort((scattered, -np.abs(weights[kept])))[:_MOST_LINKS]]
    title = f"the strongest {len(strongest):,}<br>of {len(kept):,} links" if len(strongest) < len(kept) else ""
    numbered = count <= MOST_ON_A_CIRCLE
    data = _arcs(places[sources[strongest]], places[targets[strongest]], weights[strongest], numbered, style)

    labels = element_labels(study)
    marker: Json = {
        "size": float(np.clip(500 / count, 3, 22)),
        "symbol": np.where(np.isin(np.arange(1, count + 1), driven), "square", "circle").tolist(),
        "color": style.muted,
        "opacity": 1,
        "line": {"color": style.ink, "width": 1 if numbered else 0},
    }
    if values is not None:
        marker |= {
            "color": values,
            "colorscale": "Viridis",
            "colorbar": {**colour_bar(escape(label), style), "len": 0.7},
        }
    hover = [f"element {element_name(labels, k + 1, MAX_LABEL)}" for k in range(count)]
    nodes = {"x": places.real, "y": places.imag, "marker": marker, "hovertext": hover, "hoverinfo": "text"}
    data.append({"type": "scatter", "mode": "markers", **nodes, "showlegend": False, "meta": {"role": "elements"}})
    if numbered:
        text = [element_name(labels, k + 1, 12) for k in range(count)]
        beside = np.where(np.isclose(np.abs(places), 1), 1.18 * places, places - 0.11 + 0.15j)  # outside a circle
        outside = {"x": beside.real, "y": beside.imag, "text": text, "cliponaxis": False}
        data.append({"type": "scatter", "mode": "text", **outside, "showlegend": False, "hoverinfo": "skip"})
    hidden = {"visible": False, "range": [-1.28, 1.28]}
    layout = {"xaxis": hidden, "yaxis": {**hidden, "scaleanchor": "x"}, "legend": legend(style, title)}
    return finish(data, {**layout, "showlegend": True}, style)


def _links(study: Study) -> tuple[Ints, Ints, Floats]:
    """Every link, with its ends counted through the groups from 0."""
    first = {group.name: start - 1 for group, start in zip(study.groups, first_elements(study), strict=False)}
    none = np.zeros(0, dtype=np.int64)
    sources = np.concatenate([none, *(c.sources + first[c.source] for c in study.couplings)])
    targets = np.concatenate([none, *(c.targets + first[c.target] for c in study.couplings)])
    weights = np.concatenate([np.zeros(0), *(c.scale * c.weights for c in study.couplings)])
    return sources, targets, weights


def _arcs(starts: Floats, ends: Floats, weights: Floats, arrows: bool, style: Style) -> list[Json]:
    """One trace for each sign and width. Arcs bend to their left, so a link and its reverse stay apart."""
    if not len(weights):
        return []
    along = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.85, 1, np.nan])
    points = starts[:, None] + (ends - starts)[:, None] * (along + 0.45j * along * (1 - along))
    widths = np.ceil(_WIDTHS * np.abs(weights) / np.abs(weights).max())
    data = []
    for name, sign, colour in (("positive", 1, style.diverging[3][1]), ("negative", -1, style.diverging[1][1])):
        signed = np.sign(weights) == sign
        for k, width in enumerate(np.unique(widths[signed])[::-1]):
            arcs = points[signed & (widths == width)]
            heads = np.tile(np.where(along == 0.7, (7 + width) * style.scale, 0), len(arcs))
            marker = {"symbol": "arrow", "angleref": "previous", "size": heads, "opacity": 1, "line": {"width": 0}}
            data.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers" if arrows else "lines",
                    "x": arcs.real.ravel().astype(np.float32),
                    "y": arcs.imag.ravel().astype(np.float32),
                    "line": {
                        "color": colour,
                        "width": width * (0.6 if arrows else 0.2) * style.scale,
                        "shape": "spline",
                    },
                    **({"marker": marker} if arrows else {}),
                    "name": f"{name} weight",
                    "legendgroup": name,
                    "showlegend": k == 0,
                    "hoverinfo": "skip",
                    "meta": {"role": "links"},
                }
            )
    return data
