"""Finding the cycle, which every step waits for."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import ALL, Input, Output, State, callback, ctx, no_update

from callbacks.changes import learn
from callbacks.dependencies import children, inputs, states
from callbacks.jobs import Jobs, Unfinished
from callbacks.messages import empty_plot
from callbacks.panels import NETWORK, PANELS, panel_callback
from callbacks.plots import drawn
from layouts import cycle as layout
from layouts.outline import briefly_labelled, labelled
from layouts.parts import notes
from layouts.state import Json, Page
from netphase_core import Reduction, Study, figures
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.figures.sampling import evaluate
from netphase_core.integrate.curve import uniform
from netphase_core.reduction.main_variables import main_variable, moving_variables, variable_names
from netphase_core.study.document import from_document, to_document
from netphase_core.study.edit import with_initial
from netphase_core.study.elements import element_count, first_elements
from netphase_core.tables.data import Table
from netphase_service import jobs as pool
from netphase_service.exports import tables
from netphase_service.jobs.tasks.rhythm import JUMPED

_STORES = ("rhythm", "frames")
_PARTS = ("verdict", "badge", "cycle-notes", "jump", "refusal", "trajectory")
_ON_VIEW = {"on_view": State({"type": "poll", "name": ALL}, "id")}


def _outputs(**values: Any) -> list[Any]:
    return [values.get(key.removeprefix("cycle-"), no_update) for key in (*_STORES, *_PARTS)]


def _trajectory(page: Page, jobs: Jobs) -> Table:
    try:
        jobs.reduction(page.study)
    except NetphaseError as error:
        if error.trajectory is not None:
            return tables.trajectory(error.trajectory, page.study)
    raise empty_plot()


@panel_callback(
    "cycle",
    *(Output(store, "data") for store in _STORES),
    *children(*_PARTS),
    stores={**NETWORK, **inputs("look"), **states("facts", "rhythm", "change"), **_ON_VIEW},
    in_shell=True,
    data={"trajectory": _trajectory},
)
def cycle(page: Page, jobs: Jobs) -> list[Any]:
    if page.raw("study") != page.at("rhythm", "network"):
        _drop_hidden_jobs(page)
    try:
        study, reduction = page.study, jobs.reduction(page.study)
    except NetphaseError as error:
        raise Unfinished(pool.Status("failed", error=error), _refused(page, error)) from None
    except Unfinished as waiting:  # what was said of the last network does not hold for this one
        raise Unfinished(waiting.status, _outputs(verdict=[], badge=layout.badge(()))) from None
    names, gesture = variable_names(reduction), page.at("change", "gesture")
    variables = {"variables": labelled(study, names), "brief_variables": briefly_labelled(study, names)}
    learn(page, main=main_variable(reduction), **variables)
    initial = initial_of(study, reduction.orbit_at(0.0), reduction.variables)
    # A jump in mid-drag must stay said after the later answers, so only the next edit clears it.
    dragging = gesture and gesture == page.at("rhythm", "gesture")
    return _outputs(
        rhythm={"network": page.raw("study"), "initial": initial, "gesture": gesture},
        frames={"size": element_count(study), "levels": _frames(reduction)},
        verdict=layout.verdict(reduction.period),
        badge=layout.badge(reduction.checks),
        notes=notes(reduction.notes),
        jump=notes(_jump(page, jobs)) or (no_update if dragging else []),
    )


def _drop_hidden_jobs(page: Page) -> None:
    """A hidden panel's job goes on, for when the user comes back. One for an older study would hold up the new."""
    on_view = {poll.get("name") for poll in page.raw("on_view", ())}
    for name, panel in PANELS.items():
        if name not in on_view and (page.at("change", "opened") or "launch" not in panel.starts):
            Jobs(page.text("client"), name).cancel()


def _refused(page: Page, error: NetphaseError) -> list[Any]:
    path = error.trajectory
    return _outputs(
        frames=None,
        verdict=layout.verdict(None),
        badge=layout.badge(()),
        notes=[],
        jump=[],
        refusal=layout.refusal(error),
        trajectory=layout.trajectory(drawn(figures.refused(path, study=page.study, style=page.style))) if path else [],
    )


def _jump(page: Page, jobs: Jobs) -> list[str]:
    if not page.at("change", "followed"):
        return []
    if not (periods := jobs.result(JUMPED, (from_document(page.at("rhythm", "network")), page.study))):
        return []
    went = "from {:.5g} to {:.5g}".format(*periods)
    return [f"The network jumped to another rhythm: the period went {went}. Undo brings the old one back."]


def initial_of(study: Study, state: Floats, variables: Sequence[str]) -> list[Json]:
    """A state as each group's `initial`. Seven digits find the same rhythm again, and keep a link short."""
    rounded = [float(f"{value:.7g}") for value in state]
    return [group.get("initial", {}) for group in to_document(with_initial(study, rounded, variables))["group"]]


def _frames(reduction: Reduction) -> str:
    """Each element's activity through the cycle, as one byte for each frame and element."""
    study, starts = reduction.study, first_elements(reduction.study)
    theta = uniform(180 if starts[-1] <= 200 else 48)
    column = {variable: k for k, variable in enumerate(reduction.variables)}
    levels = []
    for group, first, name in zip(study.groups, starts, moving_variables(reduction), strict=False):
        columns = [column.get(f"{name}_{element}", -1) for element in range(first, first + group.size)]
        values = np.where(np.array(columns) < 0, 0.0, evaluate(reduction.orbit_at, theta, columns, len(column)))
        values = -np.cos(values) if name in group.angles else values
        levels.append((values - values.min()) / (np.ptp(values) or 1))
    return base64.b64encode((255 * np.hstack(levels)).round().astype(np.uint8).tobytes()).decode()


@panel_callback("checks", Output("checks", "children"), stores=NETWORK)
def checks(page: Page, jobs: Jobs) -> list[Any]:
    return [layout.checks_table(jobs.reduction(page.study).checks)]


@callback(
    Output("keep-alive", "disabled"),
    [Input("keep-alive", "n_intervals"), Input("launched", "data"), State("client", "data")],
    prevent_initial_call=True,
)
def keep_alive(ticks: int, launched: Json, client: str) -> bool:
    """The pool drops a job that nobody asks after, and a launched one must go on while its panel is not on view."""
    return not (any(launched.values()) if ctx.triggered_id == "launched" else pool.renew(client))
