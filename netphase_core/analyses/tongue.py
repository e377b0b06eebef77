"""The Arnold tongue of a waveform: the detunings and powers at which it locks the rhythm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import gcd

import numpy as np

from netphase_core.analyses.base.points import MapPoints, count, finite, run_points
from netphase_core.analyses.basins import undecided
from netphase_core.analyses.entrainment.forced_run import SharedInput, run_forced, shared_input
from netphase_core.analyses.entrainment.resonance import Resonance, resonance, trusted_power
from netphase_core.analyses.entrainment.slips import SLIPS_WITHIN
from netphase_core.analyses.entrainment.stopping import RunResult
from netphase_core.arrays import Floats
from netphase_core.control.waveform import Waveform
from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress, part
from netphase_core.reduction.result import Reduction
from netphase_core.study.limits import MAX_PERIODS

MOST_SIDE = 101
MOST_RATIO = 8
_NEIGHBOURS = [(n, m) for n in range(1, 5) for m in range(1, 5) if gcd(n, m) == 1]


@dataclass(frozen=True)
class Wedge:
    """A predicted tongue: at power P it spans the detunings from tip + low sqrt(P) to tip + high sqrt(P)."""

    ratio: tuple[int, int]
    tip: float
    low: float
    high: float

    def edges(self, powers: Floats) -> tuple[Floats, Floats]:
        return self.tip + self.low * np.sqrt(powers), self.tip + self.high * np.sqrt(powers)


@dataclass(frozen=True, eq=False, repr=False)
class Tongue:
    """Maps have a row for each power and a column for each detuning, which is omega - (n / m) Omega."""

    ratio: tuple[int, int]  # n cycles of the rhythm : m periods of the input
    detunings: Floats
    frequencies: Floats  # Omega at each detuning
    powers: Floats
    wedges: tuple[Wedge, ...]  # this ratio's first, then any others in view
    outcomes: np.typing.NDArray[np.str_]
    rotation: Floats  # cycles of the rhythm for each period of the input
    phase: Floats  # where locked
    trusted_power: float | None
    notes: tuple[str, ...]
    uncertainty: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # of a lock's phase, or a slip's rotation

    def __repr__(self) -> str:
        return f"<Tongue {self.ratio[0]}:{self.ratio[1]}, {self.locked.sum()} of {self.outcomes.size} points locked>"

    @property
    def predicted(self) -> np.typing.NDArray[np.bool_]:
        low, high = self.wedges[0].edges(self.powers[:, None])
        return (low < self.detunings) & (self.detunings < high)

    @property
    def locked(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self.outcomes == "locked")


def tongue(
    reduction: Reduction,
    waveform: Waveform,
    ratio: tuple[int, int] = (1, 1),
    *,
    size: int = 21,
    detunings: Sequence[float] | None = None,
    powers: Sequence[float] | None = None,
    periods: int = 3000,
    simulate: bool = True,
    trust: bool = True,
    progress: Progress | None = None,
    watch: Callable[[Tongue], None] | None = None,
    map_points: MapPoints | None = None,
) -> Tongue:
    """Play the waveform's shape at each power and detuning, for n cycles of the rhythm in m periods of the input.

    An axis that is not given has `size` values, which frame the tongue and the power up to which it can be trusted.
    `trust=False` skips the search for that power, and `simulate=False` every run.
    A run that is not decided within `periods` is "undecided". `watch` is given the map so far, as it fills in.
    """
    drive, show = shared_input(reduction, waveform), watch or (lambda _: None)
    size, periods = count(size, "size", 2, MOST_SIDE), count(periods, "periods", 1, MAX_PERIODS)
    own = resonance(drive, _ratio(ratio))
    columns = None if detunings is None else _detunings(detunings, reduction.omega)
    rows = None if powers is None else _powers(powers)

    def blank(trusted: float | None, *notes: str) -> Tongue:
        top = waveform.power if trusted is None else max(4 * trusted, min(waveform.power, 25 * trusted))
        heights = _rising(top, size) if rows is None else rows
        across = _frame(own, heights.max(), size) if columns is None else columns
        unknown = np.full((len(heights), len(across)), np.nan)
        frequencies = np.array([own.frequency(detuning) for detuning in across])
        wedges, pending = _wedges(drive, own, across), np.full(unknown.shape, "pending", dtype="U11")
        axes = own.ratio, across, frequencies, heights
        return Tongue(*axes, wedges, pending, unknown, unknown, trusted, notes, unknown)

    result = blank(None, *[_FLAT.format(*own.ratio)] * own.flat)
    show(result)
    if not simulate:
        return result
    if trust and not own.flat:
        show(result := blank(*trusted_power(drive, own, periods, map_points, part(progress, 0.0, 0.15))))
    # The strongest rows are the quickest, so they come first.
    cells = [(row, column) for row in np.argsort(-result.powers) for column in range(len(result.detunings))]
    trials = [own.trial(float(result.detunings[column]), float(result.powers[row]), periods) for row, column in cells]
    for k, found in run_points(run_forced, drive, trials, map_points, part(progress, 0.15, 1.0), "Running the tongue"):
        show(result := _with_point(result, cells[k], found))
    left = int((result.outcomes == "undecided").sum())
    return replace(result, notes=(*result.notes, *undecided(left, "points", periods), *_rough(result)))


def _with_point(result: Tongue, cell: tuple[int, int], found: RunResult) -> Tongue:
    new = {
        "outcomes": found.verdict,
        "rotation": found.rotation,
        "phase": found.phase,
        "uncertainty": found.uncertainty,
    }
    maps = {name: getattr(result, name).copy() for name in new}
    for name, value in new.items():
        maps[name][cell] = value
    return replace(result, **maps)


def _rough(result: Tongue) -> tuple[str, ...]:
    slips = np.abs(result.rotation - result.ratio[0] / result.ratio[1])
    number = int(((result.outcomes == "slipping") & (result.uncertainty > 3 * SLIPS_WITHIN * slips)).sum())
    text = f"At {number} of the slipping points the rate of slips did not settle to 1%."
    return (f"{text} Each has its own uncertainty, and more periods may narrow it.",) if number else ()


_FLAT = (
    "The reduction predicts no {0}:{1} tongue: the input and the PSF have no harmonics in the ratio {0} to {1}. "
    "Any locking that the full network shows is beyond the reduction. Try an input with more harmonics."
)


def _rising(top: float, size: int) -> Floats:
    """Even steps in the input's size, in which the predicted edges are straight."""
    return top * (np.arange(1, size + 1) / size) ** 2


