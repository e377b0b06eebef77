"""From a study to its stable cycle, in as few variables as the cycle needs."""

from dataclasses import replace

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model, narrowed
from netphase_core.model.frame import Frame
from netphase_core.reduction import refusals
from netphase_core.reduction.settle import NotConservedError, StableCycle, settle
from netphase_core.reduction.simplify import Plan, first_plan, frame_notes, make_frame, with_pilot_run
from netphase_core.reduction.transient import Transient
from netphase_core.study.schema import Study

_WIDEST = 1500  # variables in a last search for totals across elements


def prepare(study: Study, monitor: Monitor) -> tuple[Plan, Frame | None]:
    plan = first_plan(study)
    frame = make_frame(plan)
    model = plan.model
    steep = np.bincount(model.columns, ~np.isfinite(problems.jacobian_entries(model, model.initial)), model.size) > 0
    if steep.any() or (frame is not None and len(frame.conserved)):
        plan = with_pilot_run(plan, monitor)
        # A drug that is absent stays at 0, where a Hill term's slope may be infinite.
        unmoved = (plan.states == model.initial).all(axis=0)
        plan = replace(plan, still=steep & unmoved & ~unmoved.all())
        frame = make_frame(plan)
    return plan, frame


def find_cycle(study: Study, monitor: Monitor) -> tuple[Model, StableCycle]:
    """The narrowed model, and its cycle."""
    plan, frame = prepare(study, monitor)
    first: NetphaseError | None = None
    for _ in range(10):
        model, notes = narrowed(plan.model, frame), frame_notes(plan, frame)
        if not model.size:
            raise refusals.motionless(plan.model)
        run = Transient(model, model.initial, monitor)
        try:
            stable = settle(run)
        except NotConservedError as error:
            plan = replace(plan, states=np.concatenate([plan.states, error.states]), still=plan.still & False)
            frame = make_frame(plan)
        except NetphaseError as error:
            error.details |= {"notes": list(notes)} if notes else {}
            # What is left may well rest once a phase that winds is taken out.
            first = error if first is None or (error.kind == "equilibrium" and "angles" not in first.details) else first
            if (retry := _without_obstacles(plan, run, error)) is None:
                raise first from None
            plan, frame = retry
        else:
            return model, replace(stable, notes=(*notes, *stable.notes))
    raise first or NetphaseError(
        "unresolved",
        "Some variables keep their values, or their total, in one part of the run and not in the next. "
        "Start nearer to the rhythm.",
    )


def _without_obstacles(plan: Plan, run: Transient, error: NetphaseError) -> tuple[Plan, Frame | None] | None:
    """A plan without the variables that may have kept a rhythm from being an isolated cycle, if there are any."""
    if error.kind not in ("neutral", "divergence", "aperiodic") or run.last is None:
        return None
    model, states = run.model, run.last.states[len(run.last.states) // 2 :]
    kept = np.arange(model.size) if model.frame is None else model.frame.kept
    wider = replace(plan, states=states if model.frame is None else model.frame.whole(states), widest=_WIDEST)
    trials = []
    if error.kind == "neutral":
        still = plan.still.copy()
        still[kept] = (states == states[0]).all(axis=0) & ~problems.rates(model, states[-2000:]).any(axis=0)
        restarted = replace(plan.model, initial=wider.states[-1])  # a reset may have set them on the way
        trials += [wider, replace(wider, model=restarted, still=still), replace(plan, flagged=True)]
    trials.append(replace(plan, dropped=plan.dropped | plan.dependencies.passengers))
    if "multiplier" in error.details:  # the parts have one period, as two copies of a cell do
        trials.append(replace(plan, dropped=plan.dropped | plan.dependencies.apart))
    for trial in trials:
        if (frame := make_frame(trial)) is not None and 0 < _freedom(frame) < _freedom(model.frame, model.size):
            return trial, frame
    return None


def _freedom(frame: Frame | None, size: int = 0) -> int:
    return size if frame is None else len(frame.kept) - len(frame.flags)
