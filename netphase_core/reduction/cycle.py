"""A closed orbit, and its events."""

import functools
from dataclasses import dataclass, fields, replace
from math import tau
from typing import cast

import numpy as np

from netphase_core.arrays import Floats, Ints, Numbers
from netphase_core.integrate.curve import SHORTEST, Curve
from netphase_core.integrate.saltation import Saltation, saltations
from netphase_core.integrate.stepper import Flow
from netphase_core.integrate.switchboard import Event, Switchboard
from netphase_core.model.build import Model
from netphase_core.reduction.scales import Scales

DENSE_UP_TO = 96  # variables; past this no M x M matrix is formed
NEUTRAL = 1e-5  # a multiplier this near to 1 cannot be told from it
_SLIVER = 1e-11  # of the period
_STEEP = 1e3  # sizes in a radian


@dataclass(frozen=True)
class Precision:
    orbit: float
    linear: float
    condition: float  # of one segment's factor
    neutral: float = NEUTRAL  # Newton's method leaves alone a mode whose multiplier is this near to 1


def precisions(model: Model) -> tuple[Precision, Precision]:
    """What to try first, and what to refine to if a check fails."""
    if model.size <= DENSE_UP_TO:
        return Precision(1e-12, 1e-11, 1e4), Precision(5e-14, 3e-13, 1e3)
    return Precision(1e-10, 1e-9, 1e4), Precision(1e-12, 1e-11, 1e4)


@dataclass(frozen=True, eq=False)
class Cycle:
    """Time runs from the orbit's first break, a calm place that need not be theta = 0."""

    times: Floats  # of the breaks: rounding them through the phase would spoil a relaxation jump
    orbit: Curve  # angles are not wrapped
    scales: Scales
    precision: Precision
    events: tuple[Event, ...] = ()  # each at one of the times

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def period(self) -> float:
        return float(self.times[-1])

    def delayed(self, delay: float) -> "Cycle":
        kept = np.append(np.diff(self.orbit.breaks + delay) > SHORTEST, True)  # as the curve drops its slivers
        return replace(self, times=np.append(0.0, self.times[kept][1:]), orbit=self.orbit.delayed(delay))

    @property
    def omega(self) -> float:
        return tau / self.period

    def phase(self, times: Floats) -> Floats:
        """That of an event is just after it."""
        phases = np.asarray(self.orbit.breaks[0] + self.omega * times)
        return phases + SHORTEST * np.isin(times, self.moments) if self.events else phases

    @property
    def has_local_scales(self) -> bool:
        return bool(self.scales.relative.any()) or self.steep is not None

    def local_scales(self, times: Floats) -> Floats:
        phases = self.phase(times)
        scales = self.scales.local(self.orbit(phases))
        return scales if self.steep is None else np.maximum(scales, np.abs(self.steep(phases)) / _STEEP)

    @functools.cached_property
    def steep(self) -> Curve | None:
        """X', if a spike is all but vertical where its reset cuts it off. Perturbations then grow with X'."""
        if not self.events:
            return None
        slope = self.orbit.derivative()
        return slope if (np.abs(slope.ends()[self._breaks - 1]) > _STEEP * self.scales.size).any() else None

    @functools.cached_property
    def moments(self) -> Floats:
        """The events' times."""
        return np.array([event.time for event in self.events])

    @functools.cached_property
    def _breaks(self) -> Ints:
        return np.searchsorted(self.times, self.moments)

    @property
    def unfelt(self) -> Floats:
        """A rate that changes by less at a switch has a kink there, and no jump."""
        return np.asarray(1e-8 * self.omega * self.scales.size)

    def saltations(self, model: Model) -> dict[float, list[Saltation]]:
        """By time, for the events at which something jumps."""
        if "_saltations" not in vars(self):
            found: dict[float, list[Saltation]] = {}
            arrivals = self.orbit.ends()[self._breaks - 1] if self.events else ()
            switchboard = Switchboard(model) if self.events else None
            for event, arrival in zip(self.events, arrivals, strict=True):
                assert switchboard is not None
                before = event.before if event.time in found else arrival
                if crossing := saltations(switchboard, event, before, self.unfelt):
                    found.setdefault(event.time, []).extend(crossing)
            vars(self)["_saltations"] = found
        return cast(dict[float, list[Saltation]], vars(self)["_saltations"])

    def jumps(self, model: Model) -> Ints:
        """The orbit's breaks at which it, or its field, jumps."""
        return np.searchsorted(self.times, list(self.saltations(model)))

    def hold_switches(self, switchboard: Switchboard, time: float) -> None:
        """As they are from that time until the next event."""
        if (passed := int(np.searchsorted(self.moments, time, side="right"))) == 0:
            switchboard.settle(self.events[0].before, self.events[0].crossed, self.events[0].were)
        else:
            switchboard.settle(self.events[passed - 1].after)

    def calm_state(self) -> Floats:
        """In the longest step, where a small error in time matters least, and clear of any event."""
        longest = int(np.diff(self.orbit.breaks).argmax())
        return np.asarray(self.orbit.pieces[longest, 0] if self.events else self.orbit.starts()[longest])


def as_curve(times: Floats, pieces: Numbers) -> Curve:
    """An integration's record, with its whole length as one turn."""
    return Curve(tau * ((times - times[0]) / (times[-1] - times[0])), pieces).delayed(0.0)


def make_cycle(flow: Flow, scales: Scales, precision: Precision) -> Cycle:
    """From the record of one period that starts at t = 0."""
    times, pieces, events = flow.times, flow.record, flow.events
    if events:
        # The time of a sliver goes to the piece after it: one that ends in a spike could not bear stretching.
        kept = np.diff(times) > _SLIVER * times[-1]
        times, pieces = np.concatenate([[0.0], times[1:][kept][:-1], times[-1:]]), pieces[kept]
        starts = times[np.maximum(np.searchsorted(times, [event.time for event in events], side="right") - 1, 1)]
        events = tuple(replace(event, time=time) for event, time in zip(events, starts.tolist(), strict=True))
    return Cycle(times, Curve(tau * (times / times[-1]), pieces), scales, precision, events).delayed(0.0)
