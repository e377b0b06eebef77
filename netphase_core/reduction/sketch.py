"""The trajectory that goes with a refusal."""

import numpy as np

from netphase_core.errors import Kind, Trajectory
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.reduction.transient import Transient

_SHOWN_VARIABLES = 40
_WITHIN_STEP = np.vander([-1, -0.5, 0, 0.5], 8, increasing=True)


def sketch(run: Transient, kind: Kind) -> Trajectory | None:
    """The start of a run that dies or blows up, or else how it goes on."""
    model, from_start = run.model, kind in ("equilibrium", "divergence")
    stepper = free_stepper(model, 1e-6, Monitor(run.monitor.progress))
    floor = 1e-3 * np.where(model.initial == 0, np.minimum(run.scales.size, 1.0), np.abs(model.initial))
    state, steps = model.initial if from_start else run.state, min(600, max(60, 1_000_000 // model.size))
    flow = stepper.run(state, 0.0, problems.FOREVER, floor if from_start else run.scales.floor, "pieces", steps)
    if not len(flow.record):
        return None
    states = (_WITHIN_STEP @ flow.record[:, :, :_SHOWN_VARIABLES]).reshape(4 * len(flow.record), -1)
    times = (flow.times[:-1, None] + np.diff(flow.times)[:, None] * np.arange(4) / 4).ravel()
    # Past these ends the plot would be one flat line.
    if kind == "equilibrium":
        away = (np.abs(states - states[-1]) / (np.ptp(states, axis=0) + 1e-300)).max(axis=1)
        kept = times <= 1.2 * times[np.flatnonzero(away > 1e-3).max(initial=1)]
    else:
        kept = np.maximum.accumulate(np.abs(states).max(axis=1)) < 1e3 * max(np.abs(state).max(), 1.0)
    kept[:4] = True
    return Trajectory(times[kept] + (0.0 if from_start else run.time), states[kept], model.variables[:_SHOWN_VARIABLES])
