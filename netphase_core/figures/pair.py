"""A pair of networks: their interaction, and their runs."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Pair
from netphase_core.analyses.basins import runs_table
from netphase_core.analyses.pair import curves_table
from netphase_core.figures.basins import Side, phase_paths
from netphase_core.figures.canvas import Canvas, axis, line, phase_axis
from netphase_core.figures.columns import beside
from netphase_core.figures.design import fixed_points
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.sampling import thin
from netphase_core.figures.style import LIGHT, Style, element_colour, line_style


def pair(
    result: Pair, *, show: Sequence[Literal["interaction", "runs"]] = ("interaction", "runs"), style: Style = LIGHT
) -> go.Figure:
    """The interaction functions with the drift that they make, and the pair's runs over the prediction."""
    sides: list[Side] = ["predicted", "simulated"]
    canvases = [
        _interaction(result, style)
        if part == "interaction"
        else phase_paths(result.basins, sides, "phase difference φ", "periods", style)
        for part in show
    ]
    return beside(canvases, showlegend=True)


def _interaction(result: Pair, style: Style) -> Canvas:
    curves = (
        ("h12", "H₁₂(φ)", result.h12, line_style(element_colour(5, style.dark), 1.6, "solid", style)),
        ("h21", "H₂₁(−φ)", result.h21[::-1], line_style(element_colour(4, style.dark), 1.6, "solid", style)),
        ("drift", "dφ/dt", result.drift, line_style(style.ink, 2.2, "solid", style)),
    )
    traces = [
        line(*thin(result.phi, values), name, stroke, meta={"role": role}, legendgroup=role)
        for role, name, values, stroke in curves
    ]
    traces += [fixed_points(result.fixed_points, stable, style.ink, 9, style) for stable in (True, False)]
    canvas = Canvas(phase_axis("phase difference φ = θ₁ − θ₂", style, -np.pi, np.pi), [1], style)
    canvas.panel(axis("H₁₂(φ) − H₂₁(−φ) = dφ/dt", style, zeroline=True), traces)
    return canvas


_DRIFT = "What each copy does to the other's phase. The pair locks at the filled points."
_RUNS = "Solid: both full networks. Dotted: what H predicts."

FIGURES = Figures(
    lambda result, question, **look: pair(result, **look),
    (
        Plot("interaction", "Interaction", _DRIFT, curves_table, ("interaction",), symbol="H(φ)"),
        Plot("pair", "The pair, simulated", _RUNS, lambda pair, question: runs_table(pair.basins, question), ("runs",)),
    ),
)
