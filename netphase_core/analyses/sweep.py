"""Follow a rhythm along a parameter, to where it ends."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netphase_core.analyses.base.points import MapPoints, count, finite, run_points
from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.endings import Ending
from netphase_core.analyses.continuation.reduced_cycle import SAMPLES, ReducedCycle, reduced_cycle
from netphase_core.analyses.continuation.solution import Solution
from netphase_core.analyses.continuation.stepping import Problem, Segment, continue_to
from netphase_core.arrays import Complexes, Floats
from netphase_core.control.defaults import driven_columns
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress, part, saying
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.reduce import reduce
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.simplify import Narrowing
from netphase_core.study.parameter import Parameter, find_parameter, usual_range
from netphase_core.study.resolve import check_forcing
from netphase_core.study.schema import Forcing, Study

MOST_POINTS = 1001
_MOST_COLUMNS = 100  # past this, only the driven variables' PSFs are kept


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A row for each value, in rising order, at which the rhythm exists and is stable."""

    parameter: str
    bounds: tuple[float, float]
    origin: float  # the value from which the rhythm was followed, both ways
    values: Floats
    periods: Floats
    exponents: Complexes  # the leading ones, without the trivial 0
    theta: Floats
    variables: tuple[str, ...]  # of the PSF
    psf: Floats  # (values, theta, variables)
    states: Floats  # on each cycle, at theta = 0
    endings: tuple[Ending, ...]  # at most one each way
    notes: tuple[str, ...]
    period_uncertainties: Floats  # NaN where a number is not confirmed
    exponent_uncertainties: Floats

    def __repr__(self) -> str:
        ends = "".join(f", {ending.kind} at {ending.value:.7g}" for ending in self.endings)
        return f"<Sweep of {self.parameter}: {len(self.values)} cycles{ends}>"


def sweep(
    study: Study | Reduction,
    parameter: str,
    start: float | None = None,
    stop: float | None = None,
    *,
    points: int = 41,
    progress: Progress | None = None,
    watch: Callable[[Sweep], None] | None = None,
    map_points: MapPoints | None = None,
) -> Sweep:
    """Follow the study's rhythm both ways over a range of a parameter: by default, half its value either side.

    `parameter` is a name such as `I` (every element's), `I_3` (element 3's) or `scale` (the coupling's). The rhythm is
    followed only while it is stable, and never on to another. `watch` is given the sweep so far, as it grows.
    """
    known, study = (study, study.study) if isinstance(study, Reduction) else (None, study)
    swept, points = find_parameter(study, parameter), count(points, "points", 2, MOST_POINTS)
    grid = _grid(swept.value, start, stop, points)
    low, high = sorted(grid[[0, -1]].tolist())
    origin, reduction, notes = _begin(study, known, swept, grid, saying(progress, 0.0, "Finding the rhythm"))
    every = np.arange(len(reduction.variables))
    columns = every if len(every) <= _MOST_COLUMNS else driven_columns(reduction, check_forcing(study))[:_MOST_COLUMNS]
    frame = reduction.inner.frame
    like = Narrowing(frame, frame.whole(reduction.inner.cycle.orbit.starts())) if frame else None
    problem = Problem(
        replace(study, forcing=Forcing(), title=""), swept, origin, high - low, tuple(columns.tolist()), like
    )
    branch = Branch(problem.study, swept, Monitor(saying(progress, 0.0, "Checking the rhythm")), like)
    with np.errstate(all="ignore"):
        first = branch.first(origin, reduction.inner.cycle, 1e-3 * problem.span)
        rows = {origin: reduced_cycle(branch, first, problem.columns)}
    notes += [_LARGE] * (len(every) > DENSE_UP_TO)
    names, show = [reduction.variables[k] for k in columns], watch or (lambda _: None)
    endings = dict[bool, Ending]()

    def result() -> Sweep:
        return _assemble(swept, (low, high), list(rows.values()), list(endings.values()), names, notes)

    def follow(values: Floats, report: Progress) -> None:
        for segment in _segments(problem, first, values, map_points, report):
            if segment.row:
                rows[segment.row.value] = segment.row
            elif segment.ending:
                side = segment.ending.value - origin
                endings[side > 0] = segment.ending
                for value in [value for value in rows if (value - segment.ending.value) * side > 0]:
                    del rows[value]
            show(result())

    show(result())
    follow(grid, part(progress, 0.0, 0.8))
    ends = [endings[above].value if above in endings else end for above, end in ((False, low), (True, high))]
    if (finer := int(min(problem.span / (ends[1] - ends[0] + 1e-300), 1000))) > 1:
        # The rhythm fills a small part of the range, so that part gets the points.
        fine = np.linspace(grid[0], grid[-1], finer * (points - 1) + 1)
        fine[::finer], room = grid, 0.01 * problem.span / len(fine)
        follow(fine[(ends[0] + room < fine) & (fine < ends[1] - room)], part(progress, 0.8, 1.0))
    return result()


