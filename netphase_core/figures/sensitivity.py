"""The phase and amplitude sensitivity functions, and direct kicks beside them."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Reduction
from netphase_core.figures.canvas import Canvas, axis, line, phase_axis
from netphase_core.figures.curves import Part, View, over_phase
from netphase_core.figures.panels import short, titled
from netphase_core.figures.sampling import evaluate, phases, thin, with_edges
from netphase_core.figures.style import LIGHT, Style, element_line, symbol
from netphase_core.study.labels import element_labels, label_of, with_label

_REAL: Part = ("Re I<sub>{}</sub>", np.real)
_IMAGINARY: Part = ("Im I<sub>{}</sub>", np.imag)
_PARTS: dict[str, list[Part]] = {
    "parts": [_REAL, _IMAGINARY],
    "real": [_REAL],
    "imaginary": [_IMAGINARY],
    "modulus": [("|I<sub>{}</sub>|", np.abs)],
}


def psf(
    reduction: Reduction,
    *,
    elements: Sequence[int] | None = None,
    variables: Sequence[str] | None = None,
    view: View = "auto",
    style: Style = LIGHT,
) -> go.Figure:
    """The phase sensitivity function, with a panel for each variable."""
    parts: list[Part] = [("Z<sub>{}</sub>", np.real)]
    return over_phase(reduction, reduction.psf_at, parts, elements, variables, view, style, role="psf")


def isf(
    reduction: Reduction,
    mode: int = 1,
    *,
    part: Literal["parts", "real", "imaginary", "modulus"] = "parts",
    elements: Sequence[int] | None = None,
    variables: Sequence[str] | None = None,
    view: View = "auto",
    style: Style = LIGHT,
) -> go.Figure:
    """One mode's amplitude sensitivity function. "parts" draws the imaginary part only where there is one."""
    curve = partial(reduction.isf_at, mode=mode)
    parts = _PARTS[part]
    if part == "parts" and not np.imag(curve(np.array([0.0, 1.0, 2.5]))).any():
        parts = [("I<sub>{}</sub>", np.real)]
    return over_phase(reduction, curve, parts, elements, variables, view, style, role="isf")


def kicks(
    reduction: Reduction, column: int, kicks: Sequence[tuple[float, float, float]] = (), *, style: Style = LIGHT
) -> go.Figure:
    """Kicks `(theta, size, phase shift)` on one variable's PSF. Shift over size lands on it while a kick is small."""
    sample = partial(evaluate, reduction.psf_at, columns=[column], width=len(reduction.variables))
    theta, values = with_edges(sample, phases(reduction.mesh, 4000), reduction.mesh)
    stroke = {**element_line(int(reduction.elements[column]), style), "width": 2 * style.scale, "dash": "solid"}
    given = [(at % (2 * np.pi), size, shift) for at, size, shift in kicks if size != 0]
    newest = [k == len(given) - 1 for k in range(len(given))]
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": "kicks to the full network",
        "x": [at for at, _, _ in given],
        "y": [shift / size for _, size, shift in given],
        "customdata": [[size, shift] for _, size, shift in given],
        "marker": {
            "color": [style.ink if last else style.muted for last in newest],
            "size": [(12 if last else 8) * style.scale for last in newest],
            "line": {"color": style.paper, "width": 1},
        },
        "cliponaxis": False,
        "hovertemplate": "a kick of %{customdata[0]:.3g} shifts the phase by %{customdata[1]:.4g} rad<extra></extra>",
        "meta": {"role": "kicks"},
    }
    canvas = Canvas(phase_axis("phase θ of the kick", style), [1], style, theta=True)
    variable = reduction.variables[column]
    name = titled(reduction.study, variable.rpartition("_")[0], symbol(variable) if reduction.elements[-1] > 1 else "")
    label = short(label_of(element_labels(reduction.study), int(reduction.elements[column])), 30)
    curve = line(*thin(theta, values[:, 0]), with_label(f"PSF of {name}", label), stroke, meta={"role": "psf"})
    canvas.panel(axis("shift / kick size", style, zeroline=True), [curve, points])
    return canvas.figure(showlegend=True)
