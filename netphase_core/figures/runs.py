"""Locking runs of the full network against the reduced model's prediction."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Run
from netphase_core.arrays import Floats
from netphase_core.figures.canvas import Canvas, axis, key, line, pi_ticks, rule
from netphase_core.figures.sampling import extremes, wraps
from netphase_core.figures.style import LIGHT, Json, Style, escape, line_style, method_colour

Quantity = Literal["phase", "amplitude"]
_PINNED_DASHES = ("dash", "dashdot", "longdash")


def locking(
    runs: Sequence[Run],
    *,
    pinned: Sequence[tuple[str, Run]] = (),
    show: Sequence[Quantity] = ("phase", "amplitude"),
    periods: int | None = None,
    style: Style = LIGHT,
) -> go.Figure:
    """Relative phase and amplitude after each forcing period. `periods` holds the axis still while runs grow."""
    everything = [*runs, *(run for _, run in pinned)]
    length = max([periods or 1, *(len(run.phase) - 1 for run in everything)])
    if "phase" in show and everything and not any(np.isfinite(run.amplitude).any() for run in everything):
        show = ("phase",)  # the rhythm has no amplitude mode
    heights = [3 if quantity == "phase" else 2 for quantity in show]
    canvas = Canvas(axis("forcing periods", style, range=[0, length]), heights, style)
    labels = list(dict.fromkeys(label for label, _ in pinned))
    for quantity in show:
        lines = []
        for label, run in pinned:
            dash = _PINNED_DASHES[labels.index(label) % len(_PINNED_DASHES)]
            name = f"{escape(run.method)}, {escape(label)}"
            look = {"opacity": 0.6, "legendgroup": f"pinned {label}", "showlegend": False}
            lines.append({**_line(run, quantity, "pinned", name, dash, style), **look})
        for run in runs:
            name = escape(run.method)
            predicted = _line(run, quantity, "predicted", f"{name}, reduced model", "dot", style)
            lines.append({**predicted, "legendgroup": run.method, "showlegend": False})
            lines.append({**_line(run, quantity, "simulated", name, "solid", style), "legendgroup": run.method})
        if quantity == "phase":
            y_axis = _phase_axis(lines, [run.target for run in everything], style)
        else:
            y_axis = _amplitude_axis(lines, style)
            if y_axis.get("type") == "log":  # a run starts at 0, which this axis would draw as a cliff
                lines = [{**trace, "y": np.where(trace["y"] > 0, trace["y"], np.nan)} for trace in lines]
        canvas.panel(y_axis, lines)
    canvas.data.append(key("reduced model", mode="lines", line={"color": style.muted, "dash": "dot", "width": 1.5}))
    for k, label in enumerate(labels):
        stroke = {"color": style.muted, "dash": _PINNED_DASHES[k % len(_PINNED_DASHES)], "width": 1.5}
        canvas.data.append(key(escape(label), mode="lines", line=stroke, legendgroup=f"pinned {label}"))
    targets = {run.target for run in everything} if "phase" in show else set()
    reference = "y" if show[0] == "phase" else "y2"
    return canvas.figure(showlegend=True, shapes=[{**rule(at, style), "yref": reference} for at in targets])


def _line(run: Run, quantity: Quantity, role: str, name: str, dash: str, style: Style) -> Json:
    predicted = role == "predicted"
    if quantity == "phase":
        x, y = _around(run.predicted_phase if predicted else run.phase, run.target)
    else:
        size = run.predicted_amplitude if predicted else run.amplitude
        x = extremes(size, 2000).astype(float)
        y = size[x.astype(int)]
    stroke = line_style(method_colour(run.method, style.dark), 2 if role == "simulated" else 1.5, dash, style)
    return line(x, y, name, stroke, meta={"role": role, "method": run.method, "quantity": quantity})


def _around(phase: Floats, target: float) -> tuple[Floats, Floats]:
    """The phase within pi of the target, so that a lock at pi does not flicker, with a gap at each slip."""
    turned = phase - 2 * np.pi * np.round((phase - target) / (2 * np.pi))
    kept = extremes(turned, 2000)
    x, y = kept.astype(float), turned[kept]
    slips = wraps(y)
    return np.insert(x, slips, np.nan), np.insert(y, slips, np.nan)


def _phase_axis(lines: Sequence[Json], targets: Sequence[float], style: Style) -> Json:
    values = np.concatenate([targets or [0.0], *(trace["y"] for trace in lines)])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = max(0.06 * (high - low), 0.005)
    low, high = low - room, high + room
    return axis("phase φ", style, range=[low, high], **pi_ticks(low, high))


def _amplitude_axis(lines: Sequence[Json], style: Style) -> Json:
    """Logarithmic where a first excursion would flatten all that comes after it."""
    curves = [values for trace in lines if len(values := trace["y"][trace["y"] > 0])]
    typical = [float(np.median(values)) for values in curves]
    highest = max((float(values.max()) for values in curves), default=0.0)
    if highest <= 20 * max(typical, default=0.0):
        return axis("amplitude", style, rangemode="tozero")
    lowest = max(min(typical) / 3, highest * 1e-12)  # feedback's can be a ten-millionth of another's peak
    low, high = np.log10([lowest, 1.5 * highest]).tolist()
    return axis("amplitude", style, type="log", dtick=1 + int(high - low) // 6, range=[low, high])
