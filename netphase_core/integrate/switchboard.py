"""What happens at an event: switches flip, and the resets whose conditions turn true fire, one after another."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.equations import Field
from netphase_core.model.build import Model

_NO_SWITCHES = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Event:
    time: float
    before: Floats  # just past the switches that were crossed
    after: Floats
    crossed: Ints
    were: Floats  # the values at which those were held
    push: Floats  # the input's part of the rates; empty in a free run


@dataclass(frozen=True, eq=False)
class Firing:
    """A reset, and the moment at which it reads the state."""

    actions: slice
    stage: int  # how many others had fired by then
    state: Floats
    held: Floats
    values: Floats


class CascadeError(NetphaseError):
    """Resets keep firing one another at one instant."""


class Switchboard:
    """Holds the switches of one field. The held values are a part of its numbers."""

    def __init__(self, model: Model, field: Field | None = None) -> None:
        assert model.events is not None
        self.model, self.events = model, model.events
        self.field = field or problems.make_field(model)
        self.held = self.field.real[len(self.field.real) - self.field.held :]
        self._starts = np.searchsorted(self.events.actions.resets, np.arange(len(self.events.conditions) + 1)).tolist()

    def rates(self, state: Floats) -> Floats:
        return problems.evaluate(self.field, self.field.rates, state, self.model.size)

    def levels(self, states: Floats) -> Floats:
        return self._switches(states)[..., self.events.switches + 1]

    def crossed(self, state: Floats) -> Ints:
        """The switches that the state has passed."""
        true = self._switches(state)[self.events.switches]
        return np.flatnonzero((true != self.held) & ~np.isnan(self.held))

    def settle(self, state: Floats, kept: Ints = _NO_SWITCHES, at: Floats | float = 0.0) -> None:
        """Hold every switch at its true value, but for the `kept` ones."""
        self.held[:] = np.nan
        self.held[kept] = at
        self.held[:] = self._switches(state)[self.events.switches]
        self.held[kept] = at

    def outputs(self, state: Floats) -> Floats:
        """Every reset's condition, priority and values."""
        return problems.evaluate(self.field, self.events.compiled.resets.address, state, self.events.lengths[1], True)

    def slopes(self, state: Floats, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """The entries of some gradients: the place of each one's row in `rows`, its column and its value."""
        slopes, address = self.events.slopes, self.events.compiled.slopes.address
        output = problems.evaluate(self.field, address, state, self.events.lengths[2], True)
        firsts = np.searchsorted(slopes.rows, rows)
        counts = np.searchsorted(slopes.rows, rows, side="right") - firsts
        which = np.repeat(np.arange(len(rows)), counts)
        entries = np.arange(len(which)) + (firsts - np.cumsum(counts) + counts)[which]
        return which, slopes.columns[entries], output[slopes.picks[entries]] * slopes.factors[entries]

    def begin(self, state: Floats) -> Floats:
        """The state after the resets that fire at the start."""
        self.settle(state)
        output = self.outputs(state)
        return self._fire(state, (output[self.events.conditions] != 0) & ~self.events.initially, [output])[0]

    def cross(self, time: float, state: Floats, push: Floats) -> Event:
        crossed = self.crossed(state)
        were = self.held[crossed]
        return Event(time, state, self.fire(state)[0], crossed, were, push)

    def fire(self, state: Floats, waiting: Ints = _NO_SWITCHES) -> tuple[Floats, list[Firing]]:
        """Bring the switches up to the state, but for the `waiting` ones. Returns the new state, and what fired."""
        old = self.held.copy()
        if not len(self.events.conditions):
            self.settle(state, waiting, old[waiting])
            return state, []
        true = self.outputs(state)[self.events.conditions] != 0
        self.settle(state, waiting, old[waiting])
        outputs = [self.outputs(state)]
        if len(signs := np.flatnonzero(old * self.held == -1)):  # on the way from -1 to 1, an equality was true
            self.settle(state, np.append(waiting, signs), np.append(old[waiting], 0.0 * signs))
            outputs.insert(0, self.outputs(state))
            self.settle(state, waiting, old[waiting])
        return self._fire(state, true, outputs, waiting)

    def _fire(
        self, state: Floats, true: np.typing.NDArray[np.bool_], outputs: list[Floats], waiting: Ints = _NO_SWITCHES
    ) -> tuple[Floats, list[Firing]]:
        events, actions = self.events, self.events.actions
        fired: list[Firing] = []
        due: list[tuple[int, Firing | None]] = []
        while True:
            for output in outputs:
                was, true = true, output[events.conditions] != 0
                for reset in np.flatnonzero(true & ~was).tolist():
                    early = self._reading(reset, len(fired), state, output) if events.snapshot[reset] else None
                    due.append((reset, early))
            if fired:
                due = [entry for entry in due if true[entry[0]] or not events.revocable[entry[0]]]
            if not due:
                return state, fired
            if len(fired) > 1000 + 20 * len(events.conditions):
                name = self.model.variables[actions.targets[fired[-1].actions][:1].sum()]
                message = f"The resets of {name} fire one another without end, so events pile up at one instant."
                raise CascadeError("unresolved", f"{message} Make each reset leave the others' conditions false.")
            priorities = outputs[-1][events.conditions[[reset for reset, _ in due]] + 1]
            reset, early = due.pop(int(priorities.argmax()))
            fired.append(firing := early or self._reading(reset, len(fired), state, outputs[-1]))
            targets, adds, state = actions.targets[firing.actions], actions.adds[firing.actions], state.copy()
            state[targets[~adds]] = 0.0
            np.add.at(state, targets, firing.values)
            old = self.held.copy()
            self.settle(state, waiting, old[waiting])
            for switch in np.flatnonzero(self.held != old)[:8].tolist():
                state = self._kept_past(state, switch, old[switch], waiting)
            outputs = [self.outputs(state)]

    def _kept_past(self, state: Floats, switch: int, value: float, waiting: Ints) -> Floats:
        """A cell that divides keeps its concentrations. Rounding must not take one back across the threshold that
        it has just passed, for the cell would then divide again."""
        level = abs(self.levels(state)[switch])
        if not level <= 1e-12 * np.abs(state).max():
            return state
        _, columns, values = self.slopes(state, self.events.switches[[switch]] + 1)
        terms = np.bincount(columns, values, len(state)) * state
        if np.count_nonzero(terms) < 2 or level > 1e-14 * np.abs(terms).sum():  # a variable was set to its threshold
            return state
        moving = np.sign(terms) * state * (self.rates(state) != 0)
        for step in (1e-15, -1e-15, 3e-14, -3e-14):
            self.settle(moved := state + step * moving, waiting, self.held[waiting])
            if self.held[switch] == value:
                return np.asarray(moved)
        self.settle(state, waiting, self.held[waiting])
        return state

    def _reading(self, reset: int, stage: int, state: Floats, output: Floats) -> Firing:
        actions = slice(self._starts[reset], self._starts[reset + 1])
        return Firing(actions, stage, state, self.held.copy(), output[self.events.actions.values[actions]])

    def _switches(self, states: Floats) -> Floats:
        return problems.evaluate(self.field, self.field.switches, states, self.events.lengths[0], True)

    def leap(self, state: Floats, time: float) -> Floats | None:
        """The state just past a switch that is so near in time that no step is short enough to reach it.

        An exponential integrate-and-fire cell climbs its last millivolts in less than the rounding error of t.
        """
        reach = 1e-10 * abs(time) * self.rates(state)
        if not np.isfinite(reach).all() or not len(self.crossed(state + reach)):
            return None
        low, high = 0.0, 1.0
        for _ in range(70):
            middle = (low + high) / 2
            low, high = (low, middle) if len(self.crossed(state + middle * reach)) else (middle, high)
        return state + high * reach

    def name(self, state: Floats, switch: int) -> str:
        """The variable that moves the switch most."""
        _, columns, values = self.slopes(state, self.events.switches[[switch]] + 1)
        moves = np.nan_to_num(np.abs(values * self.rates(state)[columns]))
        return self.model.variables[columns[moves.argmax()]] if len(columns) else "a variable"
