"""The Sensitivity step: the PSF, an ISF, and kicks to the full network."""

from typing import Any, Literal

import numpy as np
from dash import Output

from callbacks.changes import learn
from callbacks.jobs import Jobs
from callbacks.panels import panel_callback
from callbacks.plots import drawn
from callbacks.rhythm import elements_on_view, mode_on_view
from layouts import sensitivity as layout
from layouts.outline import labelled, locate
from layouts.panels import BLANK
from layouts.parts import exponent, notes
from layouts.state import Json, Page
from netphase_core import Reduction, figures
from netphase_core.figures.sampling import evaluate
from netphase_core.integrate.curve import uniform
from netphase_core.reduction.main_variables import main_variable, main_variables, variable_names
from netphase_core.study.elements import element_count
from netphase_service.exports import tables
from netphase_service.jobs.tasks.sensitivity import KICKS, WITH_MODE

_SELECTION = ("elements", "variables", "drawn_as")
_KICK = tuple(f"kick_{key}" for key in ("element", "variable", "phase", "size", "round"))
_KICKS_A_ROUND = 16
_MOST_MODES = 200  # listed


def _selection(page: Page, reduction: Reduction) -> dict[str, Any]:
    return {
        "elements": elements_on_view(page),
        "variables": page.view.among("variables", variable_names(reduction)) or [main_variable(reduction)],
        "view": page.view.choice("drawn_as", layout.DRAWN_AS, "auto"),
        "style": page.style,
    }


@panel_callback(
    "psf",
    Output("psf-plot", "figure"),
    Output({"type": "marks", "name": "psf"}, "data"),
    options=_SELECTION,
    data={"psf": lambda page, jobs: tables.psf(jobs.reduction(page.study))},
)
def psf(page: Page, jobs: Jobs) -> list[Any]:
    reduction = jobs.reduction(page.study)
    selection = _selection(page, reduction)
    columns = [k for k, name in enumerate(reduction.variables) if name.rpartition("_")[0] in selection["variables"]]
    theta = uniform(512 if len(columns) <= 200 else 96)
    squares = np.mean(evaluate(reduction.psf_at, theta, columns, len(reduction.variables)) ** 2, axis=0)
    sizes = np.sqrt(np.bincount(np.asarray(reduction.elements)[columns], squares, element_count(page.study) + 1)[1:])
    # A disc's area is then in proportion to the sensitivity.
    radii = np.sqrt(sizes / (sizes.max() or 1)).round(2).tolist()
    return [drawn(figures.psf(reduction, **selection)), {"sizes": radii, "caption": "size: sensitivity"}]


def _with_mode(page: Page, jobs: Jobs) -> tuple[Reduction, int]:
    reduction = jobs.reduction(page.study, isf=True)
    mode = mode_on_view(page, reduction)
    return reduction if mode == 1 else jobs.result(WITH_MODE, (page.study, mode)), mode


@panel_callback(
    "isf",
    Output("isf-plot", "figure"),
    Output("isf-notes", "children"),
    options=("mode",),
    redraws=(*_SELECTION, "part"),
    starts="on launch if large",
    data={"isf": lambda page, jobs: tables.isf(*_with_mode(page, jobs))},
)
def isf(page: Page, jobs: Jobs) -> list[Any]:
    reduction, mode = _with_mode(page, jobs)
    exponents = enumerate(reduction.exponents[1 : _MOST_MODES + 1], 1)
    learn(page, modes=[(k, f"{k}:  λ = {exponent(complex(value))}") for k, value in exponents])
    if len(reduction.exponents) < 2:
        return [BLANK, notes(["This rhythm has no amplitude mode that could be found, and so no ISF."])]
    part: Literal["parts", "modulus"] = page.view.choice("part", ("parts", "modulus"), "parts")
    repeats = reduction.multiplicity(mode) if mode > 1 else 1  # the reduction's own notes speak for mode 1
    said = [f"This exponent occurs {repeats} times, so this ISF is one of many in a subspace."] if repeats > 1 else []
    return [drawn(figures.isf(reduction, mode, part=part, **_selection(page, reduction))), notes(said)]


def _kicks(page: Page, jobs: Jobs) -> tuple[Reduction, int, list[tuple[float, float, float]], Json]:
    """The kicked column, each kick's phase, size and shift, and what stands in for fields that are left empty."""
    study, view, reduction = page.study, page.view, jobs.reduction(page.study)
    elements, width = list(dict.fromkeys(map(int, reduction.elements))), len(reduction.variables)
    element = view.one_of("kick_element", elements, elements[0])
    own, main = variable_names(reduction, element), main_variables(study)[locate(study, element)[0]]
    variable = view.one_of("kick_variable", own, main if main in own else own[0])
    column, round_phases = reduction.index(element, variable), np.arange(24) * np.pi / 12
    swing = np.ptp(evaluate(reduction.orbit_at, np.linspace(0, 2 * np.pi, 257), [column], width))
    reach = float(f"{swing / 2 or 1:.1g}")
    keenest = float(round_phases[np.abs(evaluate(reduction.psf_at, round_phases, [column], width)).argmax()])
    usual = {"variable": variable, "variables": labelled(study, own), "phase": keenest, "reach": reach}
    theta, step = view.number("kick_phase", keenest), view.number("kick_size", reach / 100)
    count = _KICKS_A_ROUND if view.raw("kick_round") is True else 1
    # The chosen phase comes last, which the figure marks.
    phases = ((theta + 2 * np.pi * np.arange(1, count + 1) / count) % (2 * np.pi)).tolist()
    shifts = jobs.result(KICKS, (study, column, phases, step))
    return reduction, column, [(at, step, shift) for at, shift in zip(phases, shifts, strict=True)], usual


@panel_callback(
    "kick",
    Output("kick-plot", "figure"),
    Output("kick-result", "children"),
    options=_KICK,
    starts="on launch if large",
    data={"kick": lambda page, jobs: tables.kicks(*_kicks(page, jobs)[:3])},
)
def kick(page: Page, jobs: Jobs) -> list[Any]:
    reduction, column, made, usual = _kicks(page, jobs)
    theta, step, shift = made[-1]
    words = layout.kick_result(shift, float(reduction.psf_at(theta)[column]) * step)
    learn(page, kick=usual)
    return [drawn(figures.kicks(reduction, column, made, style=page.style)), words]
