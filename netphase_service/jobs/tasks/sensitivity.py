"""The Sensitivity step: the PSF, an ISF, and kicks to the full network."""

from typing import Any, Literal

import numpy as np

from netphase_core import Reduction, figures
from netphase_core.figures.sampling import evaluate
from netphase_core.reduction.kick import kick
from netphase_core.reduction.main_variables import main_variable, main_variables, variable_names
from netphase_service.exports import tables
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.rhythm import elements_on_view, reduced
from netphase_service.page.edits import locate
from netphase_service.page.outline import firsts, labelled
from netphase_service.page.plots import BLANK, Plot, shown
from netphase_service.page.request import Json, Request

_KICKS_A_ROUND = 16
_MOST_MODES = 200  # listed


def _selection(request: Request, reduction: Reduction) -> dict[str, Any]:
    return {
        "elements": elements_on_view(request),
        "variables": request.view.among("variables", variable_names(reduction)) or [main_variable(reduction)],
        "view": request.view.choice("drawn_as", ("auto", "curves", "heatmap"), "auto"),
        "style": request.style,
    }


def psf(payload: Json, context: Context) -> Json:
    request = Request(payload)
    reduction = reduced(request.study, context)
    selection = _selection(request, reduction)
    columns = [k for k, name in enumerate(reduction.variables) if name.rpartition("_")[0] in selection["variables"]]
    theta = np.linspace(0, 2 * np.pi, 512 if len(columns) <= 200 else 96, endpoint=False)
    squares = np.mean(evaluate(reduction.psf_at, theta, columns, len(reduction.variables)) ** 2, axis=0)
    sizes = np.sqrt(np.bincount(np.asarray(reduction.elements)[columns], squares, firsts(request.study)[-1])[1:])
    # A disc's area is then in proportion to the sensitivity.
    radii = np.sqrt(sizes / (sizes.max() or 1)).round(2).tolist()
    plot = Plot(lambda: figures.psf(reduction, **selection), lambda: tables.psf(reduction))
    return shown(request, {"psf-plot": plot}, sizes=radii)


def isf(payload: Json, context: Context) -> Json:
    request = Request(payload)
    reduction = context.reduction(request.study)
    if len(reduction.exponents) < 2:
        return shown(request, {"isf-plot": BLANK}, exponents=[], multiplicity=0)
    mode = next(iter(request.view.among("mode", range(1, len(reduction.exponents)))), 1)
    part: Literal["parts", "modulus"] = request.view.choice("part", ("parts", "modulus"), "parts")
    plot = Plot(
        lambda: figures.isf(reduction, mode, part=part, **_selection(request, reduction)),
        lambda: tables.isf(reduction, mode),
    )
    exponents = [complex(exponent) for exponent in reduction.exponents[1 : _MOST_MODES + 1]]
    # The reduction's own notes speak for mode 1.
    multiplicity = reduction.multiplicity(mode) if mode > 1 else 1
    return shown(request, {"isf-plot": plot}, exponents=exponents, multiplicity=multiplicity)


def kicks(payload: Json, context: Context) -> Json:
    request = Request(payload)
    study, view = request.study, request.view
    reduction = reduced(study, context)
    elements = list(dict.fromkeys(map(int, reduction.elements)))
    element = next(iter(view.among("kick_element", elements)), elements[0])
    own, main = variable_names(reduction, element), main_variables(study)[locate(study, element)[0]]
    variable = next(iter(view.among("kick_variable", own)), main if main in own else own[0])
    column = reduction.index(element, variable)
    orbit = evaluate(reduction.orbit_at, np.linspace(0, 2 * np.pi, 257), [column], len(reduction.variables))
    reach = float(f"{np.ptp(orbit) / 2 or 1:.1g}")
    round_phases = np.arange(24) * np.pi / 12
    keenest = round_phases[
        np.abs(evaluate(reduction.psf_at, round_phases, [column], len(reduction.variables))).argmax()
    ]
    theta, size = view.number("kick_phase", float(keenest)), view.number("kick_size", reach / 100)
    count = _KICKS_A_ROUND if view.raw("kick_round") is True else 1
    made = []
    # The chosen phase comes last, which the figure marks.
    for k, at in enumerate((theta + 2 * np.pi * np.arange(1, count + 1) / count) % (2 * np.pi)):
        context.progress(k / count, "Kicking the full network")
        made.append((float(at), size, kick(reduction, column, float(at), size) if size else 0.0))
    plot = Plot(
        lambda: figures.kicks(reduction, column, made, style=request.style),
        lambda: tables.kicks(reduction, column, made),
    )
    facts = {"size": size, "range": [-reach, reach], "variable": variable, "variables": labelled(study, own)}
    facts["phase"] = theta
    predicted = float(reduction.psf_at(theta)[column]) * size
    return shown(request, {"kick-plot": plot}, facts=facts, measured=made[-1][2], predicted=predicted)
