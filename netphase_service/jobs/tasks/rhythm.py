"""The cycle: what the graph plays, the Rhythm step's plots, and the search for other rhythms."""

import base64
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from netphase_core import Reduction, figures
from netphase_core.errors import NetphaseError
from netphase_core.figures.sampling import evaluate
from netphase_core.reduction.main_variables import main_variable, moving_variables, variable_names
from netphase_core.reduction.search import jumped, other_rhythms
from netphase_core.study.document import to_document
from netphase_core.study.edit import with_initial
from netphase_core.study.schema import Study
from netphase_service.exports import tables
from netphase_service.jobs.task import Context
from netphase_service.page.outline import briefly_labelled, firsts, is_large, labelled
from netphase_service.page.plots import Plot, shown
from netphase_service.page.request import Json, Request


def reduced(study: Study, context: Context) -> Reduction:
    """The period and PSF, which on a large network must not wait for the ISF."""
    return context.reduction(study, modes=0 if is_large(study) else 1)


def elements_on_view(request: Request) -> list[int] | None:
    return request.view.among("elements", range(1, firsts(request.study)[-1])) or None


def cycle(payload: Json, context: Context) -> Json:
    request = Request(payload)
    reduction = reduced(request.study, context)
    return {
        "period": reduction.period,
        "omega": reduction.omega,
        "checks": [asdict(check) for check in reduction.checks],
        "notes": reduction.notes,
        "jump": _jump(request, reduction, context),
        "size": firsts(request.study)[-1] - 1,
        "time_unit": request.study.time_unit,
        "variables": labelled(request.study, variable_names(reduction)),
        "buttons": briefly_labelled(request.study, variable_names(reduction)),
        "main": main_variable(reduction),
        "frames": _frames(reduction),
        "initial": _initial(request.study, reduction.orbit_at(0.0), reduction.variables),
    }


def _initial(study: Study, state: np.ndarray, variables: Sequence[str]) -> list[Json]:
    """A state as each group's `initial`. Seven digits find the same rhythm again, and keep a link short."""
    rounded = np.array([float(f"{value:.7g}") for value in state])
    return [group.get("initial", {}) for group in to_document(with_initial(study, rounded, variables))["group"]]


def _jump(request: Request, reduction: Reduction, context: Context) -> str:
    if "before" not in request.temp:
        return ""
    try:
        before = reduced(Request({"study": request.temp.raw("before")}).study, context)
    except NetphaseError:
        return ""
    if before.variables != reduction.variables or not jumped(before, reduction):
        return ""
    periods = f"from {before.period:.5g} to {reduction.period:.5g}"
    return f"The network jumped to another rhythm: the period went {periods}. Undo brings the old one back."


def _frames(reduction: Reduction) -> str:
    """Each element's activity through the cycle, as one byte for each frame and element."""
    study, starts = reduction.study, firsts(reduction.study)
    theta = np.linspace(0, 2 * np.pi, 180 if starts[-1] <= 200 else 48, endpoint=False)
    column = {variable: k for k, variable in enumerate(reduction.variables)}
    levels = []
    for group, first, name in zip(study.groups, starts, moving_variables(reduction), strict=False):
        columns = [column.get(f"{name}_{element}", -1) for element in range(first, first + group.size)]
        values = np.where(np.array(columns) < 0, 0.0, evaluate(reduction.orbit_at, theta, columns, len(column)))
        values = -np.cos(values) if name in group.angles else values
        levels.append((values - values.min()) / (np.ptp(values) or 1))
    return base64.b64encode((255 * np.hstack(levels)).round().astype(np.uint8).tobytes()).decode()


def rhythm(payload: Json, context: Context) -> Json:
    request = Request(payload)
    reduction, style = reduced(request.study, context), request.style
    elements = elements_on_view(request)
    main = next(iter(request.view.among("variable", variable_names(reduction))), main_variable(reduction))
    other = next(iter(request.view.among("against", variable_names(reduction))), None)
    size = firsts(request.study)[-1] - 1
    # Of a large network the map shows all, so the traces show a few.
    traced = elements or (None if size <= 24 else np.linspace(1, size, 10).round().astype(int).tolist())
    drawings = {
        "traces-plot": lambda: figures.traces(reduction, elements=traced, variables=[main], view="curves", style=style),
        "space-time-plot": lambda: figures.space_time(reduction, main, style=style),
        "portrait-plot": lambda: figures.portrait(reduction, main, other, elements=traced, style=style).update_layout(
            showlegend=False
        ),
    }
    return shown(request, {name: Plot(draw, lambda: tables.orbit(reduction)) for name, draw in drawings.items()})


def spectrum(payload: Json, context: Context) -> Json:
    request = Request(payload)
    reduction = context.reduction(request.study)
    mode = next(iter(request.view.among("mode", range(1, len(reduction.exponents)))), 1)
    plot = Plot(lambda: figures.spectrum(reduction, mode, style=request.style), lambda: tables.spectrum(reduction))
    return shown(request, {"spectrum-plot": plot})


def search(payload: Json, context: Context) -> Json:
    request = Request(payload)
    starts = request.view.whole("starts", 1, 1000, 24)
    found = other_rhythms(request.study, starts=starts, progress=context.progress)
    rhythms = [
        {
            "period": r.period,
            "count": r.count,
            "exponent": complex(r.exponent),
            "initial": _initial(request.study, r.state, r.variables),
        }
        for r in found.rhythms
    ]
    return {"rhythms": rhythms, "misses": found.misses}
