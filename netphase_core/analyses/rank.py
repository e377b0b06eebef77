"""Which elements to drive."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from math import comb

import numpy as np

from netphase_core.analyses.base.entry import Analysis, Json, Listing, Notes, Paragraph, Question, Setup
from netphase_core.analyses.base.options import Option, count
from netphase_core.analyses.base.points import MapPoints, run_points, undriven
from netphase_core.analyses.selection.subsets import Scores, Set, Strengths, best_first, by_formula, exchange
from netphase_core.arrays import Floats
from netphase_core.control.defaults import driven_columns, with_defaults
from netphase_core.control.design import check_limits, design_checked, harmonic_limit
from netphase_core.control.methods import TABLE, method_named
from netphase_core.control.methods.method import Method
from netphase_core.control.optimum import effective_psf, within_band
from netphase_core.control.waveform import forcing_frequency
from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress, part, silent
from netphase_core.reduction.result import Reduction
from netphase_core.study.fields import fault
from netphase_core.study.labels import element_labels, label_of
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.resolve import check_forcing
from netphase_core.study.schema import Forcing
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Table

TOP = 200
_PRINTED = 12
_MOST_DESIGNS = 300  # where each set needs a design
_SHORTLIST = 40


@dataclass(frozen=True)
class Choice:
    elements: tuple[int, ...]
    stability: float


@dataclass(frozen=True, eq=False)
class Ranking:
    """Sets of elements of one size, all driven with the same total power."""

    method: str
    forcing: Forcing  # with the defaults filled in, driving the best set
    ranking: tuple[Choice, ...]  # best first
    exact: bool  # else a search found them, and a better set may exist
    merit: Floats  # each element's stability alone, under `phase` with no detuning or peak limit; squares add
    notes: tuple[str, ...]
    labels: tuple[str, ...] = ()  # each element's name, if the study gives any


def rank(
    reduction: Reduction,
    forcing: Forcing | None = None,
    method: str = "phase",
    *,
    size: int = 1,
    top: int = TOP,
    progress: Progress | None = None,
    map_points: MapPoints | None = None,
) -> Ranking:
    """The `top` sets of `size` elements whose designs are the most stable, out of all that have a driven variable.

    Everything but the elements is the forcing's, by default the study's. Sets that cannot lock are left out.
    """
    entry, forcing = method_named(method), check_forcing(reduction.study, forcing)
    driven_columns(reduction, forcing)
    check_limits(forcing, entry)
    (progress or silent)(0.0, "Ranking the elements")
    psfs = Strengths(reduction, forcing)
    size, top = count(size, "size", 1, len(psfs.elements)), count(top, "top", 1, MAX_ELEMENTS)
    highest, remarks = harmonic_limit(entry, forcing.harmonics, psfs.harmonics)
    strongest = int(psfs.elements[psfs.slope.argmax()])
    forcing = replace(
        _fixed(reduction, replace(forcing, harmonics=psfs.harmonics), entry, strongest), harmonics=highest
    )
    power = forcing.power or 0.0

    def driving(chosen: Set) -> Forcing:
        return replace(forcing, elements=tuple(psfs.elements[list(chosen)].tolist()))

    if entry.closed_form and forcing.peak_limit is None:
        scores, exact = by_formula(psfs, size, top, power, forcing.detuning, progress, entry.first_harmonic)
    else:
        bounds, _ = by_formula(psfs, size, _MOST_DESIGNS, power, forcing.detuning, progress)
        shared = replace(reduction, study=undriven(reduction.study)) if map_points else reduction
        exact, done = comb(len(psfs.elements), size) <= _MOST_DESIGNS, 0

        def designed(sets: Sequence[Set]) -> Scores:
            nonlocal done
            report = part(progress, done / _MOST_DESIGNS, 1.0 if exact else (done + len(sets)) / _MOST_DESIGNS)
            items, done = [(method, driving(chosen)) for chosen in sets], done + len(sets)
            found = dict(run_points(_stability, shared, items, map_points, report, f"Designing {method} for each set"))
            return {chosen: found[k] for k, chosen in enumerate(sets)}

        # No design is more stable than that of phase, so its best sets are the likeliest.
        likely = best_first(bounds)
        scores = designed(likely) if exact else exchange(designed, likely[:_SHORTLIST], psfs.slope, _MOST_DESIGNS)
    best = [chosen for chosen in best_first(scores)[:top] if scores[chosen] > 0]
    if not best:
        likeliest = best_first(by_formula(psfs, size, 1, power, 0.0, None)[0])[0]
        raise _none_locks(reduction, driving(likeliest), entry, exact)
    notes = [] if exact else [f"This is a search, which tried {len(scores):,} of the sets. A better one may exist."]
    notes += remarks
    if (equal := sum(scores[chosen] > scores[best[0]] * (1 - 1e-6) for chosen in scores)) > 1:
        notes.append(f"The best {equal:,} are equally good, to 6 digits.")
    merit = np.zeros(int(reduction.elements.max()))
    merit[psfs.elements - 1] = np.sqrt(power * psfs.slope)
    choices = tuple(Choice(driving(chosen).elements, scores[chosen]) for chosen in best)
    used = _own_variables(reduction, driving(best[0]))
    return Ranking(method, used, choices, exact, merit, tuple(notes), element_labels(reduction.study))


def _fixed(reduction: Reduction, forcing: Forcing, method: Method, best: int) -> Forcing:
    """The defaults depend on what is driven, and sets can only be compared under the same ones."""
    if isinstance(weights := forcing.penalty_weight, tuple):
        if "penalty_weight" in method.options and len(set(weights)) > 1:
            raise fault(
                "forcing.penalty_weight", "These weights belong to certain elements. To rank, give one for all."
            )
        forcing = replace(forcing, penalty_weight=weights[0])
    if method.needs_isf:
        reduction.inner.mode(1)
    forcing_frequency(reduction, forcing.detuning)
    try:
        within_band(effective_psf(reduction, driven_columns(reduction, forcing)), forcing.harmonics)
    except NetphaseError:
        forcing = replace(forcing, elements=(best,))
        within_band(effective_psf(reduction, driven_columns(reduction, forcing)), forcing.harmonics)
    return replace(with_defaults(reduction, forcing), variables=forcing.variables, start=forcing.start, calibrate=False)


def _stability(reduction: Reduction, item: tuple[str, Forcing], progress: Progress) -> float:
    try:
        return design_checked(reduction, _own_variables(reduction, item[1]), method_named(item[0]), progress).stability
    except NetphaseError as error:
        if error.kind == "infeasible":
            return 0.0
        raise NetphaseError(error.kind, f"With elements {list(item[1].elements)}: {error.message}") from None


def _own_variables(reduction: Reduction, forcing: Forcing) -> Forcing:
    """In a mixed network, a set of elements may lack some of the variables."""
    known = reduction.inner.column_of
    names = tuple(name for name in forcing.variables or () if any(f"{name}_{k}" in known for k in forcing.elements))
    return replace(forcing, variables=names or None)


def _none_locks(reduction: Reduction, likeliest: Forcing, method: Method, exact: bool) -> NetphaseError:
    try:
        reason = " ".join(design_checked(reduction, _own_variables(reduction, likeliest), method, None).notes[-1:])
    except NetphaseError as error:
        reason = error.message
    what = f"No set of {len(likeliest.elements)}" + ("" if exact else " that the search tried")
    return NetphaseError("infeasible", f"{what} can lock. With elements {list(likeliest.elements[:12])}: {reason}")


def _run(setup: Setup) -> Ranking:
    size, top = setup.values["size"], setup.values["top"] or TOP
    points = setup.map_points if method_named(setup.method).slow and size > 1 else None
    forcing, progress = setup.study.forcing, setup.progress
    return rank(setup.reduction, forcing, setup.method, size=size, top=top, progress=progress, map_points=points)


def best_sets(ranking: Ranking) -> list[dict[str, object]]:
    """The best sets as JSON."""
    return [
        {**asdict(choice), "labels": [label_of(ranking.labels, element) for element in choice.elements]}
        for choice in ranking.ranking
    ]


def ranking_table(ranking: Ranking, question: Question) -> Table:
    sets = np.array([choice.elements for choice in ranking.ranking])
    places = range(1, sets.shape[1] + 1)
    blocks = [
        Block("rank", np.arange(1, len(sets) + 1)),
        Block("stability", np.array([choice.stability for choice in ranking.ranking])),
        Block("elements", sets, [f"element_{k}" for k in places]),
    ]
    if ranking.labels:
        names = np.array([[label_of(ranking.labels, element) for element in row] for row in sets.tolist()])
        blocks.append(Block("element_labels", names, [f"label_{k}" for k in places]))
    facts = {"merit": ranking.merit, "exact": np.array(int(ranking.exact)), "power": np.array(ranking.forcing.power)}
    return Table(blocks, facts, ranking.notes, ranking.labels)


def _json(ranking: Ranking, setup: Setup) -> Json:
    found = {"size": setup.values["size"], "ranking": best_sets(ranking), "forcing": forcing_table(ranking.forcing)}
    return {"method": ranking.method, "exact": ranking.exact, "merit": ranking.merit, **found}


def _printed(ranking: Ranking, setup: Setup) -> list[Paragraph]:
    used, best = ranking.forcing, ranking.ranking[0].stability
    facts = [*summary.period_and_checks(setup.reduction), ["method", ranking.method]]
    facts += [["power", summary.number(used.power)], ["detuning", summary.number(used.detuning)]]
    facts += [*summary.limits(used, ranking.method), ["ranking", "exact" if ranking.exact else "a search"]]
    rows = [["rank", "elements", "stability", "of the best"]]
    for place, choice in enumerate(ranking.ranking[: setup.values["top"] or _PRINTED], 1):
        elements = summary.elements(ranking.labels, choice.elements)
        rows.append([str(place), elements, summary.number(choice.stability), f"{choice.stability / best:.1%}"])
    return [Listing(facts, header=False), Listing(rows), Notes([*ranking.notes, *setup.reduction.notes])]


ANALYSIS = Analysis(
    title="Best elements",
    needs="forcing",
    options=(
        Option("size", "whole", "How many", "Elements driven together.", 1, most=MAX_ELEMENTS, symbol="K"),
        Option("method", "choice", "Judged by", "The design whose stability counts.", "phase", choices=TABLE),
        Option("top", "whole", "", f"Sets to give: {_PRINTED}, or {TOP} in JSON and files.", most=MAX_ELEMENTS),
    ),
    run=_run,
    table=ranking_table,
    json=_json,
    printed=_printed,
    in_explore=False,
)
