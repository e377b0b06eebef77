"""Arnold tongues."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Tongue
from netphase_core.analyses.tongue import points_table
from netphase_core.arrays import Floats
from netphase_core.digits import held
from netphase_core.figures.canvas import Canvas, axis, colour_bar, key, line
from netphase_core.figures.columns import beside, cell_edges, root_axis
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.style import LIGHT, Json, Style, line_style

# As (on light, on dark).
_OUTCOMES = {
    "slipping": ("#E9ECF1", "#2B313C"),
    "locked": ("#6BAED6", "#2F7CB8"),
    "other ratio": ("#9ED9C3", "#2C8068"),
    "trapped": ("#C9B3E0", "#7A5FA3"),
    "rhythm lost": ("#E58A62", "#B85530"),
    "undecided": ("#F2D06B", "#A8892A"),
}


def tongue(
    result: Tongue, *, show: Sequence[Literal["outcome", "rotation"]] = ("outcome", "rotation"), style: Style = LIGHT
) -> go.Figure:
    """What the full network does at each detuning and power, under the predicted edges."""
    x, y = cell_edges(result.detunings), np.maximum(cell_edges(np.sqrt(result.powers)), 0.0)
    canvases = []
    for part in show:
        n, m = result.ratio
        title = "detuning Δ" + ("" if n == m else f" = ω − {n}Ω/{m}".replace(" 1Ω", " Ω").removesuffix("/1"))
        canvas = Canvas(axis(title, style, range=[x[0], x[-1]], showgrid=False, nticks=6), [1], style)
        cells, *keys = _outcomes(result, style) if part == "outcome" else [_rotation(result, style)]
        lines = [
            {**trace, "showlegend": part == "outcome" and trace["showlegend"]} for trace in _wedges(result, y, style)
        ]
        y_axis = {**root_axis("power P", style, float(y[0]), float(y[-1])), "showgrid": False}
        canvas.panel(y_axis, [{**cells, "x": x, "y": y, "hoverongaps": False}, *lines, *keys])
        if result.trusted_power is not None and y[0] <= (level := result.trusted_power**0.5) <= y[-1]:
            words, stroke = f"trusted to {result.trusted_power:g}", line_style(style.warning, 2, "dash", style)
            limit = line(x[[0, -1]], np.full(2, level), words, stroke, showlegend=False, meta={"role": "trusted"})
            canvas.data.append({**limit, "hovertemplate": f"{words}<extra></extra>"})
            place = {"xref": "x domain", "x": 0.01, "xanchor": "left", "yref": "y", "y": level, "yanchor": "top"}
            label = {"text": words, "showarrow": False, "font": {"color": style.ink}, "bgcolor": style.paper}
            canvas.layout["annotations"] = [{**place, **label, "yshift": -3}] if part == "outcome" else []
        canvases.append(canvas)
    return beside(canvases, showlegend=True)


def _described(result: Tongue) -> Json:
    def words(row: int, column: int) -> str:
        turns, slips = result.rotation[row, column], result.outcomes[row, column] == "slipping"
        rotation = f"<br>{held(turns, result.uncertainty[row, column] if slips else 0, 6)} cycles a period"
        rotation = rotation if np.isfinite(turns) else ""
        place = f"Δ = {result.detunings[column]:.4g}, P = {result.powers[row]:.3g}"
        return f"{place}<br>{result.outcomes[row, column]}{rotation}"

    text = [[words(row, column) for column in range(len(result.detunings))] for row in range(len(result.powers))]
    return {"type": "heatmap", "text": text, "hovertemplate": "%{text}<extra></extra>"}


def _outcomes(result: Tongue, style: Style) -> list[Json]:
    codes = np.full(result.outcomes.shape, np.nan)
    scale, keys = [], []
    for code, (name, colours) in enumerate(_OUTCOMES.items()):
        codes[result.outcomes == name] = code
        scale += [[(code + side) / len(_OUTCOMES), colours[style.dark]] for side in (0, 1)]
        marker = {"symbol": "square", "size": 11 * style.scale, "color": colours[style.dark]}
        keys += [key(name, mode="markers", marker=marker)] if name in result.outcomes else []
    look = {"colorscale": scale, "zmin": -0.5, "zmax": len(_OUTCOMES) - 0.5, "showscale": False, "colorbar": {}}
    meta = {"role": "outcome", "codes": list(_OUTCOMES)}
    return [{**_described(result), "z": codes, "xgap": 0.5, "ygap": 0.5, **look, "meta": meta}, *keys]


def _rotation(result: Tongue, style: Style) -> Json:
    look = {"colorscale": style.diverging, "zmid": result.ratio[0] / result.ratio[1]}
    bar = colour_bar("cycles for each period", style)
    return {**_described(result), "z": result.rotation, **look, "colorbar": bar, "meta": {"role": "rotation"}}


def _wedges(result: Tongue, roots: Floats, style: Style) -> list[Json]:
    traces = []
    for wedge in result.wedges:
        low, high = wedge.edges(roots[-1:] ** 2)
        own, ratio = wedge.ratio == result.ratio, f"{wedge.ratio[0]}:{wedge.ratio[1]}"
        stroke = {"color": style.ink, "width": (1.8 if own else 1) * style.scale}
        x, y = np.array([low[0], wedge.tip, high[0]]), np.array([roots[-1], 0.0, roots[-1]])
        trace = line(x, y, "predicted", stroke, showlegend=own, meta={"role": "predicted", "ratio": ratio})
        traces.append({**trace, "hovertemplate": f"the predicted {ratio} tongue<extra></extra>"})
    return traces


_REGION = "Each cell is a run of the full network. Between the solid lines the reduction predicts a lock."
_TURNS = "How many cycles the rhythm makes for each period of the input. It stands still across a tongue."

FIGURES = Figures(
    lambda result, question, **look: tongue(result, **look),
    (
        Plot("tongue", "Arnold tongue", _REGION, points_table, ("outcome",)),
        Plot("rotation", "Rotation number", _TURNS, points_table, ("rotation",)),
    ),
)
