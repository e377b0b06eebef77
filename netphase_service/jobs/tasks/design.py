"""The Design step: every chosen method's waveform and Gamma."""

from dataclasses import dataclass, replace
from typing import Any

from netphase_core import Reduction, Waveform
from netphase_core.control.defaults import with_defaults
from netphase_core.control.design import design_all
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_core.figures.design import plain_gamma, plain_waveforms
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_service.exports import tables
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.rhythm import reduced
from netphase_service.page.outline import briefly_labelled, chosen_methods
from netphase_service.page.plots import BLANK, Plot, shown
from netphase_service.page.request import Json, Request


@dataclass(frozen=True, eq=False)
class Designs:
    reduction: Reduction
    waveforms: list[Waveform]
    refusals: dict[str, NetphaseError]


def designs(request: Request, context: Context) -> Designs:
    """One method may be refused and the others stand."""
    study, chosen = request.study, chosen_methods(request)
    needs_isf = any(TABLE[method].needs_isf for method in chosen)
    reduction = context.reduction(study) if needs_isf else reduced(study, context)
    waveforms, refusals = design_all(reduction, study.forcing, chosen, context.progress)
    return Designs(reduction, list(waveforms.values()), refusals)


def design(payload: Json, context: Context) -> Json:
    request = Request(payload)
    made, style = designs(request, context), request.style
    waveforms = made.waveforms
    plots = {
        "waveforms-plot": Plot(
            lambda: plain_waveforms(waveforms, style, request.study),
            lambda: tables.waveforms(waveforms, study=request.study),
        ),
        "gamma-plot": Plot(lambda: plain_gamma(waveforms, style), lambda: tables.gamma(waveforms)),
    }
    notes = [note for note in summary.notes(made.reduction, *waveforms) if note not in made.reduction.notes]
    more = {
        "rows": list(map(_row, waveforms)),
        "refusals": made.refusals,
        "notes": notes,
        "facts": _facts(made.reduction),
    }
    return shown(request, plots if waveforms else dict.fromkeys(plots, BLANK), **more)


def _row(waveform: Waveform) -> Json:
    return {
        "method": waveform.method,
        "stability": waveform.stability,
        "range": waveform.locking_range,
        "stable": sum(point.stable for point in waveform.fixed_points),
        "peak": waveform.peak,
        "mean": waveform.mean,
        "cost": summary.cost(waveform),
    }


def settings(payload: Json, context: Context) -> Json:
    return _facts(reduced(Request(payload).study, context))


def _facts(reduction: Reduction) -> Json:
    """The values that stand in for settings left empty, and slider ranges that suit this cycle."""
    study = reduction.study
    used = with_defaults(reduction, study.forcing)
    # Without the user's own values, so that no slider's range moves as it is dragged.
    usual: Any = with_defaults(reduction, replace(study.forcing, power=None, detuning=0.0, penalty_weight=None))
    driven = set(used.elements)
    columns = zip(reduction.variables, reduction.elements, strict=True)
    states = dict.fromkeys(name.rpartition("_")[0] for name, element in columns if element in driven)
    reach = float(f"{reduction.omega / 5:.1g}")
    return {
        "forcing": forcing_table(used),
        "variables": briefly_labelled(study, states),
        "power": _decades(usual.power, 2, 4),
        "weight": _decades(usual.penalty_weight or 1.0, 3, 3),
        "detuning": [-reach, reach],
    }


def _decades(centre: float, below: int, above: int) -> list[float]:
    middle = int(f"{centre:.0e}".partition("e")[2])
    return [float(f"1e{middle - below}"), float(f"1e{middle + above}")]
