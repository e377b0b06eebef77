"""How small perturbations cross an event: S = R_x + (F+ - R_x F-) grad g^T / (grad g . F-)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netphase_core.arrays import Floats, Ints, Numbers
from netphase_core.integrate.switchboard import Event, Firing, Switchboard


@dataclass(frozen=True, eq=False)
class Saltation:
    """S = reset + outer(change, timing)."""

    reset: Any  # R_x as a sparse matrix, or None if only the field jumps
    change: Floats
    timing: Floats  # the gradient of how early the event comes
    switch: int

    def carry(self, vectors: Numbers, *, adjoint: bool) -> Numbers:
        left, right = (self.timing, self.change) if adjoint else (self.change, self.timing)
        moved = vectors if self.reset is None else (self.reset.T if adjoint else self.reset) @ vectors
        return np.asarray(moved + np.outer(left, right @ vectors))


def saltations(switchboard: Switchboard, event: Event, arrival: Floats, unfelt: Floats) -> list[Saltation]:
    """One for each surface that is crossed, in turn; none where no reset fires and no rate jumps by over `unfelt`.

    The field before the event is taken at `arrival`, which may be a moment short of it.
    """
    switchboard.settle(event.before, event.crossed, event.were)
    surfaces, state, found = _surfaces(switchboard, event), event.before, []
    push = event.push if len(event.push) else 0.0
    for k, switches in enumerate(surfaces):
        before = switchboard.rates(arrival) + push
        _, columns, values = switchboard.slopes(arrival, switchboard.events.switches[switches[:1]] + 1)
        normal = np.bincount(columns, values, len(state))
        state, firings = switchboard.fire(state, np.concatenate([switches[:0], *surfaces[k + 1 :]]))
        after, reset = switchboard.rates(state) + push, _reset_slope(switchboard, firings)
        change = after - (before if reset is None else reset @ before)
        if reset is not None or (np.abs(change) > unfelt + 1e-9 * np.abs(before)).any():
            found.append(Saltation(reset, change, normal / (normal @ before), int(switches[0])))
        arrival = state
    return found


def _surfaces(switchboard: Switchboard, event: Event) -> list[Ints]:
    """Switches that flip together with parallel gradients are one surface, as are v > 1 and heav(v - 1)."""
    if len(event.crossed) == 1:
        return [event.crossed]
    which, columns, values = switchboard.slopes(event.before, switchboard.events.switches[event.crossed] + 1)
    starts = np.searchsorted(which, np.arange(1, len(event.crossed)))
    found: dict[bytes, list[int]] = {}
    for switch, places, slopes in zip(event.crossed, np.split(columns, starts), np.split(values, starts), strict=True):
        places, inverse = np.unique(places[slopes != 0], return_inverse=True)
        sums = np.bincount(inverse, slopes[slopes != 0])
        direction = (sums / sums[:1]).astype(np.float32)
        found.setdefault(places.tobytes() + direction.tobytes(), []).append(switch)
    return [np.array(switches) for switches in found.values()]


def _reset_slope(switchboard: Switchboard, firings: list[Firing]) -> Any:
    if all(not len(firing.values) for firing in firings):
        return None
    from scipy import sparse  # slow to import

    size, actions, held = switchboard.model.size, switchboard.events.actions, switchboard.held.copy()
    stages: list[Any] = []  # the slope after each firing
    for firing in firings:
        switchboard.held[:] = firing.held
        targets, kept = actions.targets[firing.actions], np.ones(size)
        outputs = actions.values[firing.actions] + switchboard.events.lengths[0]
        which, columns, values = switchboard.slopes(firing.state, outputs)
        kept[targets[~actions.adds[firing.actions]]] = 0.0
        if not stages:  # most events have one firing, and a sparse matrix is slow to make
            places = np.append(targets[which], np.arange(size)), np.append(columns, np.arange(size))
            stages.append(sparse.csr_array((np.append(values, kept), places), shape=(size, size)))
            continue
        written = sparse.csr_array((values, (targets[which], columns)), shape=(size, size))
        read = written @ stages[firing.stage - 1] if firing.stage else written
        stages.append(sparse.diags_array(kept, format="csr") @ stages[-1] + read)
    switchboard.held[:] = held
    return stages[-1]
