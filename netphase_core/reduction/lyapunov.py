"""Whether nearby runs part: the largest Lyapunov exponent, by the linear flow along a run."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import PAUSED
from netphase_core.integrate.stepper import free_stepper
from netphase_core.reduction.cycle import Precision, make_cycle
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Transient

_PRECISION = Precision(orbit=1e-11, linear=1e-6, condition=1e4)
_ROUGHER = 1e-9  # the tolerance of a twin run
_LEG = 100  # steps
_LEGS = 120, 400  # the least, and the most if work allows
_WORK = 4e8
_PARTS = 4
_E_FOLDS = 5.0  # in each part. Shear on a torus gives log 2 in the second, and less in the later ones


@dataclass(frozen=True)
class Divergence:
    exponent: float
    chaotic: bool  # a perturbation grew all along the run
    noisy: bool  # a run at another tolerance parted far sooner than that growth explains


def divergence(run: Transient) -> Divergence | None:
    """From where the run stands, which it does not move. None if the linear flow cannot be followed."""
    model, monitor, scales = run.model, run.monitor, run.scales
    fine, rough = (free_stepper(model, each, monitor) for each in (_PRECISION.orbit, _ROUGHER))
    state, started = run.state, monitor.work
    twin: Floats | None = state
    vector = scales.local(state) * np.random.default_rng(0).standard_normal(model.size) / np.sqrt(model.size)
    times, logs, noisy = [0.0], [0.0], False
    while len(logs) <= _LEGS[0] or (len(logs) <= _LEGS[1] and monitor.work - started < _WORK):
        flow = fine.run(state, 0.0, problems.FOREVER, scales.floor, "pieces", _LEG)
        if flow.status != PAUSED:
            return None
        # An event's jump belongs to the piece after it, so the leg ends before the last piece.
        last = len(flow.record) - 1
        span, path = (flow.times[last] + flow.times[last + 1]) / 2, make_cycle(flow, scales, _PRECISION)
        try:
            vector = LinearFlow(model, path, monitor).carry(vector[:, None], 0.0, span)[:, 0]
        except NetphaseError as error:
            if error.kind != "unresolved":
                raise
            return None
        state = flow.record[last, 0]
        length = float(np.linalg.norm(vector / scales.local(state)))
        if not 0 < length < np.inf:
            return None
        vector = vector / length
        times.append(times[-1] + span)
        logs.append(logs[-1] + np.log(length))
        if twin is not None:
            twin = rough.run(twin, 0.0, span, scales.floor, steps=100 * _LEG).state
            if not np.abs(difference(model, twin, state) / scales.size).max() < 0.03:
                twin, noisy = None, max(logs) < _E_FOLDS
    # The greatest length so far, since the length itself swings with the speed along the orbit.
    highs = np.maximum.accumulate(logs)[np.linspace(0, len(logs) - 1, _PARTS + 1).astype(int)]
    return Divergence(
        float(np.polyfit(np.array(times) / times[-1], logs, 1)[0] / times[-1]),
        bool(np.diff(highs).min() > _E_FOLDS),
        noisy,
    )
