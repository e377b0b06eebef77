"""The cycle itself, and its Floquet spectrum."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go

from netphase_core import Reduction
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.figures.canvas import axis, finish, legend, line
from netphase_core.figures.curves import MOST_CURVES, View, choose, is_angle, over_phase
from netphase_core.figures.panels import element_name, titled
from netphase_core.figures.sampling import evaluate, extremes, phases, with_edges, wraps
from netphase_core.figures.style import LIGHT, Json, Style, element_colour, element_line, escape, symbol
from netphase_core.study.labels import element_labels, with_unit


def traces(
    reduction: Reduction,
    *,
    elements: Sequence[int] | None = None,
    variables: Sequence[str] | None = None,
    view: View = "auto",
    style: Style = LIGHT,
) -> go.Figure:
    """The state over one period, with a panel for each variable."""
    return over_phase(reduction, reduction.orbit_at, [("{}", np.real)], elements, variables, view, style, role="orbit")


def space_time(reduction: Reduction, variable: str | None = None, *, style: Style = LIGHT) -> go.Figure:
    """One variable of every element over one period: by default the one that sets theta = 0."""
    name = variable or reduction.inner.leading.rpartition("_")[0]
    return traces(reduction, variables=[name], view="heatmap", style=style)


def portrait(
    reduction: Reduction,
    x: str | None = None,
    y: str | None = None,
    *,
    elements: Sequence[int] | None = None,
    style: Style = LIGHT,
) -> go.Figure:
    """Each element's loop in the plane of two of its variables, with a dot at theta = 0. `customdata` is the phase.

    Where no element has both, the first element that has x is drawn against the others that have y.
    """
    chosen = choose(reduction, elements, None)
    x = x or next((name for name in chosen if name != y), next(iter(chosen)))
    y = y or next((name for name in chosen if name != x), x)
    for name in (x, y):
        if name not in chosen:
            raise NetphaseError("input", f"The chosen elements have no variable {name!r}, only {', '.join(chosen)}.")
    pairs = {e: (column, chosen[y][e]) for e, column in chosen[x].items() if e in chosen[y] and x != y}
    x_title = titled(reduction.study, x)
    y_title = titled(reduction.study, y)
    if not pairs:
        first = next(iter(chosen[x].values()))
        x_title = titled(reduction.study, x, symbol(reduction.variables[first]))
        pairs = {e: (first, column) for e, column in chosen[y].items() if column != first or len(chosen[y]) == 1}
    drawn = list(pairs)[:: -(-len(pairs) // MOST_CURVES)]
    columns = [column for element in drawn for column in pairs[element]]
    sample = partial(evaluate, reduction.orbit_at, columns=columns, width=len(reduction.variables))
    theta, values = with_edges(sample, phases(reduction.mesh, 2000), reduction.mesh)
    data, labels = [], element_labels(reduction.study)
    for element, (across, up) in zip(drawn, values.T.reshape(len(drawn), 2, -1), strict=True):
        kept = np.union1d(extremes(across, 400), extremes(up, 400))
        name, meta = element_name(labels, element), {"role": "portrait", "element": element}
        sides = zip((x, y), pairs[element], (across[kept], up[kept]), strict=True)
        turns = [wraps(side) for v, column, side in sides if is_angle(reduction, v, int(reduction.elements[column]))]
        gaps = np.unique(np.concatenate([kept[:0], *turns]))
        broken = np.insert(across[kept], gaps, np.nan), np.insert(up[kept], gaps, np.nan)
        loop = line(*broken, name, element_line(element, style), legendgroup=str(element), meta=meta)
        data.append({**loop, "customdata": np.insert(theta[kept], gaps, theta[kept][gaps])})
    colours = [element_colour(element, style.dark) for element in drawn]
    origin = {"x": values[0, 0::2], "y": values[0, 1::2], "marker": {"color": colours, "size": 7 * style.scale}}
    quiet = {"showlegend": False, "hoverinfo": "skip", "meta": {"role": "origin"}}
    data.append({"type": "scatter", "mode": "markers", **origin, **quiet})
    if len(drawn) < len(pairs):
        x_title += f"  ({len(drawn)} of {len(pairs):,} elements)"
    layout = {"xaxis": axis(x_title, style), "yaxis": axis(y_title, style), "legend": legend(style, "element")}
    return finish(data, {**layout, "showlegend": 1 < len(drawn) <= 12}, style)


def spectrum(reduction: Reduction, selected: int | None = None, *, style: Style = LIGHT) -> go.Figure:
    """The Floquet exponents in the complex plane. Each point's `customdata` is its mode."""
    exponents = reduction.exponents
    modes = range(len(exponents))
    colours = [style.muted if m == 0 else element_colour(2 if m == selected else 1, style.dark) for m in modes]
    across, x_axis = _decay_axis(exponents.real, escape(with_unit(reduction.study, "Re λ", rate=True)), style)
    shapes = ["triangle-left" if np.isneginf(exponents[m].real) else "circle" for m in modes[1:]]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": across.tolist(),
        "y": exponents.imag.tolist(),
        "customdata": list(modes),
        "marker": {
            "color": colours,
            "size": [(14 if m == selected else 9) * style.scale for m in modes],
            "symbol": ["diamond", *shapes],
            "opacity": 0.9,
            "line": {"color": style.paper, "width": 1},
        },
        "hovertemplate": "mode %{customdata}: %{text}<extra></extra>",
        "text": [f"{z.real:.5g}" + (f" {z.imag:+.5g} i" if z.imag else "") for z in exponents],
        "meta": {"role": "spectrum"},
    }
    half = reduction.omega / 2
    strip = {"range": [-1.15 * half, 1.15 * half], "tickvals": [-half, 0, half], "ticktext": ["−ω/2", "0", "ω/2"]}
    layout = {"xaxis": x_axis, "yaxis": axis("Im λ", style, **strip), "showlegend": False}
    return finish([points], layout, style)


