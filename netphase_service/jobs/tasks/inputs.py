"""The Design step's best elements, locked state and uploaded input."""

import netphase_core as npc
from netphase_core import figures
from netphase_core.analyses.base.entry import Question
from netphase_core.analyses.rank import best_sets, ranking_table
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_core.formats.samples import read_input
from netphase_core.progress import part
from netphase_core.study.custom import custom_table
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_service.exports.locked import locked_table
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.design import designs, settings
from netphase_service.jobs.tasks.rhythm import reduced
from netphase_service.page.outline import chosen_methods
from netphase_service.page.plots import BLANK, Plot, shown
from netphase_service.page.request import Json, Request
from netphase_service.page.uploads import content

_LISTED = 6


def rank(payload: Json, context: Context) -> Json:
    request = Request(payload)
    study, method = request.study, request.view.choice("rank_method", tuple(TABLE), "phase")
    size = request.view.whole("rank_size", 1, MAX_ELEMENTS, 1)
    reduction = context.reduction(study) if method == "penalty" else reduced(study, context)
    found = npc.rank(reduction, study.forcing, method, size=size, progress=context.progress)
    plot = Plot(lambda: figures.ranking(found, style=request.style), lambda: ranking_table(found, Question(study, {})))
    more = {
        "choices": best_sets(found, _LISTED),
        "exact": found.exact,
        "tints": (found.merit / found.merit.max()).round(3).tolist(),
        "notes": found.notes,
        "facts": settings(payload, context),
    }
    return shown(request, {"rank-plot": plot}, **more)


def locked(payload: Json, context: Context) -> Json:
    request = Request(payload)
    # Feedback has no part in this, which needs saying only if it is all that was chosen.
    methods = [method for method in chosen_methods(request) if method != "feedback"] or ["feedback"]
    made = designs(Request({**payload, "view": {"methods": methods}}), context)
    states, rows, refusals = {}, [], dict(made.refusals)
    for k, waveform in enumerate(made.waveforms):
        progress = part(context.progress, k / len(made.waveforms), (k + 1) / len(made.waveforms))
        try:
            states[waveform.method] = state = npc.locked_state(made.reduction, waveform, progress=progress)
        except NetphaseError as error:
            refusals[waveform.method] = error
            continue
        errors = {"mean": state.mean_error, "whole": state.whole_period_error}
        rates = {"stability": state.stability, "predicted": waveform.stability}
        rows.append({"method": waveform.method, **errors, **rates, "shift": waveform.shift or None})
    plot = Plot(lambda: figures.locked_states(states, style=request.style), lambda: locked_table(states))
    more = {"rows": rows, "refusals": refusals, "facts": settings(payload, context)}
    return shown(request, {"locked-plot": plot if states else BLANK}, **more)


def samples(payload: Json, context: Context) -> Json:
    upload = Request(payload).args
    custom, notes = read_input(content(upload), upload.text("name", longest=1000))
    return {"custom": custom_table(custom), "say": " ".join([f"Read {len(custom.samples or ()):,} samples.", *notes])}
