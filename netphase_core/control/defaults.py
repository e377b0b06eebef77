"""Which variables a forcing drives, and values that suit the cycle for whatever it leaves open."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.bandwidth import bandwidth, cut
from netphase_core.control.gamma import mean_product
from netphase_core.control.judge import E_FOLDS
from netphase_core.control.trend import SETTLED
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, gauss
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.modes import Mode
from netphase_core.reduction.result import Reduction
from netphase_core.study.fields import fault
from netphase_core.study.schema import Forcing

_LITTLE_LEVERAGE = 0.35  # a sine wave's, where its variable and one other make up the whole rhythm, is 1.4
_LEAST_FOLDS = 1.6 * E_FOLDS  # by which the phase design shrinks an error in a run of the default length
_SPIKY = 10.0  # a PSF's sharpness, which for a sine wave is 1
_LEAST_PULL = 0.1  # of what Gamma's slope at the target would give; with less, 50 periods are too few


@dataclass(frozen=True)
class ForcingValues:
    """A forcing's optional numbers, each with its value."""

    power: float
    gain: float
    start: float


def driven_columns(reduction: Reduction, forcing: Forcing) -> Ints:
    """Of a checked forcing, in the order of its elements. In a mixed network an element has only some variables."""
    known, columns = reduction.inner.column_of, []
    for element in forcing.elements:
        names = forcing.variables or (reduction.study.origin.variable,)
        own = [known[name] for variable in names if variable and (name := f"{variable}_{element}") in known]
        if not own and (forcing.variables or element not in reduction.elements):
            what = ", ".join(forcing.variables or ("every variable",))
            message = f"In element {element}, {what} is constant or only counts, so it is no part of the rhythm."
            raise fault("forcing.variables", f"{message} Drive another variable.")
        columns += own or [_natural_column(reduction, element)]
    return np.array(columns, dtype=np.int64)


def _natural_column(reduction: Reduction, element: int) -> int:
    """A published model's first variable is often an output, on which a push does nothing, or one that hardly moves."""
    start, end = np.searchsorted(reduction.elements, [element, element + 1])
    first = int(start + reduction.inner.responsive[start:end].argmax())
    # Whoever types equations chooses their order. A model with its authors' names comes from a list of species.
    imported = len(reduction.study.groups) == reduction.study.groups[0].size == 1 and reduction.study.groups[0].names
    if not imported or not reduction.inner.responsive[first]:
        return first
    if _leverage(reduction, np.array([first]))[0] >= _LITTLE_LEVERAGE:
        return first
    columns = np.flatnonzero(reduction.inner.responsive)
    found = _leverage(reduction, columns)
    return int(columns[found.argmax()]) if found.max() > 4 * found[0] else first


def _leverage(reduction: Reduction, columns: Ints) -> Floats:
    """Each variable's swing times its PSF's slope. Where it is small, an input that locks dwarfs the swing."""
    z, orbit = driven_psf(reduction, columns), reduction.inner.cycle.orbit.channels(reduction.inner.pushes(columns)[0])
    slopes = np.sqrt(gauss(z.breaks)[1] @ z.derivative().at_gauss() ** 2)
    return np.asarray(np.ptp(orbit.at_gauss(), axis=0) * slopes)


def driven_psf(reduction: Reduction, columns: Ints) -> Curve:
    moved, factors = reduction.inner.pushes(columns)
    return reduction.inner.psf.channels(moved).scaled(factors)


def driven_isf(reduction: Reduction, mode: Mode, columns: Ints) -> Curve:
    moved, factors = reduction.inner.pushes(columns)
    channels = (moved[:, None] * mode.count + np.arange(mode.count)).ravel()
    return mode.isf.channels(channels).scaled(factors.repeat(mode.count))


def donor_notes(reduction: Reduction, columns: Ints) -> tuple[str, ...]:
    """Where the push on a variable that follows from a total comes from."""
    donors = reduction.inner.columns[reduction.inner.pushes(columns)[0]]
    pairs = [(reduction.variables[a], reduction.variables[b]) for a, b in zip(columns, donors, strict=True) if a != b]
    return tuple(
        f"{name} is part of a conserved total, so its input is taken from {donor}." for name, donor in pairs[:3]
    )


