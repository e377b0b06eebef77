"""Where the full network truly locks."""

from collections.abc import Mapping
from math import tau

import numpy as np
import plotly.graph_objects as go

from netphase_core.control.waveform import LockedState
from netphase_core.figures.canvas import Canvas, axis, key, line, phase_axis
from netphase_core.figures.style import LIGHT, Json, Style, escape, method_line


def locked_states(states: Mapping[str, LockedState], *, style: Style = LIGHT) -> go.Figure:
    """For each method, the true error through one period, its mean, and the point at whole periods that a run shows."""
    psi, traces = np.linspace(0, tau, 513), list[Json]()
    for method, state in states.items():
        stroke, name = method_line(method, style), escape(method)
        quiet: Json = {"legendgroup": method, "showlegend": False}
        mean, whole = np.full(2, state.mean_error), np.full(2, state.whole_period_error)
        dotted = {**stroke, "dash": "dot", "width": style.scale}
        dot: Json = {
            "mode": "markers",
            "marker": {"color": stroke["color"], "size": 8 * style.scale},
            "cliponaxis": False,
        }
        traces += [
            line(psi, state.error_at(psi), name, stroke, legendgroup=method, meta={"role": "error", "method": method}),
            line(psi[[0, -1]], mean, f"{name}, mean", dotted, meta={"role": "mean", "method": method}, **quiet),
            line(
                psi[[0, -1]],
                whole,
                f"{name}, whole periods",
                stroke,
                meta={"role": "whole", "method": method},
                **quiet,
                **dot,
            ),
        ]
    traces += [
        key("mean", mode="lines", line={"color": style.muted, "dash": "dot", "width": style.scale}),
        key("at whole periods", mode="markers", marker={"color": style.muted, "size": 8 * style.scale}),
    ]
    canvas = Canvas(phase_axis("phase of the input ψ", style), [1], style)
    canvas.panel(axis("true φ − target (rad)", style, zeroline=True), traces)
    return canvas.figure(showlegend=True)
