"""Where the full network truly locks."""

from collections.abc import Mapping
from math import tau

import numpy as np
import plotly.graph_objects as go

from netphase_core.control.waveform import LockedState
from netphase_core.figures.canvas import Canvas, axis, key, line, phase_axis
from netphase_core.figures.style import LIGHT, Json, Style, escape, line_style, method_line


def locked_states(states: Mapping[str, LockedState], *, style: Style = LIGHT) -> go.Figure:
    """For each method, the true error through one period, its mean, and the point at whole periods that a run shows."""
    traces = [trace for method, state in states.items() for trace in _errors(method, state, style)]
    traces += [
        key("mean", mode="lines", line=line_style(style.muted, 1, "dot", style)),
        key("at whole periods", mode="markers", marker={"color": style.muted, "size": 8 * style.scale}),
    ]
    canvas = Canvas(phase_axis("phase of the input ψ", style), [1], style)
    canvas.panel(axis("true φ − target (rad)", style, zeroline=True), traces)
    return canvas.figure(showlegend=True)


def _errors(method: str, state: LockedState, style: Style) -> list[Json]:
    psi, stroke, name = np.linspace(0, tau, 513), method_line(method, style), escape(method)

    def level(value: float, role: str, words: str, stroke: Json, **look: object) -> Json:
        quiet: Json = {"meta": {"role": role, "method": method}, "legendgroup": method, "showlegend": False}
        return line(psi[[0, -1]], np.full(2, value), f"{name}, {words}", stroke, **quiet, **look)

    dot = {"color": stroke["color"], "size": 8 * style.scale}
    return [
        line(psi, state.error_at(psi), name, stroke, legendgroup=method, meta={"role": "error", "method": method}),
        level(state.mean_error, "mean", "mean", line_style(stroke["color"], 1, "dot", style)),
        level(state.whole_period_error, "whole", "whole periods", stroke, mode="markers", marker=dot, cliponaxis=False),
    ]
