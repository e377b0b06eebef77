"""Variables against time: a plain time course, and what a network did when it had no cycle."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from netphase_core.analyses.trace import Trace, chosen_names, course_table
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError, Trajectory
from netphase_core.figures.canvas import Canvas, axis, legend, line
from netphase_core.figures.panels import MOST_PANELS, caption, element_name, selection, share, short
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.sampling import liveliest, thin
from netphase_core.figures.style import LIGHT, Style, element_line, escape
from netphase_core.study.labels import element_labels, with_unit
from netphase_core.study.schema import Study

_MOST_LINES = 12  # in one panel


def time_course(trace: Trace, *, variables: Sequence[str] | None = None, style: Style = LIGHT) -> go.Figure:
    """A panel for each of `variables`, which may name helpers too. By default, the states that change most."""
    columns = dict(zip(trace.variables, trace.states.T, strict=True))
    if variables is not None or not columns:
        columns |= trace.outputs
    return _over_time(trace.study, trace.times, columns, variables, MOST_PANELS, style, "course")


def refused(trajectory: Trajectory, *, study: Study | None = None, style: Style = LIGHT) -> go.Figure:
    """The trajectory that a refusal carries. The study gives the time unit and the authors' names."""
    finite = np.isfinite(trajectory.states).all(axis=1)
    columns = dict(zip(trajectory.variables, trajectory.states[finite].T, strict=True))
    figure = _over_time(study, trajectory.times[finite], columns, None, 4, style, "trajectory")
    return figure.update_layout(showlegend=False)


def _over_time(
    study: Study | None,
    times: Floats,
    columns: dict[str, Floats],
    variables: Sequence[str] | None,
    most: int,
    style: Style,
    role: str,
) -> go.Figure:
    by_name: dict[str, dict[int, Floats]] = {}
    for column, values in columns.items():
        name, _, number = column.rpartition("_")
        name, element = (name, int(number)) if name and number.isdecimal() else (column, 1)
        by_name.setdefault(name, {})[element] = np.where(np.isfinite(values), values, np.nan)
    for name in variables or ():
        if name not in by_name:
            known = ", ".join(list(by_name)[:8])
            raise NetphaseError("input", f"There is no variable or helper {name!r} to draw. Try one such as {known}.")
    blocks = {name: np.column_stack(list(by_name[name].values())) for name in variables or by_name}
    names = list(blocks) if variables else selection({name: _change(block) for name, block in blocks.items()}, most)
    title = escape(with_unit(study, "time")) + share(len(names), len(blocks), "variables")
    canvas = Canvas(axis(title, style), [1] * len(names), style)
    labels = element_labels(study)
    for name in names:
        elements, block, lines = list(by_name[name]), blocks[name], []
        for k in liveliest(np.nan_to_num(block), _MOST_LINES) if len(times) else ():
            label, stroke = element_name(labels, elements[k]), element_line(elements[k], style)
            meta = {"role": role, "variable": name, "element": elements[k]}
            lines.append(line(*thin(times, block[:, k], 1500), label, stroke, legendgroup=str(elements[k]), meta=meta))
        canvas.panel(axis(short(name), style), lines, caption(study, name, elements[0]))
    several = len({element for name in names for element in by_name[name]}) > 1
    return canvas.figure(showlegend=several or bool(labels), legend=legend(style, "element"))


def _change(block: Floats) -> float:
    """How far the values travel, in units of their own size, so that a rhythm counts for more than a drift."""
    known = np.nan_to_num(block)
    scaled = known / np.maximum(np.abs(known).max(axis=0, initial=0.0), 1e-300)
    return float(np.abs(np.diff(scaled, axis=0)).sum(axis=0).max())


FIGURES = Figures(
    lambda result, question, **look: time_course(result, variables=chosen_names(question) or None, **look),
    (Plot("time-course", "Time course", "The model as it is written, from its initial state.", course_table),),
)
