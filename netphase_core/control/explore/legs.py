"""From one value of a sweep to the next, in steps as short as the branch needs."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.control.defaults import driven_psf
from netphase_core.control.explore.branch import Branch, Station
from netphase_core.control.explore.endings import Ending, crossing, describe, foreseen
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.integrate.stepper import Meter
from netphase_core.model.build import Model
from netphase_core.model.frame import Frame
from netphase_core.progress import Progress
from netphase_core.reduction.reduce import reduce
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.simplify import Likeness
from netphase_core.study.edit import with_initial
from netphase_core.study.parameter import Parameter
from netphase_core.study.schema import Origin, Study

SAMPLES = 256
EXPONENTS = 4
_KEPT = 24  # cycles behind, from which an end is foreseen
_MOST_TRIALS = 600
_SHORTEST = 1e-10  # step, as a fraction of the sweep's range


@dataclass(frozen=True, eq=False)
class Route:
    """What all legs of a sweep share."""

    study: Study
    parameter: Parameter
    span: float
    columns: tuple[int, ...]  # of the PSF
    like: Likeness | None  # if the reduction has fewer variables than the study


@dataclass(frozen=True, eq=False)
class Sample:
    value: float
    period: float
    exponents: Complexes
    psf: Floats
    state: Floats
    note: str = ""


@dataclass(frozen=True, eq=False)
class Leg:
    trail: tuple[Station, ...]
    step: float  # the length to try next
    sample: Sample | None = None
    ending: Ending | None = None


def walk(route: Route, item: tuple[Leg, float], progress: Progress) -> Leg:
    """The next leg, which has a sample at the target or else an ending."""
    (leg, target), meter = item, Meter(progress)
    branch, trail = Branch(route.study, route.parameter, meter, route.like), list(leg.trail)
    direction = np.sign(target - trail[-1].value)
    with np.errstate(all="ignore"):
        step, ending = _follow(branch, trail, leg.step, target, route.span)
        if ending is None:
            return Leg(tuple(trail[-_KEPT:]), step, _sample(route, branch.model(trail[-1].value), trail[-1], progress))
        ending = replace(ending, value=0.0) if abs(ending.value) < ending.uncertainty else ending
        message = describe(branch, ending, trail[-1], ending.value + direction * 0.01 * route.span)
    return Leg((), 0.0, ending=replace(ending, message=message))


def _follow(
    branch: Branch, trail: list[Station], step: float, target: float, span: float
) -> tuple[float, Ending | None]:
    direction, growth = np.sign(target - trail[-1].value), 2.0
    shortest, near = _SHORTEST * span + 1e-14 * abs(target), 1e-6 * span
    for _ in range(_MOST_TRIALS):
        branch.meter.say(0.0, "Following the cycle")
        last, left = trail[-1], abs(target - trail[-1].value)
        if left == 0:
            return step, None
        tried = left if left < 1.2 * step else min(step, left / 2)
        found = branch.step(last, target if tried == left else last.value + direction * tried)
        if found and found.margin > 1e-7:
            trail.append(found)
            step, growth = max(step, growth * tried), min(2.0, growth + 0.5)
            ending = foreseen(branch, trail[-_KEPT:], near, stalled=False)
            if ending and direction * (ending.value - target) <= ending.uncertainty:
                return step, ending
        elif found and abs(np.angle(found.multiplier)) > 0.02:
            return step, crossing(branch, last, found, 100 * shortest)
        else:  # a multiplier past +1 may be that of the unstable cycle at a fold: only the approach can tell
            step, growth = tried / 3, 1.0
            if step < shortest:
                break
    last = trail[-1]
    unknown = Ending("unresolved", last.value, max(3 * step, shortest), last.period, last.multiplier)
    return step, foreseen(branch, trail[-_KEPT:], near, stalled=True) or unknown


def _sample(route: Route, model: Model, station: Station, progress: Progress) -> Sample:
    """A whole reduction, so that every PSF shown has passed the usual checks."""
    state = station.state if model.frame is None else model.frame.whole(station.state)
    shown = state if model.frame is None else state[model.frame.shown]
    study = with_initial(route.parameter.at(route.study, station.value), state)
    note = "At some values the cycle fails a check or attracts too weakly to be reduced: the PSF is left out there."
    for origin in dict.fromkeys([study.origin, Origin()]):
        try:
            reduction = reduce(replace(study, origin=origin), modes=0, progress=progress)
        except NetphaseError as error:
            if error.kind == "limit":
                raise
            continue
        if abs(reduction.period / station.period - 1) < 1e-6 and len(reduction.variables) == len(shown):
            moved = "At some values the study's theta = 0 is not on the cycle: there it is the first variable's peak."
            return replace(sample(route, station, reduction, model.frame), note="" if origin == study.origin else moved)
    blank = np.full((SAMPLES, len(route.columns)), np.nan)
    return Sample(station.value, station.period, _leading(station, np.zeros(0, complex)), blank, shown, note)


def sample(route: Route, station: Station, reduction: Reduction, frame: Frame | None) -> Sample:
    """`frame` is the sweep's own. The reduction may have eliminated other members of the same totals."""
    if frame is None:
        psf = driven_psf(reduction, np.array(route.columns))(uniform(SAMPLES))
    else:
        whole = np.zeros((2, SAMPLES, len(frame.base)))
        whole[0][:, frame.shown] = reduction.psf_at(uniform(SAMPLES))
        np.add.at(whole[1].T, frame.kept[frame.members], (whole[0][:, frame.places] * frame.weights).T)
        psf = whole[1][:, frame.shown[list(route.columns)]]
    exponents = _leading(station, reduction.exponents[1:])
    return Sample(station.value, reduction.period, exponents, psf, reduction.orbit_at(0.0))


def _leading(station: Station, exponents: Complexes) -> Complexes:
    """A large network's reduction has no exponents unless they are asked for, and then the multiplier must do."""
    known = exponents if len(exponents) or not station.multiplier else np.log([station.multiplier]) / station.period
    return np.append(known, np.full(EXPONENTS, complex(np.nan, np.nan)))[: min(EXPONENTS, len(station.state) - 1)]
