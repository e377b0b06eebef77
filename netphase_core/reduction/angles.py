"""Variables that wind: those declared as angles must be so, and those that are not declared should be."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate.problems import jacobian_entries, rates
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model
from netphase_core.model.events import Flags

_RADIANS = 2000  # that a variable must have run through before it is said to wind


def is_periodic(model: Model, state: Floats, kind: int) -> bool:
    random, same = np.random.default_rng(0), model.kinds == kind
    points = state + (model.angles | same) * random.uniform(-np.pi, np.pi, (8, model.size))
    turns = random.integers(1, 4, points.shape)
    turns[::2] *= 5000  # in large units one turn would change too little to see
    here, there = rates(model, points), rates(model, points + 2 * np.pi * same * turns)
    terms = np.abs(jacobian_entries(model, points) * points[:, model.columns]).max(axis=0)  # whose rounding is noise
    noise = 1e-12 * np.bincount(model.rows, np.nan_to_num(terms, posinf=0.0), model.size)
    return not (np.abs(here - there) > 1e-6 * np.abs(here).max(axis=0) + noise).any()


def _fires_each_turn(model: Model, state: Floats, kind: int) -> bool:
    """A reset's condition must not tell one turn from the next, unless a reset itself takes the angle back."""
    same = model.kinds == kind
    if model.events is None or model.assigned[same].all():
        return True
    switchboard = Switchboard(model)
    points = state + same * np.random.default_rng(0).uniform(-3 * np.pi, 3 * np.pi, (32, model.size))
    conditions = model.events.conditions
    here, there = (switchboard.outputs(points + turn * same)[:, conditions] != 0 for turn in (0, 2 * np.pi))
    return bool((here == there).all())


def check_angles(model: Model, state: Floats) -> None:
    """Wrapping a variable that is no angle would give a wrong cycle that passes every other check."""
    for kind in np.unique(model.kinds[model.angles]):
        if not (is_periodic(model, state, kind) and _fires_each_turn(model, state, kind)):
            name = model.variables[int((model.kinds == kind).argmax())].rpartition("_")[0]
            raise NetphaseError(
                "input",
                f"angles: the equations change when {name} grows by 2 pi, so it is not an angle. Use it only "
                "through functions such as sin and cos, in the coupling and in resets too, or take it off the list.",
            )


def undeclared_angles(model: Model, times: Floats, states: Floats, suspects: Flags) -> list[int]:
    """A variable of each kind that has run steadily through many turns. A turn need not be 2 pi long."""
    found, distances = [], np.abs(states - states[0])
    for kind in np.unique(model.kinds[suspects & ~model.angles]):
        columns = np.flatnonzero(suspects & (model.kinds == kind))
        column = int(columns[distances[:, columns].max(axis=0).argmax()])
        radians = distances[:, column] / _radian(model, states[0], kind, distances[:, column].max())
        last = int(np.append(radians[:-1] > 100 * _RADIANS, True).argmax())  # far out, rounding spoils the run
        quarter, half, end = np.interp(times[last] * np.array([0.25, 0.5, 1]), times, states[:, column])
        if radians[last] > _RADIANS and abs(2 * (half - quarter) / (end - half) - 1) < 0.02:
            found.append(column)
    return found


def _radian(model: Model, state: Floats, kind: int, reach: float) -> float:
    """How far a kind of variable goes to swing a rate, if rates go on swinging however far it goes. Or else inf."""
    same, random = model.kinds == kind, np.random.default_rng(0)
    near, far = (state + same * random.uniform(-1, 1, (24, model.size)) * width for width in (reach, 1e9 * reach))
    swings, far_swings = (np.ptp(rates(model, points), axis=0) for points in (near, far))
    slopes = np.quantile(np.abs(jacobian_entries(model, near)), 0.75, axis=0)
    read = same[model.columns] & (slopes > 0) & (swings[model.rows] > 0)
    if not read.any() or not (far_swings <= 10 * swings)[model.rows[read]].all():
        return np.inf
    return float((swings[model.rows[read]] / (2 * slopes[read])).min())
