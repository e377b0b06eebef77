"""How large each variable is, so that no tolerance or distance depends on the user's units."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats, Numbers
from netphase_core.integrate.curve import wrap
from netphase_core.integrate.problems import jacobian_entries, rates
from netphase_core.model.build import Model

TINY = 1e-250


@dataclass(frozen=True, eq=False)
class Scales:
    size: Floats  # distances are measured in this
    floor: Floats  # integration errors are relative to the value, down to this
    relative: Numbers  # variables like populations, whose tiny values matter as much as their large ones

    @property
    def typical(self) -> Floats:
        """A looser floor, for runs that need a phase to some 1e-6 and not an orbit to the last digit."""
        return np.where(self.relative, self.floor, np.minimum(100 * self.floor, np.maximum(self.size, self.floor)))

    def local(self, state: Floats) -> Floats:
        return np.where(self.relative, np.maximum(np.abs(state), self.floor), self.size)


def difference(model: Model, a: Floats, b: Floats) -> Floats:
    """a - b, the short way round for angles."""
    gap = a - b
    if model.angles.any():
        gap[..., model.angles] = wrap(gap[..., model.angles])
    return gap


def guess_scales(model: Model, state: Floats) -> Scales:
    """For a first few steps, after which they can be measured."""
    size = np.where(state == 0, 1e-6 * (np.abs(state).max() or 1e-3), np.abs(state))
    size[model.angles] = 1.0
    return Scales(size, 1e-2 * size, np.zeros(model.size, dtype=bool))


def measure_scales(model: Model, times: Floats, states: Floats, peak: Floats) -> Scales:
    """From a stretch of trajectory, and the largest value that each variable has had."""
    low, high = states.min(axis=0), states.max(axis=0)
    seen = np.maximum(-low, high)
    peak = np.maximum(peak, seen)
    # A variable that has died out keeps the size that it had.
    size = np.where(seen <= 1e-11 * peak, np.where(peak > 0, peak, 1.0), np.maximum(seen, 1e-6 * peak))
    least = np.maximum(low, -high)
    relative = (least > 0) & (least < 1e-2 * size) & (size == seen)
    if relative.any():
        relative &= proportional(model, states[-1])
    # A small swing about a large mean is measured by the swing, and a brief spike does not loosen the floor.
    size = np.where(size == seen, np.clip(high - low, 1e-2 * seen, seen), size)
    typical = np.where(size > seen, size, np.diff(times) @ np.abs(states[1:]) / (times[-1] - times[0]))
    picks = np.linspace(1, len(states) - 1, 6).astype(int)
    entries = np.nan_to_num(jacobian_entries(model, states[picks]), posinf=0.0, neginf=0.0)
    effects = _effects(model, entries, np.diff(times)[picks - 1])
    drive = np.where(relative, 0.0, _drive(model, effects, states[picks]))
    size = np.where(model.angles, 1.0, np.maximum(size, 1e-4 * drive))
    tiny = size < 1e-6 * size.max()
    felt = _felt(model, effects.max(axis=0), size, tiny)
    size = np.where(tiny & np.isfinite(felt), np.maximum(size, 1e-6 * np.minimum(felt, size.max())), size)
    if (blank := (peak == 0) & ~model.angles).any():  # it has never left 0, so only its readers know its units
        felt = _felt(model, effects.max(axis=0), size, blank)
        size = np.where(blank & np.isfinite(felt), np.minimum(size, felt), size)
    relative &= size <= seen
    floor = np.where(
        relative, np.maximum(least, TINY), np.maximum(1e-2 * np.maximum(typical, 1e-9 * size), 1e-3 * drive)
    )
    return Scales(size, np.where(model.angles, 1.0, floor), relative)


def proportional(model: Model, state: Floats) -> Numbers:
    """The variables whose rate vanishes with them. An error that took one through zero would be for ever."""
    found = np.zeros(model.size, dtype=bool)
    general = np.where(state == 0, 0.618, state * (1 + 0.01 * np.sin(np.arange(model.size))))
    kinds = np.unique(model.kinds[~model.angles])[:, None] == model.kinds
    for batch in np.array_split(kinds, 1 + kinds.size // 1_000_000):
        found |= (batch & (rates(model, np.where(batch, 0.0, general)) == 0)).any(axis=0)
    return found & ~model.assigned


def _effects(model: Model, entries: Floats, steps: Floats) -> Floats:
    """For each of the Jacobian's entries, how far a unit of its column moves its row within one step."""
    own = model.rows == model.columns
    decays = np.abs([np.bincount(model.rows[own], row[own], model.size) for row in entries])
    return np.asarray(np.abs(entries) * (steps[:, None] / (1 + decays * steps[:, None]))[:, model.rows])


def _drive(model: Model, effects: Floats, states: Floats) -> Floats:
    """The terms that move a variable, where they dwarf it. Their rounding is noise that no step can beat."""
    moved = np.array([np.bincount(model.rows, row, model.size) for row in effects * np.abs(states[:, model.columns])])
    drive = np.where(moved > 100 * np.abs(states), moved, 0.0).max(axis=0)
    return np.asarray(np.minimum(drive, 1e3 * np.abs(states).max()))  # a long straight step says nothing of the rest


def _felt(model: Model, effects: Floats, size: Floats, which: Numbers) -> Floats:
    """How large some variables must be for the others to feel them; inf if they never do. Measured in far less,
    as one that started at 1e-100 would be, a variable's PSF would be rounding error."""
    felt, links = np.where(which, np.inf, size), which[model.columns] & (model.rows != model.columns) & (effects > 0)
    for _ in range(4 if links.any() else 0):
        np.minimum.at(felt, model.columns[links], felt[model.rows[links]] / effects[links])
    return felt
