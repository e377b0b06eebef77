"""Variables that wind: those declared as angles must be so, and those that are not declared should be."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate.problems import rates
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model


def _is_periodic(model: Model, state: Floats, kind: int) -> bool:
    random, same = np.random.default_rng(0), model.kinds == kind
    points = state + (model.angles | same) * random.uniform(-np.pi, np.pi, (8, model.size))
    here, there = rates(model, points), rates(model, points + 2 * np.pi * same * random.integers(1, 4, points.shape))
    return not (np.abs(here - there) > 1e-6 * np.abs(here).max(axis=0) + 1e-12 * np.abs(here).max()).any()


def _fires_each_turn(model: Model, state: Floats, kind: int) -> bool:
    """A reset's condition must not tell one turn from the next, unless a reset itself takes the angle back."""
    same = model.kinds == kind
    if model.events is None or model.assigned[same].all():
        return True
    board = Switchboard(model)
    points = state + same * np.random.default_rng(0).uniform(-3 * np.pi, 3 * np.pi, (32, model.size))
    here, there = (board.outputs(points + turn * same)[:, model.events.conditions] != 0 for turn in (0, 2 * np.pi))
    return bool((here == there).all())


def check_angles(model: Model, state: Floats) -> None:
    """Wrapping a variable that is no angle would give a wrong cycle that passes every other check."""
    for kind in np.unique(model.kinds[model.angles]):
        if not (_is_periodic(model, state, kind) and _fires_each_turn(model, state, kind)):
            name = model.variables[int((model.kinds == kind).argmax())].rpartition("_")[0]
            raise NetphaseError(
                "input",
                f"angles: the equations change when {name} grows by 2 pi, so it is not an angle. Use it only "
                "through functions such as sin and cos, in the coupling and in resets too, or take it off the list.",
            )


def undeclared_angle(model: Model, states: Floats) -> int | None:
    """A variable that has run steadily through many turns, and on whose turns nothing depends."""
    moves = np.abs(np.diff(states, axis=0))
    running = (np.abs(states[-1] - states[0]) > np.maximum(300, 0.5 * moves.sum(axis=0))) & ~model.angles
    turned = np.where(running | model.angles, 0.0, states[0])
    for column in np.flatnonzero(running)[np.unique(model.kinds[running], return_index=True)[1]]:
        if _is_periodic(model, turned, model.kinds[column]):
            return int(column)
    return None
