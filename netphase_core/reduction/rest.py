"""Equilibria: whether the network has come to one, and whether it would stay."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.kernels.steps import REACHED
from netphase_core.integrate.problems import jacobian, rates
from netphase_core.model.build import Model
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Stretch

_SOLVED_UP_TO = 400  # variables; past this a rest state is told from the run alone


@dataclass(frozen=True, eq=False)
class Rest:
    state: Floats
    growth: float | None  # the largest real part over the largest modulus of J's eigenvalues, if it is known


def nearest_rest(model: Model, state: Floats, size: Floats) -> Rest | None:
    """Newton's method on f = 0. Least squares allow for the line of equilibria of a conserved quantity."""
    if model.size > _SOLVED_UP_TO:
        return None
    for _ in range(25):
        matrix, rate = jacobian(model, state) * size / size[:, None], rates(model, state) / size
        if not (np.isfinite(matrix).all() and np.isfinite(rate).all()):
            return None
        change = np.linalg.lstsq(matrix, -rate, rcond=1e-13)[0]
        state = state + size * change
        if np.abs(change).max() < 1e-10:
            if (np.abs(rate) > 1e-8 * np.abs(matrix).sum(axis=1) + 1e-14 * np.median(np.abs(matrix).sum(axis=1))).any():
                return None
            values = np.linalg.eigvals(matrix)
            return Rest(state, float(values.real.max() / (np.abs(values).max() or 1.0)))
    return None


def resting(model: Model, stretch: Stretch, peak: Floats) -> Rest | None:
    size = np.maximum(peak, stretch.scales.size)
    state = stretch.states[-1]
    # The integrator reaches the end of time only by standing still.
    if stretch.status != REACHED and (stretch.is_firing or (stretch.extent(last=0.25) / size).max() > 1e-6):
        return None
    rest = nearest_rest(model, state, size)
    if rest is None:
        still = stretch.status == REACHED or (model.size > _SOLVED_UP_TO and len(stretch.times) > 700)
        return Rest(state, None) if still else None
    return rest if np.abs(difference(model, rest.state, state) / size).max() < 1e-5 else None
