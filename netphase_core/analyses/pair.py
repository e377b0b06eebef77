"""Two linked copies of a network: the interaction function H, and a simulation of the pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, tau

import numpy as np

from netphase_core.analyses.base.points import MapPoints, count, finite, run_points, without_forcing
from netphase_core.analyses.basins import Basins, predict, spaced, spread, with_run
from netphase_core.analyses.weak_coupling.copies import Link, two_copies, wiring
from netphase_core.analyses.weak_coupling.interaction import interaction
from netphase_core.analyses.weak_coupling.pair_run import run_pair
from netphase_core.analyses.weak_coupling.strength import LOOKS, default_periods, default_strength, weak_strength
from netphase_core.arrays import Floats
from netphase_core.control.gamma import FixedPoint
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, uniform
from netphase_core.progress import Progress, part, saying
from netphase_core.reduction.result import Reduction
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.study.schema import Study

_ASKEW = 0.01  # rad; symmetry puts unstable points at simple fractions of a turn, and no start should be on one


@dataclass(frozen=True, eq=False, repr=False)
class Pair:
    """The phase difference phi = theta_1 - theta_2 obeys dphi/dt = H_12(phi) - H_21(-phi), the `drift`."""

    study: Study  # both copies as one network, the first copy's elements first
    strength: float
    phi: Floats  # even steps from -pi to pi, at which the curves are sampled
    h12: Floats  # what copy 2 does to the phase of copy 1
    h21: Floats
    drift: Floats
    basins: Basins  # the runs of the pair, beside what the drift predicts for them
    notes: tuple[str, ...]
    slope_uncertainty: tuple[float, ...] = ()  # for each of the fixed points

    def __repr__(self) -> str:
        return f"<Pair, stable at {[round(point.phase, 4) + 0.0 for point in self.fixed_points if point.stable]}>"

    @property
    def fixed_points(self) -> tuple[FixedPoint, ...]:
        return self.basins.fixed_points


def pair(
    reduction: Reduction,
    links: Sequence[Link] = ((1, 1),),
    *,
    back: Sequence[Link] | None = None,
    terms: str | Mapping[str, str] = "diffusive",
    variable: str | None = None,
    strength: float | None = None,
    starts: int | Sequence[float] = 12,
    periods: int | None = None,
    progress: Progress | None = None,
    watch: Callable[[Pair], None] | None = None,
    map_points: MapPoints | None = None,
) -> Pair:
    """Link two copies of the network, and run them from each starting phase difference.

    `links` are (element of copy 1, element of copy 2) and act on copy 2. `back` are (element of copy 2, element of
    copy 1) and act on copy 1: the same as `links` unless given. `terms` is a library coupling, which acts on
    `variable`, or a table like `{"v": "v_j - v_i"}`. The default `strength` is weak enough for the reduction.
    """
    wires = wiring(reduction, links, links if back is None else back, terms, variable)
    phases, show = spread(starts, _ASKEW), watch or (lambda _: None)
    periods = None if periods is None else count(periods, "periods", 1, MAX_PERIODS)
    if strength is not None and (strength := finite(strength, "strength")[0]) == 0:
        raise NetphaseError("input", "strength must not be 0, which links nothing.", details={"key": "strength"})
    linked = partial(two_copies, reduction.study, wires)
    unit = interaction(reduction, linked, part(progress, 0, 0.2))
    weak = weak_strength(reduction, unit)
    strength = strength or default_strength(reduction, unit, linked, saying(progress, 0.2, "Choosing the strength"))
    both, drift = (Curve(curve.breaks, strength * curve.pieces) for curve in (unit.both, unit.drift))
    points = tuple(FixedPoint(p.phase, p.stable == (strength > 0), strength * p.slope) for p in unit.points)
    periods = periods or default_periods(reduction, unit, strength)
    # Looks must come before the difference can move by a radian, or a slip might be missed.
    pace = np.abs(drift.at_gauss()).max() * reduction.period
    marks, stride = spaced(periods), max(1, int(min(periods / LOOKS, 1 / (pace + 1e-300))))
    notes = [_NEUTRAL] * unit.neutral + [_STRONG.format(weak)] * (abs(strength) > 10 * weak)
    notes += [_UNSETTLED] * (not unit.settled)

    samples = int(np.clip(2 ** ceil(np.log2(tau / np.diff(both.breaks).min() * 8)), 256, 4096))
    phi = np.append(uniform(samples), tau) - np.pi
    study = linked(strength)
    runs = predict(drift, 0.0, points, phases, marks, reduction.period)
    curves = both(phi)[:, 0], both(-phi)[:, 1], drift(phi)[:, 0]
    uncertainty = tuple(abs(strength) * each for each in unit.uncertainties)
    show(result := Pair(study, strength, phi, *curves, runs, tuple(notes), uncertainty))
    shared = without_forcing(reduction), replace(study, title="")
    items = [(start, tuple(marks.tolist()), stride) for start in phases.tolist()]
    for k, found in run_points(run_pair, shared, items, map_points, part(progress, 0.2, 1), "Running the pair"):
        runs = with_run(runs, k, found)
        show(result := replace(result, basins=runs, notes=(*notes, *runs.notes)))
    decided = np.array(runs.outcomes) != "undecided"
    return replace(
        result, notes=(*result.notes, *[_AT_ODDS] * bool((decided & ~runs.agrees).any() and not unit.neutral))
    )


_NEUTRAL = "H_12(φ) and H_21(−φ) cancel, so the reduction prefers no phase difference. Higher orders decide."
_STRONG = "These links are strong beside the rhythm's own stability, so H may mislead. It is safe near {:g}."
_UNSETTLED = (
    "A slope of the drift did not settle to four digits as H was refined, and is given with fewer. "
    "H is all but flat or has a corner there, so go by the runs."
)
_AT_ODDS = "Some runs do not end where H says. If weaker links mend that, these are beyond the reduction."
