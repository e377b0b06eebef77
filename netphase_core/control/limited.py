"""The best input that a real stimulator can give: within a peak limit, and of zero mean."""

from typing import Any

import numpy as np
from scipy import sparse

from netphase_core.control.banded_penalty import price
from netphase_core.control.convex import Constraint, Cubics, maximise
from netphase_core.control.fourier import Waves
from netphase_core.control.gamma import stability_of
from netphase_core.control.optimum import Goal, Shape, out_of_reach
from netphase_core.control.penalty import Penalty
from netphase_core.integrate.curve import Curve, gauss

_INTERVALS = 64
_ROUNDS = 30


def limited_optimum(goal: Goal, like: Curve, penalty: Penalty | None = None) -> Shape:
    """`like` is the optimum without the limits. The power is a bound here, since the limits may not let it be used."""
    space = Cubics(goal, like, _INTERVALS) if goal.harmonics is None else Waves(goal, goal.harmonics)
    gain, scale = -space.product(goal.z.derivative()), space.unit * np.sqrt(goal.z.mean_square())
    constraints = [Constraint("equal", space.product(goal.z)[None] / scale, -goal.detuning / scale)]
    worth, drives = np.abs(gain).sum(), 0
    if penalty is not None:  # the weighted drives of the amplitude are further unknowns, whose squares are the price
        drive = _drives(space, penalty, worth)
        drives = drive.shape[0]
        constraints.append(Constraint("equal", sparse.hstack([drive, -sparse.eye_array(drives)]), 0.0))
    gain = np.append(gain / worth, np.zeros(drives))
    for _ in range(_ROUNDS):
        found = maximise(gain, [*space.constraints(), *constraints], goal.monitor, squared=drives)
        if found is None or not space.tighten(found):
            break
    if found is None or not stability_of(goal.z, curve := space.curve(found)) > 0:
        raise out_of_reach(goal)
    return Shape(curve, notes=penalty.notes if penalty else ())


def _drives(space: Cubics | Waves, penalty: Penalty, worth: float) -> Any:
    if isinstance(space, Waves):
        values, axes = np.linalg.eigh(price(space.goal, penalty, space.highest) / worth)
        return sparse.csr_array((space.unit * np.sqrt(np.maximum(values, 0)) * axes).T)
    theta, weights = gauss(space.breaks)
    return penalty.drives(theta, np.sqrt(weights / worth)) @ space.sampler(theta)