def mode_at_hand(reduction: Reduction) -> Mode | None:
    """The slowest mode, unless it cannot be had or would take long to find."""
    if len(reduction.inner.columns) > DENSE_UP_TO and 1 not in reduction.inner.modes:
        return None
    try:
        return reduction.inner.mode(1)
    except NetphaseError:
        return None


def forcing_values(reduction: Reduction, forcing: Forcing, columns: Ints) -> ForcingValues:
    """The default power is enough to tell a lock within the default 50 periods."""
    power, start = forcing.power, forcing.start
    if power is None or start is None:
        z = driven_psf(reduction, columns)
        z = cut(z, bandwidth(z, forcing.harmonics))
        size, slope = z.mean_square() + 1e-100, z.derivative().mean_square() + 1e-100
        distance = min(0.6, 1.2 * np.sqrt(size / slope))  # within the target's basin, which is narrow if z is sharp
        if power is None:
            # A sharp PSF's pull is no stronger at a distance than nearby, so it needs more to begin with.
            sharpness = np.sqrt(z.derivative().derivative().mean_square() * size) / slope
            stability = min(0.02 * np.clip(np.sqrt(sharpness), 1, 5) * reduction.omega, 0.2 * reduction.inner.decay)
            stability = max(stability, _LEAST_FOLDS / (Forcing.periods * reduction.period))
            power = _round(stability**2 / slope + 4 * forcing.detuning**2 / size)
            # A cycle that attracts weakly bears only a gentle pull, which has no time to come from afar.
            distance = min(distance, 0.4 * SETTLED * np.exp(stability * Forcing.periods * reduction.period))
            if start is None and sharpness > _SPIKY:
                distance = _within_pull(z, slope, distance)
        if start is None:
            start = forcing.target + _round(distance)
    return ForcingValues(power, _round(100 * reduction.omega) if forcing.gain is None else forcing.gain, start)


def _within_pull(z: Curve, slope: float, distance: float) -> float:
    """Halved until the phase design pulls there. A spike's pull may end long before its basin does."""
    push = z.derivative()
    for _ in range(8):
        if mean_product(z, push, distance) > _LEAST_PULL * slope * distance:
            break
        distance /= 2
    return distance


def with_defaults(reduction: Reduction, forcing: Forcing, columns: Ints | None = None) -> Forcing:
    """The forcing with its open fields filled in. The penalty weight stays open if there is no ISF at hand."""
    columns = driven_columns(reduction, forcing) if columns is None else columns
    z = driven_psf(reduction, columns)
    forcing = replace(forcing, harmonics=bandwidth(z, forcing.harmonics))
    chosen, weight = forcing_values(reduction, forcing, columns), forcing.penalty_weight
    if weight is None and (mode := mode_at_hand(reduction)):
        # The penalty then weighs about as much as the power does.
        nu = 0.5 * np.sqrt(cut(z, forcing.harmonics).derivative().mean_square() / chosen.power)
        weight = _round(nu / (driven_isf(reduction, mode, columns).mean_square() + 1e-100))
    names = tuple(dict.fromkeys(reduction.variables[column].rpartition("_")[0] for column in columns))
    named = replace(forcing, variables=forcing.variables or names)
    named = named if forcing.variables or len(driven_columns(reduction, named)) == len(columns) else forcing
    return replace(named, power=chosen.power, gain=chosen.gain, start=chosen.start, penalty_weight=weight)


def element_weights(reduction: Reduction, forcing: Forcing, columns: Ints) -> Floats:
    """The penalty weight of each driven variable's element."""
    weights = np.broadcast_to(np.asarray(forcing.penalty_weight, dtype=float), len(forcing.elements))
    by_element = dict(zip(forcing.elements, weights, strict=True))
    return np.array([by_element[element] for element in reduction.elements[columns].tolist()])


def _round(value: float) -> float:
    return float(f"{value:.2g}")
