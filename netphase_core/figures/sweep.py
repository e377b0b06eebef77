"""Parameter sweeps."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import NetphaseError, Study, Sweep
from netphase_core.analyses.sweep import cycles_table, psf_table
from netphase_core.arrays import Floats
from netphase_core.digits import held
from netphase_core.figures.canvas import Canvas, axis, colour_bar, line, phase_axis
from netphase_core.figures.columns import beside, cell_edges
from netphase_core.figures.panels import short, titled
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.style import LIGHT, Json, Style, element_colour, escape, line_style, symbol
from netphase_core.study.labels import element_labels, element_of, label_of, with_label, with_unit
from netphase_core.study.parameter import owners_label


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
    reach = [low if low == result.bounds[0] else low - room, high if high == result.bounds[1] else high + room]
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
        "x": cell_edges(result.values),
        "y": cell_edges(result.theta),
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
    stroke = line_style(style.warning, 1.5, "dash", style)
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


_STABLE = "The rhythm is stable while every exponent is below 0."

FIGURES = Figures(
    lambda result, question, **look: sweep(result, question.values["variable"], study=question.study, **look),
    (
        Plot("sweep", "Period and stability", _STABLE, cycles_table, ("cycle",)),
        Plot("sweep-psf", "Phase sensitivity (PSF)", "One variable's PSF, at each value.", psf_table, ("psf",), "Z"),
    ),
)
