"""Follow a rhythm along a parameter, to where it ends."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from netphase_core.analyses.base.entry import Analysis, Json, Listing, Notes, Paragraph, Question, Setup, Summary
from netphase_core.analyses.base.options import Offer, Option, count, finite
from netphase_core.analyses.base.points import MapPoints, undriven
from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.endings import Ending
from netphase_core.analyses.continuation.reduced_cycle import SAMPLES, reduced_cycle
from netphase_core.analyses.continuation.start import first_rhythm
from netphase_core.analyses.continuation.stepping import Problem, segments
from netphase_core.arrays import Complexes, Floats
from netphase_core.control.defaults import driven_columns
from netphase_core.digits import held
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import build_model
from netphase_core.progress import Progress, part, saying
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.main_variables import main_variables
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.simplify import Narrowing
from netphase_core.study import fields
from netphase_core.study.elements import element_count
from netphase_core.study.labels import described, with_label, with_unit
from netphase_core.study.parameter import find_parameter, owners_label, parameters, usual_range
from netphase_core.study.resolve import check_forcing
from netphase_core.study.schema import Study
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Table, labelled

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
    origin, reduction, notes = first_rhythm(study, known, swept, grid, saying(progress, 0.0, "Finding the rhythm"))
    every = np.arange(len(reduction.variables))
    columns = every if len(every) <= _MOST_COLUMNS else driven_columns(reduction, check_forcing(study))[:_MOST_COLUMNS]
    frame = reduction.inner.frame
    like = Narrowing(frame, frame.whole(reduction.inner.cycle.orbit.starts())) if frame else None
    problem = Problem(undriven(study), swept, origin, high - low, tuple(columns.tolist()), like)
    branch = Branch(problem.study, swept, Monitor(saying(progress, 0.0, "Checking the rhythm")), like)
    with np.errstate(all="ignore"):
        first = branch.first(origin, reduction.inner.cycle, 1e-3 * problem.span)
        rows = {origin: reduced_cycle(branch, first, problem.columns)}
    notes += [_LARGE] if len(every) > DENSE_UP_TO else []
    show, endings = watch or (lambda _: None), dict[bool, Ending]()

    def result() -> Sweep:
        cycles = [rows[value] for value in sorted(rows)]
        return Sweep(
            parameter=swept.label,
            bounds=(low, high),
            origin=first.value,
            values=np.array([cycle.value for cycle in cycles]),
            periods=np.array([cycle.period for cycle in cycles]),
            exponents=np.array([cycle.exponents for cycle in cycles]),
            theta=uniform(SAMPLES),
            variables=tuple(reduction.variables[k] for k in columns),
            psf=np.array([cycle.psf for cycle in cycles]),
            states=np.array([cycle.state for cycle in cycles]),
            endings=tuple(endings[above] for above in sorted(endings)),
            notes=tuple(dict.fromkeys([*notes, *(note for cycle in cycles for note in cycle.notes)])),
            period_uncertainties=np.array([cycle.period_uncertainty for cycle in cycles]),
            exponent_uncertainties=np.array([cycle.exponent_uncertainties for cycle in cycles]),
        )

    def follow(values: Floats, report: Progress) -> None:
        for segment in segments(problem, first, values, map_points, report):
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


_LARGE = "This is a large network: only the slowest exponent is given, and it is an estimate with no uncertainty."


def _grid(own: float, start: float | None, stop: float | None, points: int) -> Floats:
    if start is None and stop is None:
        start, stop = usual_range(own)
    first, last = (finite(own if end is None else end, name)[0] for end, name in ((start, "start"), (stop, "stop")))
    if not 1e-9 * max(abs(first), abs(last)) < abs(last - first) < 1e300:
        message = f"A sweep needs two different values, not {first:g} and {last:g}."
        raise NetphaseError("input", message, details={"key": "stop"})
    return np.linspace(first, last, points)


def _run(setup: Setup) -> Sweep:
    values = setup.values
    if values["variable"] is not None:
        fields.choice(values["variable"], "--variable", build_model(setup.study).variables, "variable")
    label = f"{values['parameter']}_{values['element']}" if values["element"] else values["parameter"]
    return sweep(setup.study, label, values["from"], values["to"], **setup.keywords("points"))


def _offers(setup: Setup) -> dict[str, Offer]:
    study, known = setup.study, parameters(setup.study)
    if not known:
        return {"parameter": Offer("")}  # the sweep will say that there is none
    label = next(label for label in (setup.values["parameter"], "I", "scale", *known) if label in known)
    swept = find_parameter(study, label)
    each = swept.is_per_element and element_count(study) > 1
    if each and setup.values["element"]:
        swept = find_parameter(study, f"{label}_{setup.values['element']}")
    low, high = map(Offer, usual_range(swept.value))
    parameter = Offer(label, {name: name for name in known})
    return {"parameter": parameter, "element": Offer(applies=each), "from": low, "to": high}


def _redraw_offers(result: Sweep, study: Study) -> dict[str, Offer]:
    main, names = main_variables(study)[0], result.variables
    usual = next((name for name in names if name.rpartition("_")[0] == main), names[0])
    return {"variable": Offer(usual, dict(zip(names, described(study, names), strict=True)))}


def cycles_table(result: Sweep, question: Question) -> Table:
    modes = [f"exponent_{k + 1}" for k in range(result.exponents.shape[1])]
    blocks = [
        Block("value", result.values, [result.parameter]),
        Block("period", result.periods),
        Block("exponents", result.exponents, modes),
        Block("period_uncertainty", result.period_uncertainties),
        Block("exponent_uncertainties", result.exponent_uncertainties, [f"{mode}_uncertainty" for mode in modes]),
    ]
    facts = {"theta": result.theta, "psf": result.psf, "endings": np.array([end.value for end in result.endings])}
    facts["ending_uncertainties"] = np.array([end.uncertainty for end in result.endings])
    notes = (*(ending.message for ending in result.endings), *result.notes)
    return labelled(Table([block for block in blocks if block.values.size], facts, notes), question.study)


def psf_table(result: Sweep, question: Question) -> Table:
    """A row for each phase, and a column for each value."""
    variable = question.values["variable"]
    psf = result.psf[:, :, result.variables.index(variable)].T
    labels = [f"psf_{variable} at {result.parameter} = {value:.10g}" for value in result.values]
    table = Table([Block("theta", result.theta), Block("psf", psf, labels)], {"values": result.values})
    return labelled(table, question.study, [variable])


def _json(result: Sweep, setup: Setup) -> Json:
    endings = [asdict(end) | {"multiplier": [end.multiplier.real, end.multiplier.imag]} for end in result.endings]
    return asdict(result) | {"exponents": list(map(summary.exponents_json, result.exponents)), "endings": endings}


def _summary(result: Sweep, running: bool) -> Summary:
    return Summary([ending.message for ending in result.endings] or ["Following the rhythm…" if running else _LASTS])


def _printed(result: Sweep, setup: Setup) -> list[Paragraph]:
    swept = with_label(result.parameter, owners_label(setup.study, result.parameter))
    modes = [f"exponent {k + 1}" for k in range(min(result.exponents.shape[1], 3))]
    rows, closest = [[swept, with_unit(setup.study, "period"), *modes]], min(np.diff(result.values), default=np.inf)
    for k, value in enumerate(result.values):
        digits = int(np.clip(np.log10(abs(value) / closest + 1) + 3, 7, 15))  # enough to tell the rows apart
        period = held(result.periods[k], result.period_uncertainties[k], 8)
        exponents = map(_exponent, result.exponents[k, :3], result.exponent_uncertainties[k])
        rows.append([summary.number(value, digits), period, *exponents])
    return [Listing(rows), Notes([end.message for end in result.endings], "End") if result.endings else _LASTS]


def _exponent(value: complex, uncertainty: float) -> str:
    turning = f" {'+' if value.imag > 0 else '-'}{held(abs(value.imag), uncertainty, 3)}i"
    return held(value.real, uncertainty, 4) + (turning if abs(value.imag) > 0 else "")


_LASTS = "The rhythm is stable over the whole range."
_WHICH = "I is every element's (their mean, and all shift together), I_3 element 3's, and scale the coupling's."
_FROM = "One end. If only the other is given, the study's own value; if neither, half that either side."

ANALYSIS = Analysis(
    title="Sweep",
    needs="study",
    options=(
        Option("parameter", "choice", "Parameter", _WHICH, required=True, clears=("element", "from", "to")),
        Option("element", "whole", "Of element", "Only this one's changes.", flag=None, placeholder="all"),
        Option("from", "number", "From", _FROM, on_page={"hint": "One end of the range."}),
        Option("to", "number", "To", "The other end."),
        Option("points", "whole", "Points", "Evenly spread.", 41, least=2, most=MOST_POINTS, on_page={"most": 201}),
        Option("variable", "choice", "PSF of", "The variable whose PSF is drawn, such as v_1.", redraws=True),
    ),
    run=_run,
    table=cycles_table,
    summary=_summary,
    json=_json,
    printed=_printed,
    offers=_offers,
    redraw_offers=_redraw_offers,
    invitation="Follow this rhythm as a parameter changes, to where it ends.",
    formulas=r"""**Sweeps.** A rhythm is stable while every multiplier $e^{\lambda T}$ but the trivial one is inside
the unit circle.""",
)
