"""Where each starting phase ends up, by the reduced model and by the full network."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from math import tau

import numpy as np

from netphase_core.analyses.base.entry import Analysis, Json, Listing, Paragraph, Question, Setup, Summary
from netphase_core.analyses.base.options import Option, count, finite
from netphase_core.analyses.base.points import MapPoints, run_points
from netphase_core.analyses.entrainment.forced_run import Trial, run_forced, shared_input
from netphase_core.analyses.entrainment.stopping import (
    MAP_PERIODS,
    MOST_PERIODS,
    OUTCOMES,
    MapOutcome,
    RunResult,
    outcome_columns,
    undecided_notes,
)
from netphase_core.arrays import Floats, Ints
from netphase_core.control.gamma import FixedPoint
from netphase_core.control.prediction import predict_phase
from netphase_core.control.waveform import Waveform
from netphase_core.digits import held
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.progress import Progress
from netphase_core.reduction.result import Reduction
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Table

MOST_STARTS = 1024
_SAME_END = 0.3  # rad; a strong input locks a little off the predicted phase
_SAME_PHASE = 0.03  # rad


@dataclass(frozen=True, eq=False, repr=False)
class Basins:
    """An entry for each start. An end is NaN where there is no lock."""

    fixed_points: tuple[FixedPoint, ...]  # of the reduced model; the unstable ones part its basins
    starts: Floats
    predicted: Floats
    simulated: Floats
    outcomes: tuple[MapOutcome, ...]
    periods: Ints  # after which the paths are sampled
    predicted_paths: Floats  # (starts, periods)
    simulated_paths: Floats  # NaN once a run has been decided
    notes: tuple[str, ...] = ()
    uncertainty: Floats = field(default_factory=lambda: np.zeros(0))  # of each simulated end

    def __repr__(self) -> str:
        return f"<Basins: {self.agrees.sum()} of {len(self.starts)} starts end as predicted>"

    @property
    def agrees(self) -> np.typing.NDArray[np.bool_]:
        """Whether each start slips in both, or locks near its predicted end and nearer to no other."""
        slips = np.isnan(self.predicted) & (np.array(self.outcomes) == "slipping")
        return np.asarray(slips | (np.abs(wrap(self.simulated - self.predicted)) <= _nearest_stable(self)))


def _nearest_stable(result: Basins) -> Floats:
    """How far each simulated end may be from a predicted one, to count as that one."""
    stable = np.array([point.phase for point in result.fixed_points if point.stable])
    return np.asarray(np.abs(wrap(result.simulated[:, None] - stable)).min(axis=1, initial=_SAME_END) + 1e-12)


def basins(
    reduction: Reduction,
    waveform: Waveform,
    starts: int | Sequence[float] = 32,
    *,
    periods: int = MAP_PERIODS,
    progress: Progress | None = None,
    watch: Callable[[Basins], None] | None = None,
    map_points: MapPoints | None = None,
) -> Basins:
    """Play the waveform from each start: a number of evenly spread relative phases, or a list of them.

    A run that is not decided within `periods` is "undecided". `watch` is given the map so far, as it fills in.
    """
    drive, periods = shared_input(reduction, waveform), count(periods, "periods", 1, MAX_PERIODS)
    detuning, period = waveform.forcing.detuning, tau / waveform.frequency
    # Half a cell off the target and its opposite, where a symmetric Gamma has fixed points.
    phases = spread(starts, waveform.forcing.target)
    marks = spaced(periods)
    result = predict(waveform.gamma, detuning, waveform.fixed_points, phases, marks, period)
    trials = [
        Trial(waveform.power, waveform.frequency, start, (1, 1), periods, tuple(marks.tolist()))
        for start in phases.tolist()
    ]
    show = watch or (lambda _: None)
    show(result)
    for k, found in run_points(run_forced, drive, trials, map_points, progress, "Running the starts"):
        show(result := with_run(result, k, found))
    return result


def spread(starts: int | Sequence[float], centre: float = 0.0) -> Floats:
    if np.ndim(starts):
        return np.asarray(wrap(np.array(finite(starts, "starts", MOST_STARTS))))
    number = count(starts, "starts", 1, MOST_STARTS)
    return np.sort(wrap(centre + tau * (np.arange(number) + (0.25 if number % 2 else 0.5)) / number))


def spaced(periods: int) -> Ints:
    """The periods after which a path is sampled: often at first, when it moves fastest."""
    return np.unique(np.append(0, np.geomspace(1, periods, 72).round())).astype(np.int64)


def predict(
    gamma: Curve, detuning: float, points: tuple[FixedPoint, ...], starts: Floats, marks: Ints, period: float
) -> Basins:
    """The reduced model's half, with every run of the full network still pending."""
    ends = np.full(len(starts), np.nan)
    if points:
        at = np.array([point.phase for point in points])
        direction = np.where(detuning + gamma(starts) < 0, -1.0, 1.0)
        ends = at[((direction * (at - starts[:, None]) + 1e-9) % tau).argmin(axis=1)]
    times = marks.astype(float) * period
    paths = wrap(np.array([predict_phase(gamma, detuning, start, times) for start in starts.tolist()]))
    pending: MapOutcome = "pending"
    unknown = ends * np.nan
    return Basins(points, starts, ends, unknown, (pending,) * len(starts), marks, paths, paths * np.nan, (), unknown)


