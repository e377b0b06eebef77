"""Runs from many starting phases."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Basins
from netphase_core.analyses.basins import runs_table
from netphase_core.arrays import Floats
from netphase_core.figures.canvas import Canvas, key, line, phase_axis, rule
from netphase_core.figures.columns import beside, root_axis
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.style import LIGHT, Style, element_colour, line_style
from netphase_core.integrate.curve import wrap

Side = Literal["predicted", "simulated"]
_TITLES = {"predicted": "relative phase φ, by Γ", "simulated": "φ, by the full network"}
_DASHES = {"undecided": "dash", "slipping": "dot", "rhythm lost": "dashdot"}


def basins(result: Basins, *, show: Sequence[Side] = ("predicted", "simulated"), style: Style = LIGHT) -> go.Figure:
    """Each start's path, coloured by where it ends. Level lines mark the reduced model's stable points."""
    canvases = [phase_paths(result, [side], _TITLES[side], "forcing periods", style) for side in show]
    return beside(canvases, showlegend=True)


def phase_paths(result: Basins, sides: Sequence[Side], title: str, unit: str, style: Style) -> Canvas:
    stable = np.array([point.phase for point in result.fixed_points if point.stable])
    samples, overlaid = _samples_to_draw(result), len(sides) > 1
    roots, traces = np.sqrt(result.periods[:samples]), []
    for side in sides:
        predicted = side == "predicted"
        for k, outcome in enumerate(result.outcomes):
            end = (result.predicted if predicted else result.simulated)[k]
            path = (result.predicted_paths if predicted else result.simulated_paths)[k, :samples].copy()
            if not predicted and outcome == "pending":
                continue
            if np.isfinite(end):  # a locked run stays where it is
                path[np.flatnonzero(np.isfinite(path)).max(initial=0) + 1 :] = end
            known = np.isfinite(end) and len(stable)
            colour = element_colour(int(np.abs(wrap(end - stable)).argmin()) + 1, style.dark) if known else style.muted
            dash = ("dot" if overlaid else "solid") if predicted else _DASHES.get(outcome, "solid")
            name = f"from {result.starts[k]:.3f}" + ("" if predicted else f": {outcome}")
            trace = line(*_broken(roots, path), name, line_style(colour, 1.5, dash, style), showlegend=False)
            hover = "%{y:.4f}<extra>%{fullData.name}</extra>"
            traces.append({**trace, "hovertemplate": hover, "meta": {"role": side, "start": k, "outcome": outcome}})
    canvas = Canvas(root_axis(unit, style, 0.0, float(roots[-1]), whole=True), [1], style)
    canvas.panel({**phase_axis(title, style, -np.pi, np.pi), "range": [-3.3, 3.3]}, traces)
    kinds: dict[str, str] = {
        name: dash for name, dash in _DASHES.items() if name in result.outcomes and "simulated" in sides
    }
    kinds |= {"by H": "dot"} if overlaid else {}
    canvas.data += [
        key(name, mode="lines", line=line_style(style.muted, 1.5, dash, style)) for name, dash in kinds.items()
    ]
    canvas.layout["shapes"] = [rule(float(phase), style) for phase in stable]
    return canvas


def _samples_to_draw(result: Basins) -> int:
    """How many samples to draw: until all is still, or the samples are too far apart to follow a slip."""
    paths = np.concatenate([result.predicted_paths, result.simulated_paths])
    ends = np.concatenate([result.predicted, result.simulated])[:, None]
    moving = (np.isfinite(paths) & ~(np.abs(wrap(paths - ends)) < 0.003)).any(axis=0)
    slipping = result.predicted_paths[np.isnan(result.predicted)]
    coarse = np.flatnonzero((np.abs(wrap(np.diff(slipping, axis=1))) > 1.5).any(axis=0))
    count = min(np.flatnonzero(moving).max(initial=0) + 3, coarse.min(initial=len(moving)) + 1)
    return int(min(max(count, 6), len(moving)))


def _broken(x: Floats, phase: Floats) -> tuple[Floats, Floats]:
    """A path that passes pi leaves by one edge and comes back by the other. One that only rests there does not."""
    phase, xs, ys = phase.copy(), [], []
    for k in range(len(x)):
        if k and abs(phase[k] - phase[k - 1]) > np.pi:
            onward = phase[k - 1] + wrap(phase[k] - phase[k - 1])
            if abs(onward) < np.pi + 0.12:
                phase[k] = onward
            else:
                xs += [x[k], np.nan, x[k - 1]]
                ys += [onward, np.nan, phase[k] - wrap(phase[k] - phase[k - 1])]
        xs.append(x[k])
        ys.append(phase[k])
    return np.array(xs), np.array(ys)


_COLOURS = "Each path has the colour of the stable point that it ends at."
_TRUE = f"The true phase, with nothing left out. {_COLOURS}"

FIGURES = Figures(
    lambda result, question, **look: basins(result, **look),
    (
        Plot("basins-predicted", "By the reduced model", _COLOURS, runs_table, ("predicted",), symbol="Γ"),
        Plot("basins-simulated", "By the full network", _TRUE, runs_table, ("simulated",)),
    ),
)