def even_powers(top: float | None, size: int) -> list[float] | None:
    if top is not None and not top > 0:
        raise NetphaseError("input", f"The highest power must be above 0, not {top:g}.")
    return None if top is None else list(_rising(top, size).tolist())


def even_detunings(low: float | None, high: float | None, size: int) -> list[float] | None:
    """An end that is left out is the opposite of the other."""
    ends = [end for end in (low, high) if end is not None]
    if not ends:
        return None
    first, last = ends if len(ends) == 2 else (-ends[0], ends[0])
    if first == last:
        raise NetphaseError("input", f"The detunings need two different ends, not {first:g} twice.")
    return list(np.linspace(first, last, size).tolist())


def _ratio(ratio: tuple[int, int]) -> tuple[int, int]:
    if np.shape(ratio) != (2,):
        raise NetphaseError("input", "ratio must be two whole numbers, such as (1, 2).", details={"key": "ratio"})
    n, m = (count(value, "ratio", 1, MOST_RATIO) for value in ratio)
    return n // gcd(n, m), m // gcd(n, m)


def _detunings(values: Sequence[float], omega: float) -> Floats:
    detunings = np.unique(finite(values, "detunings", MOST_SIDE))
    if not -20 * omega <= detunings[0] <= detunings[-1] <= 0.95 * omega:
        raise NetphaseError(
            "input",
            f"The detunings must be from {-20 * omega:.4g} to {0.95 * omega:.4g}: at omega = {omega:.6g} the input "
            "would have no frequency left. For a much slower or faster input, choose another ratio.",
            details={"key": "detunings"},
        )
    return detunings


def _powers(values: Sequence[float]) -> Floats:
    powers = np.unique(finite(values, "powers", MOST_SIDE))
    if powers[0] <= 0:
        raise NetphaseError("input", f"The powers must be above 0, not {powers[0]:g}.", details={"key": "powers"})
    return powers


def _frame(own: Resonance, power: float, size: int) -> Floats:
    """Detunings that take in the tip, and both edges at the highest power."""
    half = max(1.3 * own.half_width, 0.05 * own.reach * own.flat)
    ends = np.sqrt(power) * np.array([min(own.centre - half, -0.2 * half), max(own.centre + half, 0.2 * half)])
    low, high = np.clip(ends, -0.6 * own.omega, 0.6 * own.omega)
    detunings = np.linspace(low, high, size)
    return np.where(np.abs(detunings) < 1e-6 * (high - low), 0.0, detunings)


def _wedges(drive: SharedInput, own: Resonance, detunings: Floats) -> tuple[Wedge, ...]:
    wedges = []
    for n, m in dict.fromkeys([own.ratio, *_NEIGHBOURS]):
        stretch = own.ratio[0] * m / (own.ratio[1] * n)  # from the other ratio's detuning to ours
        tip = float(own.omega * (1 - stretch))
        if (n, m) == own.ratio or detunings[0] <= tip <= detunings[-1]:
            other = own if (n, m) == own.ratio else resonance(drive, (n, m))
            low, high = (stretch * (other.centre + side * other.half_width) for side in (-1, 1))
            wedges += [Wedge((n, m), tip, low, high)] * (other is own or not other.flat)
    return tuple(wedges)
