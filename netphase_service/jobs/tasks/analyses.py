"""The job of each analysis in the core's table.

A payload has `study` (a document), `analysis` (a name), `options` (values by name) and, for an input, `method`.
"""

from dataclasses import replace
from typing import Any

from netphase_core.analyses import analysis_named
from netphase_core.analyses.base.entry import Analysis, Json, Setup
from netphase_core.analyses.base.options import Offer, with_offers
from netphase_core.study import fields
from netphase_core.study.document import from_document
from netphase_service.jobs.reductions import modes_for
from netphase_service.jobs.task import Context, Task, now_and_then


def analyse(payload: Json, context: Context) -> Any:
    """The result. A map gives partial ones as it fills in."""
    analysis, setup = _read(payload, context)
    values = with_offers(setup.values, analysis.offers(setup))
    return analysis.run(replace(setup, values=values, watch=now_and_then(context)))


def offers(payload: Json, context: Context) -> dict[str, Offer]:
    """What the controls offer for this study, by option."""
    analysis, setup = _read(payload, context)
    return dict(analysis.offers(setup))


def _read(payload: Json, context: Context) -> tuple[Analysis[Any], Setup]:
    analysis = analysis_named(payload.get("analysis"))
    names = [option.name for option in analysis.controls if not option.redraws]
    values = analysis.checked(fields.table(payload.get("options", {}), "options", names))
    method = payload.get("method") if analysis.needs == "input" else values.get("method")
    return analysis, Setup(
        from_document(payload.get("study", {})),
        values,
        method or "phase",
        lambda study, isf: context.reduction(study, modes=modes_for(study, isf)),
        context.progress,
        context.map,
    )


ANALYSE, OFFERS = Task(analyse), Task(offers, quick=True)
