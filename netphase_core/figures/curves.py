"""A function of phase with a column for each state variable, as curves or as heat maps."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from netphase_core import Reduction
from netphase_core.arrays import Floats, Numbers
from netphase_core.control.defaults import driven_columns
from netphase_core.errors import NetphaseError
from netphase_core.figures.canvas import Canvas, axis, colour_bar, legend, line, phase_axis
from netphase_core.figures.panels import MOST_PANELS, caption, element_name, selection, share, short
from netphase_core.figures.sampling import evaluate, liveliest, phases, thin, with_edges, wraps
from netphase_core.figures.style import Json, Style, element_line, escape
from netphase_core.study.labels import element_labels
from netphase_core.study.resolve import check_forcing

View = Literal["auto", "curves", "heatmap"]
Part = tuple[str, Callable[[Numbers], Floats]]  # a label with {} for the variable, and what to draw

MOST_CURVES = 24  # elements; past this, "auto" draws a heat map
_MOST_FORCED_CURVES = 100
_MOST_ROWS = 300


def choose(
    reduction: Reduction, elements: Sequence[int] | None, variables: Sequence[str] | None
) -> dict[str, dict[int, int]]:
    """For each variable's name, the column of each chosen element that has it."""
    wanted = None if elements is None else set(elements)
    found: dict[str, dict[int, int]] = {}
    for column, (variable, element) in enumerate(zip(reduction.variables, reduction.elements, strict=True)):
        name = variable.rpartition("_")[0]
        if (wanted is None or element in wanted) and (variables is None or name in variables):
            found.setdefault(name, {})[int(element)] = column
    if not found:
        raise NetphaseError("input", "None of the chosen elements has any of the chosen variables. Choose others.")
    return found


def is_angle(reduction: Reduction, name: str, element: int) -> bool:
    groups = reduction.study.groups
    return name in groups[int(np.searchsorted(np.cumsum([group.size for group in groups]), element))].angles


def over_phase(
    reduction: Reduction,
    curve: Callable[[Floats], Numbers],
    parts: Sequence[Part],
    elements: Sequence[int] | None,
    variables: Sequence[str] | None,
    view: View,
    style: Style,
    *,
    role: str,
) -> go.Figure:
    """One panel for each variable and part."""
    chosen = choose(reduction, elements, variables)
    names = list(chosen) if variables is not None or len(chosen) <= MOST_PANELS else _leading(reduction, chosen)
    count = max(len(chosen[name]) for name in names)
    as_map = view == "heatmap" or (view == "auto" and count > MOST_CURVES)
    columns = [column for name in names for column in chosen[name].values()]
    sample = partial(evaluate, curve, columns=columns, width=len(reduction.variables))
    if as_map or count > MOST_CURVES:
        values = sample(theta := phases(reduction.mesh, 128, 128))
    else:
        theta, values = with_edges(sample, phases(reduction.mesh, 4000), reduction.mesh)
    blocks = np.split(values, np.cumsum([len(chosen[name]) for name in names])[:-1], axis=1)

    title = "phase θ" + _duration(reduction) + share(len(names), len(chosen), "variables")
    canvas = Canvas(phase_axis(title, style), [1] * (len(names) * len(parts)), style, theta=True)
    labels = element_labels(reduction.study)
    for name, block in zip(names, blocks, strict=True):
        for label, take in parts:
            meta = {"role": role, "variable": name}
            text, numbers = label.format(short(name)), list(chosen[name])
            words = caption(reduction.study, name, numbers[0])
            if as_map:
                rows = [element_name(labels, k, 14) for k in numbers] if labels else numbers
                canvas.panel(*heat_map(theta, take(block), rows, text, style, meta, signed=role != "orbit"), words)
            else:
                y_axis, traces = _curves(theta, take(block), numbers, labels, text, style, meta)
                for trace in traces:
                    if role == "orbit" and is_angle(reduction, name, trace["meta"]["element"]):
                        gaps = wraps(trace["y"])
                        trace |= {side: np.insert(trace[side], gaps, np.nan) for side in "xy"}
                canvas.panel(y_axis, traces, words)
    several = len({element for name in names for element in chosen[name]}) > 1
    return canvas.figure(showlegend=(several or bool(labels)) and count <= MOST_CURVES, legend=legend(style, "element"))


def _leading(reduction: Reduction, chosen: dict[str, dict[int, int]]) -> list[str]:
    """Of many variables: the origin's, the driven ones, and those that swing widest for their size."""
    firsts = [next(iter(columns.values())) for columns in chosen.values()]
    orbit = evaluate(reduction.orbit_at, phases(reduction.mesh, 128, 128), firsts, len(reduction.variables))
    swings = np.ptp(orbit, axis=0) / np.maximum(np.abs(orbit).max(axis=0), 1e-300)
    marked = [reduction.inner.leading]
    with suppress(NetphaseError):  # a forcing that cannot be applied is refused by the design
        marked += [reduction.variables[column] for column in driven_columns(reduction, check_forcing(reduction.study))]
    named = {variable.rpartition("_")[0] for variable in marked}
    merits = {name: np.inf if name in named else swing for name, swing in zip(chosen, swings.tolist(), strict=True)}
    return selection(merits, MOST_PANELS)


def _duration(reduction: Reduction) -> str:
    unit = reduction.study.time_unit
    return escape(f"  (2π is {reduction.period:.5g} {unit})") if unit else ""


def _curves(
    theta: Floats, values: Floats, elements: Sequence[int], labels: Sequence[str], label: str, style: Style, meta: Json
) -> tuple[Json, list[Json]]:
    drawn = liveliest(values, _MOST_FORCED_CURVES)
    traces = [
        line(
            *thin(theta, values[:, k]),
            element_name(labels, elements[k]),
            element_line(elements[k], style),
            legendgroup=str(elements[k]),
            meta={**meta, "element": elements[k]},
        )
        for k in drawn
    ]
    return axis(label + share(len(drawn), len(elements)), style), traces


def heat_map(
    theta: Floats,
    values: Floats,
    rows: Sequence[int] | Sequence[str],
    label: str,
    style: Style,
    meta: Json,
    *,
    signed: bool,
) -> tuple[Json, list[Json]]:
    """A y axis and a map with a row for each column of `values`, under its number or its escaped name."""
    drawn = liveliest(values, _MOST_ROWS)
    numbers = np.asarray(rows)[drawn]
    # Cell edges, not centres: plotly misplaces the cells of an uneven grid when it has to guess them.
    edges = np.concatenate([theta[:1], (theta[1:] + theta[:-1]) / 2, theta[-1:]])
    centred = signed and bool((values < 0).any())
    trace = {
        "type": "heatmap",
        "x": edges,
        "y": numbers,
        "z": np.ascontiguousarray(values[:, drawn].T, dtype=np.float32),
        **({"colorscale": style.diverging, "zmid": 0} if centred else {"colorscale": "Cividis"}),
        "colorbar": colour_bar(label, style),
        "hovertemplate": "%{y} at %{x:.3f}: %{z:.4g}<extra></extra>",
        "meta": meta,
    }
    named = isinstance(rows[0], str)
    ticks = {"type": "category"} if named else {"dtick": 1} if len(rows) <= 5 and np.ptp(numbers) < 8 else {}
    title = ("" if named else "element") + share(len(drawn), len(rows))
    return axis(title, style, autorange="reversed", showgrid=False, **ticks), [trace]