def _decay_axis(rates: Floats, title: str, style: Style) -> tuple[Floats, Json]:
    """A rate of minus infinity, which a reset can give, gets a tick of its own to the left of all others."""
    finite = np.isfinite(rates)
    known, x_axis = _finite_axis(rates[finite], title, style)
    if finite.all():
        return known, x_axis
    least = float(known.min()) if finite.sum() > 1 else 0.0
    edge = 1.3 * least if least < 0 else -1.0
    ticks = x_axis.get("tickvals") or sorted({0.0, float(f"{least:.2g}")})
    texts = x_axis.get("ticktext") or [_signed(tick) for tick in ticks]
    kept = [(tick, text) for tick, text in zip(ticks, texts, strict=True) if tick >= 1.15 * least]
    across = np.full(len(rates), edge)
    across[finite] = known
    return across, x_axis | {"tickvals": [edge, *(at for at, _ in kept)], "ticktext": ["−∞", *(t for _, t in kept)]}


def _signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def _finite_axis(rates: Floats, title: str, style: Style) -> tuple[Floats, Json]:
    """Where rates span decades the axis turns logarithmic away from 0, or the slow modes would hide each other."""
    sizes = np.abs(rates[1:][rates[1:] != 0])
    if not len(sizes) or sizes.max() < 30 * sizes.min():
        return rates, axis(title, style, zeroline=True)
    first, last = round(np.log10(sizes.min())), round(np.log10(sizes.max()))
    ticks = np.append(0, -(10.0 ** np.arange(first, last + 1, 1 + (last - first) // 6)))
    unit = 10.0**first / 2
    labels = {"tickvals": np.arcsinh(ticks / unit).tolist(), "ticktext": list(map(_signed, ticks))}
    return np.arcsinh(rates / unit), axis(f"{title}, logarithmic away from 0", style, zeroline=True, **labels)
