"""Arnold tongues and parameter sweeps."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import NetphaseError, Study, Sweep, Tongue
from netphase_core.arrays import Floats
from netphase_core.digits import held
from netphase_core.figures.canvas import Canvas, axis, colour_bar, key, line, phase_axis
from netphase_core.figures.columns import beside, root_axis
from netphase_core.figures.panels import short, titled
from netphase_core.figures.style import LIGHT, Json, Style, element_colour, escape, method_colour, symbol
from netphase_core.study.labels import element_labels, element_of, label_of, with_label, with_unit
from netphase_core.study.parameter import owners_label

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
    x, y = _edges(result.detunings), np.maximum(_edges(np.sqrt(result.powers)), 0.0)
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
            colour, words = method_colour("global", style.dark), f"trusted to {result.trusted_power:g}"
            stroke = {"color": colour, "width": 2 * style.scale, "dash": "dash"}
            limit = line(x[[0, -1]], np.full(2, level), words, stroke, showlegend=False, meta={"role": "trusted"})
            canvas.data.append({**limit, "hovertemplate": f"{words}<extra></extra>"})
            place = {"xref": "x domain", "x": 0.01, "xanchor": "left", "yref": "y", "y": level, "yanchor": "top"}
            label = {"text": words, "showarrow": False, "font": {"color": style.ink}, "bgcolor": style.paper}
            canvas.layout["annotations"] = [{**place, **label, "yshift": -3}] * (part == "outcome")
        canvases.append(canvas)
    return beside(canvases, showlegend=True)


def _edges(centres: Floats) -> Floats:
    """Cell edges: plotly misplaces the cells of an uneven grid when it has to guess them."""
    if len(centres) == 1:
        return np.asarray(centres + np.array([-0.05, 0.05]) * (abs(centres[0]) or 1.0))
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([2 * centres[:1] - middles[:1], middles, 2 * centres[-1:] - middles[-1:]])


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
        keys += [key(name, mode="markers", marker=marker)] * (name in result.outcomes)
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


def sweep(
    result: Sweep,
    variable: str | None = None,
    *,
    show: Sequence[Literal["cycle", "psf"]] = ("cycle", "psf"),
    study: Study | None = None,
    style: Style = LIGHT,
) -> go.Figure:
    """The period and the leading exponents along the parameter, and the PSF of one variable, such as "v_1".

    The study gives the time unit and the authors' names.
    """
    if variable is not None and variable not in result.variables:
        raise NetphaseError("input", f"The sweep has no PSF of {variable!r}. Try one such as {result.variables[0]}.")
    column = result.variables.index(variable) if variable else 0
    return beside(
        [_cycle(result, study, style) if part == "cycle" else _psf(result, column, study, style) for part in show]
    )


def _parameter_axis(result: Sweep, study: Study | None, style: Style) -> Json:
    """The whole range, but little of what lies past an end."""
    low, high = result.bounds
    for ending in result.endings:
        low, high = (ending.value, high) if ending.value < result.origin else (low, ending.value)
    room = 0.06 * (high - low) or 0.01 * (result.bounds[1] - result.bounds[0])
    reach = [low - room * (low != result.bounds[0]), high + room * (high != result.bounds[1])]
    title = "coupling scale" if result.parameter == "scale" else titled(study, result.parameter)
    return axis(with_label(title, short(owners_label(study, result.parameter))), style, range=reach, nticks=7)


def _cycle(result: Sweep, study: Study | None, style: Style) -> Canvas:
    def curve(values: Floats, errors: Floats, name: str, colour: str, **meta: object) -> Json:
        look = {"mode": "lines+markers", "marker": {"size": 4 * style.scale}, "showlegend": False, "meta": meta}
        trace = line(result.values, values, name, {"color": colour, "width": 1.8 * style.scale}, **look)
        text = [held(value, error, 7) for value, error in zip(values, errors, strict=True)]
        return {**trace, "text": text, "hovertemplate": "%{x:.7g}: %{text}"}

    canvas = Canvas(_parameter_axis(result, study, style), [1, 1], style)
    wide = {"type": "log"} if result.periods.max() > 20 * result.periods.min() else {}
    y_axis = axis(escape(with_unit(study, "period")), style, **wide)
    canvas.panel(y_axis, [curve(result.periods, result.period_uncertainties, "period", style.ink, role="period")])
    rates = np.where(np.isfinite(result.exponents.real), result.exponents.real, np.nan)
    modes = [
        curve(rates[:, k], errors, f"mode {k + 1}", element_colour(k + 1, style.dark), role="exponent", mode=k + 1)
        for k, errors in enumerate(result.exponent_uncertainties.T)
    ]
    # Fast modes would flatten the slowest, whose rise to 0 is what ends the rhythm.
    known = rates[np.isfinite(rates)]
    floor = max(known.min(), 8 * np.nanmin(rates[:, 0])) if known.size else -1.0
    title = escape(with_unit(study, "Re exponent", rate=True))
    canvas.panel(axis(title, style, zeroline=True, range=[1.05 * floor, -0.08 * floor]), modes[::-1])
    _mark_endings(canvas, result, ("y", "y2"))
    return canvas


def _psf(result: Sweep, column: int, study: Study | None, style: Style) -> Canvas:
    variable, values = result.variables[column], result.psf[:, :, column].T
    sizes = np.abs(values).max(axis=0)
    sizes = sizes[np.isfinite(sizes)]
    # Next to an end the PSF grows without bound, and would leave no colours for the rest.
    top = float(min(sizes.max(), 2 * np.quantile(sizes, 0.75))) if sizes.size else 1.0
    cut = " (clipped)" if sizes.size and top < sizes.max() else ""
    owner = short(label_of(element_labels(study), element_of(variable)))
    name = with_label(titled(study, variable.rpartition("_")[0], symbol(variable)), owner)
    trace = {
        "type": "heatmap",
        "x": _edges(result.values),
        "y": _edges(result.theta),
        "z": np.ascontiguousarray(values, dtype=np.float32),
        **{"colorscale": style.diverging, "zmin": -top, "zmax": top},
        "colorbar": colour_bar(f"PSF of {name}{cut}", style),
        "hovertemplate": "%{x:.4g}, θ = %{y:.3f}: %{z:.4g}<extra></extra>",
        "meta": {"role": "psf", "variable": variable},
    }
    canvas = Canvas({**_parameter_axis(result, study, style), "showgrid": False}, [1], style)
    canvas.panel({**phase_axis("phase θ", style), "showgrid": False}, [trace])
    _mark_endings(canvas, result, ("y",))
    return canvas


def _mark_endings(canvas: Canvas, result: Sweep, panels: Sequence[str]) -> None:
    style = canvas.style
    stroke = {"color": method_colour("global", style.dark), "width": 1.5 * style.scale, "dash": "dash"}
    canvas.layout["shapes"] = [
        {"type": "line", "xref": "x", "x0": at, "x1": at, "yref": f"{panel} domain", "y0": 0, "y1": 1, "line": stroke}
        for at in (ending.value for ending in result.endings)
        for panel in panels
    ]
    look = {"xref": "x", "yref": "y domain", "y": 1, "yanchor": "top", "showarrow": False, "textangle": -90}
    canvas.layout["annotations"] = [
        {**look, "x": end.value, "text": end.kind, "xanchor": "right" if end.value < result.origin else "left"}
        for end in result.endings
    ]