def with_run(result: Basins, k: int, found: RunResult) -> Basins:
    ends, paths, uncertainty = result.simulated.copy(), result.simulated_paths.copy(), result.uncertainty.copy()
    ends[k], paths[k, : len(found.path)] = found.phase, found.path
    uncertainty[k] = found.uncertainty if found.verdict == "locked" else np.nan
    outcomes = (*result.outcomes[:k], found.verdict, *result.outcomes[k + 1 :])
    notes = undecided_notes(outcomes.count("undecided"), "starts", int(result.periods[-1]))
    return replace(
        result, simulated=ends, simulated_paths=paths, outcomes=outcomes, notes=notes, uncertainty=uncertainty
    )


def runs_table(result: Basins, question: Question) -> Table:
    ends = {"start": result.starts, "predicted": result.predicted, "simulated": result.simulated}
    paths = {name: getattr(result, name) for name in ("periods", "predicted_paths", "simulated_paths")}
    blocks = [*map(Block, ends, ends.values()), outcome_columns(result.outcomes)]
    return Table([*blocks, Block("uncertainty", result.uncertainty)], paths, result.notes)


def runs_json(result: Basins, setup: Setup) -> Json:
    return asdict(result) | {"agrees": result.agrees}


def runs_summary(result: Basins, running: bool, slope_uncertainty: Sequence[float] = (), opening: str = "") -> Summary:
    agreement = f"{opening}{result.agrees.sum()} of {len(result.starts)} starts end as predicted."
    hints = {
        "stability": "The rate at which a small phase error shrinks there.",
        "basin": "The share of all starting phases that the reduced model sends there.",
    }
    return Summary(["Running the full network…" if running else agreement], _ends(result, slope_uncertainty), hints)


def _ends(result: Basins, slope_uncertainty: Sequence[float]) -> summary.Rows:
    """A row for each place where starts end, in either model."""

    def angle(phase: float, uncertainty: float = 0.0) -> str:
        decimals = int(np.clip(-np.log10(uncertainty + 1e-9), 1, 4))
        return f"{round(phase, decimals) + 0.0:.{decimals}f}"

    def shared(phase: float, here: np.typing.NDArray[np.bool_]) -> str:
        """Where those starts end, to the decimals on which they agree."""
        offsets = wrap(result.simulated[here] - phase)
        return angle(phase + offsets.mean(), max(np.ptp(offsets) / 2, result.uncertainty[here].max()))

    rows = [["end", "predicted phase", "stability", "basin", "starts predicted", "starts simulated", "simulated phase"]]
    points, simulated, nearest = result.fixed_points, result.simulated.copy(), _nearest_stable(result)
    for k, point in enumerate(points):
        if point.stable:
            share = (points[(k + 1) % len(points)].phase - points[k - 1].phase) / tau % 1 or 1.0
            here = np.abs(wrap(simulated - point.phase)) <= nearest
            stability = held(-point.slope, slope_uncertainty[k] if slope_uncertainty else 0, 4)
            counts = [
                str(int((result.predicted == point.phase).sum())),
                str(int(here.sum())),
                shared(point.phase, here) if here.any() else "-",
            ]
            rows.append(["locked", angle(point.phase), stability, f"{share:.0%}", *counts])
            simulated[here] = np.nan
    while np.isfinite(simulated).any():
        here = np.abs(wrap(simulated - (phase := float(np.nanmin(simulated))))) < _SAME_PHASE
        rows.append(["locked, not as predicted", "-", "-", "-", "0", str(int(here.sum())), shared(phase, here)])
        simulated[here] = np.nan
    counted, slips = Counter[str](result.outcomes), int(np.isnan(result.predicted).sum())
    for name in OUTCOMES[1:]:
        if (expected := slips if name == "slipping" else 0) or counted[name]:
            rows.append([name, "-", "-", "-", str(expected), str(counted[name]), "-"])
    return rows


def _printed(result: Basins, setup: Setup) -> list[Paragraph]:
    facts = [["method", setup.method], *summary.forcing(setup.waveform, setup.study)[:4]]
    return [Listing(facts, header=False), *runs_summary(result, False).paragraphs()]


STARTS = Option("starts", "whole", "Starts", "How many, evenly spread.", 32, most=MOST_STARTS, on_page={"most": 128})

ANALYSIS = Analysis(
    title="Basins",
    needs="input",
    options=(replace(STARTS, on_page={**STARTS.on_page, "default": 24}), MOST_PERIODS),
    run=lambda setup: basins(setup.reduction, setup.waveform, **setup.keywords("starts", "periods")),
    table=runs_table,
    summary=runs_summary,
    json=runs_json,
    printed=_printed,
    invitation="Start the network at phases all round the cycle, and see where each ends.",
    formulas=r"""**Basins.** The relative phase follows $d\varphi/dt = \Delta + \Gamma(\varphi)$ to the next stable
point, so the unstable points part the basins.""",
)
