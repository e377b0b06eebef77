"""The Arnold tongue of a waveform: the detunings and powers at which it locks the rhythm."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from math import gcd

import numpy as np

from netphase_core.analyses.base.entry import Analysis, Listing, Paragraph, Question, Setup, Summary
from netphase_core.analyses.base.options import Option, count
from netphase_core.analyses.base.points import MapPoints, run_points
from netphase_core.analyses.entrainment import grid
from netphase_core.analyses.entrainment.forced_run import SharedInput, run_forced, shared_input
from netphase_core.analyses.entrainment.resonance import Resonance, resonance, trusted_power
from netphase_core.analyses.entrainment.slips import SLIPS_WITHIN
from netphase_core.analyses.entrainment.stopping import (
    MAP_PERIODS,
    MOST_PERIODS,
    OUTCOMES,
    RunResult,
    outcome_columns,
    undecided_notes,
)
from netphase_core.arrays import Floats
from netphase_core.control.waveform import Waveform
from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress, part
from netphase_core.reduction.result import Reduction
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Facts, Table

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
    periods: int = MAP_PERIODS,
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
    size, periods = count(size, "size", 2, grid.MOST_SIDE), count(periods, "periods", 1, MAX_PERIODS)
    own = resonance(drive, _ratio(ratio))
    columns = None if detunings is None else grid.checked_detunings(detunings, reduction.omega)
    rows = None if powers is None else grid.checked_powers(powers)

    def blank(trusted: float | None, *notes: str) -> Tongue:
        top = waveform.power if trusted is None else max(4 * trusted, min(waveform.power, 25 * trusted))
        heights = grid.rising_powers(top, size) if rows is None else rows
        across = grid.framing_detunings(own, heights.max(), size) if columns is None else columns
        unknown = np.full((len(heights), len(across)), np.nan)
        frequencies = np.array([own.frequency(detuning) for detuning in across])
        wedges, pending = _wedges(drive, own, across), np.full(unknown.shape, "pending", dtype="U11")
        axes = own.ratio, across, frequencies, heights
        return Tongue(*axes, wedges, pending, unknown, unknown, trusted, notes, unknown)

    result = blank(None, _FLAT.format(*own.ratio)) if own.flat else blank(None)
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
    return replace(result, notes=(*result.notes, *undecided_notes(left, "points", periods), *_rough(result)))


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


def _ratio(ratio: tuple[int, int]) -> tuple[int, int]:
    if np.shape(ratio) != (2,):
        raise NetphaseError("input", "ratio must be two whole numbers, such as (1, 2).", details={"key": "ratio"})
    n, m = (count(value, "ratio", 1, MOST_RATIO) for value in ratio)
    return n // gcd(n, m), m // gcd(n, m)


def _wedges(drive: SharedInput, own: Resonance, detunings: Floats) -> tuple[Wedge, ...]:
    wedges = []
    for n, m in dict.fromkeys([own.ratio, *_NEIGHBOURS]):
        stretch = own.ratio[0] * m / (own.ratio[1] * n)  # from the other ratio's detuning to ours
        tip = float(own.omega * (1 - stretch))
        if (n, m) == own.ratio or detunings[0] <= tip <= detunings[-1]:
            other = own if (n, m) == own.ratio else resonance(drive, (n, m))
            low, high = (stretch * (other.centre + side * other.half_width) for side in (-1, 1))
            if other is own or not other.flat:
                wedges.append(Wedge((n, m), tip, low, high))
    return tuple(wedges)


def _read_ratio(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*([0-9]{1,4})\s*[:/]\s*([0-9]{1,4})\s*", text)):
        raise NetphaseError("input", f"expected two whole numbers such as 1:2, not {text!r}")
    return int(found[1]), int(found[2])


def _run(setup: Setup) -> Tongue:
    values, keywords = setup.values, setup.keywords("ratio", "size", "periods")
    keywords["detunings"] = grid.even_detunings(values["min_detuning"], values["detuning"], values["size"])
    keywords["powers"] = grid.even_powers(values["power"], values["size"])
    return tongue(setup.reduction, setup.waveform, simulate=not values["predict_only"], **keywords)


def points_table(result: Tongue, question: Question) -> Table:
    """A row for each point."""
    low, high = result.wedges[0].edges(result.powers[:, None])
    columns = {
        "detuning": result.detunings,
        "frequency": result.frequencies,
        "power": result.powers[:, None],
        "predicted_low": low,
        "predicted_high": high,
        "predicted": result.predicted * 1.0,
        "rotation": result.rotation,
        "phase": result.phase,
    }
    blocks = [Block(name, np.broadcast_to(values, result.phase.shape).ravel()) for name, values in columns.items()]
    facts: Facts = {"ratio": np.array(result.ratio), "trusted_power": result.trusted_power or np.nan}
    blocks += [outcome_columns(result.outcomes), Block("uncertainty", result.uncertainty.ravel())]
    return Table(blocks, facts, result.notes)


def _tally(result: Tongue) -> str:
    counted = Counter(result.outcomes.ravel().tolist())
    found = ", ".join(f"{counted[name]} {name}" for name in OUTCOMES if counted[name])
    predicted = f"The reduction predicts that {result.predicted.sum()} of {result.outcomes.size} points lock."
    return predicted + (f" The full network: {found}." if found else "")


def _printed(result: Tongue, setup: Setup) -> list[Paragraph]:
    across = " to ".join(summary.number(end, 4) for end in result.detunings[[0, -1]])
    facts = [["method", setup.method], summary.forcing(setup.waveform, setup.study)[0]]
    facts += [["ratio", "{}:{}".format(*result.ratio)], ["detunings", across]]
    picture = [["power", "predicted", "full network", "predicted range"]]
    for k, (low, high) in reversed(list(enumerate(zip(*result.wedges[0].edges(result.powers), strict=True)))):
        predicted = "".join(np.where(result.predicted[k], "#", "."))
        found = "".join(_MARKS.get(name, "") for name in result.outcomes[k])
        picture.append([summary.number(result.powers[k], 3), predicted, found, f"{low:.3g} to {high:.3g}"])
    key = ", ".join(f"{mark} {name}" for name, mark in _MARKS.items() if name in result.outcomes)
    return [Listing(facts, header=False), Listing(picture), key, _tally(result)]


_MARKS = {"locked": "#", "slipping": ".", "other ratio": "o", "trapped": "~", "rhythm lost": "x", "undecided": "?"}
_RATIO = "n:m is n cycles of the rhythm in m periods of the input."
_RATIOS = ("1:1", "1:2", "2:1", "1:3", "3:1", "2:3", "3:2", "1:4", "4:1", "3:4", "4:3")
_POWER = "The highest power. By default it is well above the trusted one."
_DETUNING = "The highest detuning. By default the map frames the tongue."
_POSITIVE = {"positive": True}

ANALYSIS = Analysis(
    title="Tongue",
    needs="input",
    options=(
        Option("ratio", "choice", "Ratio", _RATIO, "1:1", read=_read_ratio, on_page={"choices": _RATIOS}),
        Option("power", "number", "Top power", _POWER, flag="--max-power", on_page=_POSITIVE),
        Option("detuning", "number", "Detuning, ±", _DETUNING, flag="--max-detuning", on_page=_POSITIVE),
        Option("min_detuning", "number", "", "The lowest. By default it is the opposite of the highest."),
        Option("size", "whole", "Grid", "Points on each axis.", 21, least=2, most=grid.MOST_SIDE, on_page={"most": 61}),
        MOST_PERIODS,
        Option("predict_only", "switch", "", "Do not run the full network."),
    ),
    run=_run,
    table=points_table,
    summary=lambda result, running: Summary([_tally(result)]),
    json=lambda result, setup: asdict(result) | {"outcomes": result.outcomes.tolist(), "predicted": result.predicted},
    printed=_printed,
    invitation="Find the detunings and powers at which this input's shape locks the rhythm.",
    formulas=r"""**Tongues.** For $n$ cycles of the rhythm in $m$ periods of the input,
$\varphi = \theta - \tfrac nm \Omega t$ and $\Delta = \omega - \tfrac nm \Omega$, and

$$\frac{d\varphi}{dt} = \Delta + \Gamma_{n:m}(\varphi), \qquad
\Gamma_{n:m}(\varphi) = [\,z(\varphi + n\psi)\cdot p(m\psi)\,].$$

It locks while $-\max\Gamma < \Delta < -\min\Gamma$, a range that grows as $\sqrt P$.""",
)
