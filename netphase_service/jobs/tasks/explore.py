"""The Explore step: maps that fill in as their points arrive."""

from __future__ import annotations

import time
from typing import Any

import netphase_core as npc
from netphase_core.analyses.tongue import even_detunings, even_powers
from netphase_core.analyses.weak_coupling.copies import TERMS, read_links
from netphase_core.control.methods import TABLE
from netphase_core.progress import saying
from netphase_core.study.limits import MAX_ELEMENTS, MAX_PERIODS
from netphase_core.study.parameter import Parameter, find_parameter, parameters, usual_range
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.rhythm import main_variable, names, reduced
from netphase_service.page.request import Json, Request, Values

# Below the library's limits: a shared server, and no more than a screen can show.
MOST_STARTS, MOST_SIDE, MOST_POINTS = 128, 61, 201
RATIOS = ("1:1", "1:2", "2:1", "1:3", "3:1", "2:3", "3:2", "1:4", "4:1", "3:4", "4:3")
_BETWEEN_VIEWS = 0.3  # seconds


def _how(context: Context) -> Json:
    last_view = 0.0

    def watch(so_far: Any) -> None:
        nonlocal last_view
        if time.monotonic() - last_view > _BETWEEN_VIEWS:
            last_view = time.monotonic()
            context.partial(so_far)

    return {"progress": context.progress, "watch": watch, "map_points": context.map}


def _optional(view: Values, key: str) -> float | None:
    return view.number(key) if key in view else None


def _designed(request: Request, context: Context) -> tuple[npc.Reduction, npc.Waveform]:
    study, method = request.study, request.view.choice("explore_method", tuple(TABLE), "phase")
    reduction = context.reduction(study) if method == "penalty" else reduced(study, context)
    progress = saying(context.progress, 0.0, "Designing the input")
    return reduction, npc.design(reduction, study.forcing, method=method, progress=progress)


def basins(payload: Json, context: Context) -> npc.Basins:
    request = Request(payload)
    starts = request.view.whole("basins_starts", 1, MOST_STARTS, 24)
    periods = request.view.whole("basins_periods", 1, MAX_PERIODS, 3000)
    return npc.basins(*_designed(request, context), starts, periods=periods, **_how(context))


def tongue(payload: Json, context: Context) -> npc.Tongue:
    request = Request(payload)
    view = request.view
    size, (n, m) = view.whole("tongue_size", 2, MOST_SIDE, 21), view.choice("tongue_ratio", RATIOS, "1:1").split(":")
    return npc.tongue(
        *_designed(request, context),
        (int(n), int(m)),
        size=size,
        detunings=even_detunings(None, _optional(view, "tongue_detuning"), size),
        powers=even_powers(_optional(view, "tongue_power"), size),
        periods=view.whole("tongue_periods", 1, MAX_PERIODS, 3000),
        **_how(context),
    )


def swept(request: Request) -> tuple[Parameter, Parameter]:
    """The parameter on view, for all elements and as it is to be swept."""
    study, view = request.study, request.view
    known = parameters(study)
    usual = [label for label in ("I", "scale") if label in known]
    label = [*view.among("sweep_parameter", list(known)), *usual, *known, ""][0]
    whole = find_parameter(study, label)
    if not whole.is_per_element or "sweep_element" not in view:
        return whole, whole
    return whole, find_parameter(study, f"{label}_{view.whole('sweep_element', 1, MAX_ELEMENTS)}")


def sweep(payload: Json, context: Context) -> npc.Sweep:
    request = Request(payload)
    view, parameter = request.view, swept(request)[1]
    low, high = usual_range(parameter.value)
    ends = view.number("sweep_from", low), view.number("sweep_to", high)
    points = view.whole("sweep_points", 2, MOST_POINTS, 41)
    return npc.sweep(reduced(request.study, context), parameter.label, *ends, points=points, **_how(context))


def pair(payload: Json, context: Context) -> npc.Pair:
    request = Request(payload)
    view, back = request.view, request.view.text("pair_back", longest=2000).strip()
    reduction = reduced(request.study, context)
    return npc.pair(
        reduction,
        read_links(view.text("pair_links", "1:1", 2000)),
        back=read_links(back) if back else None,
        terms=view.choice("pair_terms", TERMS, TERMS[0]),
        variable=next(iter(view.among("pair_variable", names(reduction))), main_variable(reduction)),
        strength=_optional(view, "pair_strength"),
        starts=view.whole("pair_starts", 1, MOST_STARTS, 12),
        periods=view.whole("pair_periods", 1, MAX_PERIODS) if "pair_periods" in view else None,
        **_how(context),
    )