def _segments(
    problem: Problem, first: Solution, grid: Floats, map_points: MapPoints | None, progress: Progress
) -> Iterator[Segment]:
    """Outwards from the first cycle, both ways at once."""
    # A value of the grid that rounding alone parts from the first would be a step of no length.
    ahead = [np.sort(side * grid[side * (grid - first.value) > 1e-9 * problem.span]) * side for side in (-1, 1)]
    ways = [(Segment((first,), 1e-4 * problem.span), targets.tolist()) for targets in ahead if len(targets)]
    done, rounds = 0, max(len(targets) for targets in ahead)
    while ways:
        report = part(progress, done / rounds, (done + 1) / rounds)
        items = [(replace(segment, row=None), targets[0]) for segment, targets in ways]
        doing = f"Following the rhythm to {problem.parameter.label} = {' and '.join(f'{to:.4g}' for _, to in items)}"
        segments = dict(run_points(continue_to, problem, items, map_points, report, doing))
        yield from (segments[k] for k in range(len(ways)))
        ways = [(segments[k], targets[1:]) for k, (_, targets) in enumerate(ways) if segments[k].row and targets[1:]]
        done += 1


_LARGE = "This is a large network: only the slowest exponent is given, and it is an estimate with no uncertainty."


def _grid(own: float, start: float | None, stop: float | None, points: int) -> Floats:
    if start is None and stop is None:
        start, stop = usual_range(own)
    first, last = (finite(own if end is None else end, name)[0] for end, name in ((start, "start"), (stop, "stop")))
    if not 1e-9 * max(abs(first), abs(last)) < abs(last - first) < 1e300:
        message = f"A sweep needs two different values, not {first:g} and {last:g}."
        raise NetphaseError("input", message, details={"key": "stop"})
    return np.linspace(first, last, points)


def _begin(
    study: Study, known: Reduction | None, swept: Parameter, grid: Floats, progress: Progress
) -> tuple[float, Reduction, list[str]]:
    """At the study's own value if that is in range and has a rhythm; else at the first end, or the middle, that has."""
    own = [swept.value] * bool(grid.min() <= swept.value <= grid.max())
    refusals = []
    for value in dict.fromkeys([*own, *grid[[0, -1, len(grid) // 2]].tolist()]):
        if value == swept.value and known:
            return value, known, []
        try:
            reduction = reduce(study if value == swept.value else swept.at(study, value), modes=0, progress=progress)
        except NetphaseError as error:
            if error.kind in ("input", "limit"):
                raise
            refusals.append((value, error))
            continue
        why = "has no stable rhythm" if own else "is out of range"
        note = (
            f"The study's own {swept.label} = {swept.value:g} {why}, so this is the rhythm that its initial state "
            f"leads to at {value:g}."
        )
        return value, reduction, [note] * (value != swept.value)
    value, refusal = refusals[0]
    tried = ", ".join(f"{value:g}" for value, _ in refusals)
    message = f"There is no rhythm to follow at {swept.label} = {tried}. At {value:g}: {refusal.message}"
    raise NetphaseError(refusal.kind, message, trajectory=refusal.trajectory)


def _assemble(
    swept: Parameter,
    bounds: tuple[float, float],
    found: Sequence[ReducedCycle],
    endings: Sequence[Ending],
    variables: Sequence[str],
    notes: Sequence[str],
) -> Sweep:
    rows = sorted(found, key=lambda row: row.value)
    return Sweep(
        parameter=swept.label,
        bounds=bounds,
        origin=found[0].value,
        values=np.array([row.value for row in rows]),
        periods=np.array([row.period for row in rows]),
        exponents=np.array([row.exponents for row in rows]),
        theta=uniform(SAMPLES),
        variables=tuple(variables),
        psf=np.array([row.psf for row in rows]),
        states=np.array([row.state for row in rows]),
        endings=tuple(sorted(endings, key=lambda ending: ending.value)),
        notes=tuple(dict.fromkeys([*notes, *(note for row in rows for note in row.notes)])),
        period_uncertainties=np.array([row.period_uncertainty for row in rows]),
        exponent_uncertainties=np.array([row.exponent_uncertainties for row in rows]),
    )
