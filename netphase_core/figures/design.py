"""Designed inputs and their phase coupling functions.

Each figure has a plain twin, of dictionaries, for the page: a slider cannot wait for plotly's objects to be built.
"""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from netphase_core import Study, Waveform
from netphase_core.arrays import Floats
from netphase_core.control.gamma import FixedPoint
from netphase_core.control.methods import method_of
from netphase_core.figures.canvas import Canvas, as_figure, axis, key, line, phase_axis
from netphase_core.figures.curves import heat_map
from netphase_core.figures.panels import caption, short
from netphase_core.figures.sampling import extremes, phases, thin
from netphase_core.figures.style import LIGHT, Json, Style, escape, method_colour, method_line
from netphase_core.integrate.curve import wrap
from netphase_core.study.labels import element_labels, element_of, label_of, with_label

_MOST_CHANNELS = 6  # past this, a heat map for each method


def _sampled(waveform: Waveform) -> tuple[Floats, Floats]:
    few = len(waveform.variables) <= _MOST_CHANNELS
    psi = phases(waveform.curve.breaks, 4000, 1024) if few else phases(waveform.curve.breaks, 256)
    if few and method_of(waveform.method).may_jump:  # a point just before each jump keeps its edge upright
        psi = np.union1d(psi, np.maximum(waveform.mesh[:, None] + [-1e-9, 1e-9], 0).clip(max=2 * np.pi))
    return psi, waveform.at(psi)


def waveforms(waveforms: Sequence[Waveform], *, study: Study | None = None, style: Style = LIGHT) -> go.Figure:
    """The inputs over one forcing period, with a panel for each driven variable. A study gives its names."""
    return as_figure(plain_waveforms(waveforms, style, study))


def plain_waveforms(waveforms: Sequence[Waveform], style: Style, study: Study | None = None) -> Json:
    channels = list(dict.fromkeys(variable for waveform in waveforms for variable in waveform.variables))
    x_axis = phase_axis("phase of the input ψ", style)
    sampled = [(waveform, *_sampled(waveform)) for waveform in waveforms]
    labels = element_labels(study)
    if len(channels) > _MOST_CHANNELS:
        canvas = Canvas(x_axis, [1] * len(waveforms), style)
        for waveform, psi, values in sampled:
            kept = np.union1d(extremes(np.abs(values).max(axis=1), 128), np.arange(0, len(psi), len(psi) // 64))
            named = [with_label(short(c), short(label_of(labels, element_of(c)))) for c in waveform.variables]
            rows = named if labels else range(1, values.shape[1] + 1)
            meta = {"role": "waveform", "method": waveform.method}
            y_axis, maps = heat_map(psi[kept], values[kept], rows, escape(waveform.method), style, meta, signed=True)
            y_axis["title"]["text"] = y_axis["title"]["text"].replace("element", "channel")
            maps[0]["colorbar"] |= _three_ticks(values[kept])
            canvas.panel(y_axis, maps)
        return canvas.plain()
    canvas = Canvas(x_axis, [1] * len(channels), style)
    for channel in channels:
        lines = [
            _line(waveform, *thin(psi, values[:, waveform.variables.index(channel)]), "waveform", style, channel)
            for waveform, psi, values in sampled
            if channel in waveform.variables
        ]
        low = len(channels) * style.scale >= 3
        ticks = _three_ticks(np.concatenate([each["y"] for each in lines])) if low else {"nticks": 5}
        name, _, element = channel.rpartition("_")
        y_axis = axis(f"to {short(name)}<sub>{element}</sub>", style, **ticks)
        words = caption(study, name, int(element)), short(label_of(labels, int(element)), 30)
        canvas.panel(y_axis, lines, ", ".join(filter(None, words)))
    return canvas.plain(showlegend=True)


def _three_ticks(values: Floats) -> Json:
    """For a low panel, where plotly's own choice is either a crowd or a lone 0."""
    peak = float(np.abs(values).max())
    if not peak > 0:
        return {}
    unit = 10.0 ** np.floor(np.log10(peak))
    return {"dtick": float(max((k * unit for k in (2, 3, 5) if k * unit <= peak), default=unit))}


def gamma(waveforms: Sequence[Waveform], *, style: Style = LIGHT) -> go.Figure:
    """The drift of the relative phase, Delta + Gamma. It locks at the filled points and leaves the open ones."""
    return as_figure(plain_gamma(waveforms, style))


def plain_gamma(waveforms: Sequence[Waveform], style: Style) -> Json:
    lines, points = [], []
    for k, waveform in enumerate(waveforms):
        marks = [-np.pi, *(point.phase for point in waveform.fixed_points)]
        phi = np.union1d(wrap(phases(waveform.gamma.breaks, 4000, 512)), marks)
        lines.append(_line(waveform, *thin(phi, waveform.forcing.detuning + waveform.gamma_at(phi)), "gamma", style))
        size = 7 + min(2.5, 7 / len(waveforms)) * (len(waveforms) - 1 - k)  # points that coincide nest
        colour = method_colour(waveform.method, style.dark)
        points += [
            fixed_points(waveform.fixed_points, stable, colour, size, style, waveform.method)
            for stable in (False, True)
        ]
    keys = [
        key(name, mode="markers", marker=_marker(style.muted, stable, 8, style))
        for name, stable in (("stable", True), ("unstable", False))
    ]
    canvas = Canvas(phase_axis("relative phase φ", style, -np.pi, np.pi), [1], style)
    canvas.panel(axis("dφ/dt = Δ + Γ(φ)", style, zeroline=True), [*lines, *points, *keys])
    dotted = {"color": style.muted, "width": 1, "dash": "dot"}
    targets = [
        {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": dotted}
        for at in {wrap(waveform.forcing.target) for waveform in waveforms}
    ]
    return canvas.plain(showlegend=True, shapes=targets)


def _line(waveform: Waveform, x: Floats, y: Floats, role: str, style: Style, channel: str | None = None) -> Json:
    method = waveform.method
    meta = {"role": role, "method": method, **({"variable": channel} if channel else {})}
    return line(x, y, escape(method), method_line(method, style), legendgroup=method, meta=meta)


def _marker(colour: str, stable: bool, size: float, style: Style) -> Json:
    rim = {"color": colour, "width": 1.5 * style.scale}
    return {"color": colour if stable else style.paper, "size": size * style.scale, "line": rim}


def fixed_points(
    points: Sequence[FixedPoint], stable: bool, colour: str, size: float, style: Style, method: str = ""
) -> Json:
    """The stable points of a drift, filled, or its unstable ones, open."""
    at = [point.phase for point in points if point.stable == stable]
    kind = "stable" if stable else "unstable"
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": at,
        "y": [0.0] * len(at),
        "marker": _marker(colour, stable, size, style),
        "cliponaxis": False,
        "showlegend": False,
        "hovertemplate": f"{kind} at φ = %{{x:.4f}}<extra>{escape(method)}</extra>",
        "meta": {"role": kind},
    }
    return trace | {"legendgroup": method, "meta": {"role": kind, "method": method}} if method else trace
