"""Two linked copies of a network: the interaction function H, and a simulation of the pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, tau

import numpy as np

from netphase_core.analyses import basins
from netphase_core.analyses.base.entry import Analysis, Json, Listing, Paragraph, Question, Setup
from netphase_core.analyses.base.options import Offer, Option, count, finite
from netphase_core.analyses.base.points import MapPoints, run_points, without_forcing
from netphase_core.analyses.basins import Basins
from netphase_core.analyses.weak_coupling.copies import TERMS, Link, read_links, two_copies, wiring
from netphase_core.analyses.weak_coupling.interaction import interaction
from netphase_core.analyses.weak_coupling.pair_run import run_pair
from netphase_core.analyses.weak_coupling.strength import LOOKS, default_periods, default_strength, weak_strength
from netphase_core.arrays import Floats
from netphase_core.control.gamma import FixedPoint
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.progress import Progress, part, saying
from netphase_core.reduction.main_variables import main_variable, variable_names
from netphase_core.reduction.result import Reduction
from netphase_core.study import fields
from netphase_core.study.labels import authors_name, element_labels, numbered, with_label
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.study.schema import Study
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Table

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
    phases, show = basins.spread(starts, _ASKEW), watch or (lambda _: None)
    periods = None if periods is None else count(periods, "periods", 1, MAX_PERIODS)
    if strength is not None and (strength := finite(strength, "strength")[0]) == 0:
        raise NetphaseError("input", "strength must not be 0, which links nothing.", details={"key": "strength"})
    linked = partial(two_copies, reduction.study, wires)
    unit = interaction(reduction, linked, part(progress, 0, 0.2))
    weak = weak_strength(reduction, unit)
    strength = strength or default_strength(reduction, unit, linked, saying(progress, 0.2, "Choosing the strength"))
    both, drift = unit.both.scaled(strength), unit.drift.scaled(strength)
    points = tuple(FixedPoint(p.phase, p.stable == (strength > 0), strength * p.slope) for p in unit.points)
    periods = periods or default_periods(reduction, unit, strength)
    # Looks must come before the difference can move by a radian, or a slip might be missed.
    pace = np.abs(drift.at_gauss()).max() * reduction.period
    marks, stride = basins.spaced(periods), max(1, int(min(periods / LOOKS, 1 / (pace + 1e-300))))
    doubts = {_NEUTRAL: unit.neutral, _STRONG.format(weak): abs(strength) > 10 * weak, _UNSETTLED: not unit.converged}
    notes = [note for note, applies in doubts.items() if applies]

    samples = int(np.clip(2 ** ceil(np.log2(tau / np.diff(both.breaks).min() * 8)), 256, 4096))
    phi = np.append(uniform(samples), tau) - np.pi
    study = linked(strength)
    runs = basins.predict(drift, 0.0, points, phases, marks, reduction.period)
    curves = both(phi)[:, 0], both(-phi)[:, 1], drift(phi)[:, 0]
    uncertainty = tuple(abs(strength) * each for each in unit.uncertainties)
    show(result := Pair(study, strength, phi, *curves, runs, tuple(notes), uncertainty))
    shared = without_forcing(reduction), replace(study, title="")
    items = [(start, tuple(marks.tolist()), stride) for start in phases.tolist()]
    for k, found in run_points(run_pair, shared, items, map_points, part(progress, 0.2, 1), "Running the pair"):
        runs = basins.with_run(runs, k, found)
        show(result := replace(result, basins=runs, notes=(*notes, *runs.notes)))
    decided = np.array(runs.outcomes) != "undecided"
    at_odds = (decided & ~runs.agrees).any() and not unit.neutral
    return replace(result, notes=(*result.notes, _AT_ODDS)) if at_odds else result


_NEUTRAL = "H_12(φ) and H_21(−φ) cancel, so the reduction prefers no phase difference. Higher orders decide."
_STRONG = "These links are strong beside the rhythm's own stability, so H may mislead. It is safe near {:g}."
_UNSETTLED = (
    "A slope of the drift did not settle to four digits as H was refined, and is given with fewer. "
    "H is all but flat or has a corner there, so go by the runs."
)
_AT_ODDS = "Some runs do not end where H says. If weaker links mend that, these are beyond the reduction."


def _links(question: Question) -> tuple[list[Link], list[Link]]:
    forth, back = (" ".join(fields.one_or_more(question.values[way] or "")) for way in ("links", "back"))
    return read_links(forth), read_links(back if back.strip() else forth)


def _run(setup: Setup) -> Pair:
    (links, back), terms = _links(setup), dict(setup.values["term"] or ()) or setup.values["terms"]
    keywords = setup.keywords("variable", "strength", "starts", "periods")
    return pair(setup.reduction, links, back=back, terms=terms, **keywords)


def _offers(setup: Setup) -> dict[str, Offer]:
    choices = {name: with_label(name, authors_name(setup.study, name)[:40]) for name in variable_names(setup.reduction)}
    return {"variable": Offer(main_variable(setup.reduction), choices)}


def curves_table(result: Pair, question: Question) -> Table:
    runs = basins.runs_table(result.basins, question)
    facts = {"strength": result.strength, **runs.facts, **{block.name: block.values for block in runs.blocks[:3]}}
    return Table([Block(name, getattr(result, name)) for name in ("phi", "h12", "h21", "drift")], facts, result.notes)


def _json(result: Pair, setup: Setup) -> Json:
    links, back = _links(setup)
    curves = {key: getattr(result, key) for key in ("strength", "phi", "h12", "h21", "drift", "slope_uncertainty")}
    wires = {"links": links, "back": back, "terms": result.study.couplings[-1].terms}
    return wires | curves | basins.runs_json(result.basins, setup)


def _printed(result: Pair, setup: Setup) -> list[Paragraph]:
    labels = element_labels(setup.study)
    facts = [
        [name, summary.listed([f"{numbered(labels, a)}:{numbered(labels, b)}" for a, b in way]) or "none"]
        for name, way in zip(("copy 1 to 2", "copy 2 to 1"), _links(setup), strict=True)
    ]
    facts += [[f"term of {key}", text] for key, text in result.study.couplings[-1].terms.items()]
    runs = basins.runs_summary(result.basins, False, result.slope_uncertainty)
    return [Listing([*facts, ["strength", f"{result.strength:g}"]], header=False), *runs.paragraphs()]


_LINKS = "1:4 lets element 1 of one copy act on element 4 of the other. 2 means 2:2, and 1-3 means 1, 2, 3."
_BACK = "The links from copy 2 to copy 1, if they differ. Write none for a one-way link."
_THROUGH = "The variable that the coupling acts on."
_TERM = 'In place of the coupling and its variable, as "v=v_j - v_i".'

ANALYSIS = Analysis(
    title="Two networks",
    needs="reduction",
    options=(
        Option("links", "text", "Links", _LINKS, "1:1", words=True),
        Option("back", "text", "Back", _BACK, words=True, placeholder="same"),
        Option("terms", "choice", "Coupling", "The kind of link.", "diffusive", choices=TERMS, flag="--coupling"),
        Option("variable", "choice", "Through", f"{_THROUGH} By default, the driven one.", on_page={"hint": _THROUGH}),
        Option("term", "text", "", _TERM, read=fields.term, repeats=True),
        Option("strength", "number", "Strength", "Each link's weight: a weak one, unless given.", symbol="ε"),
        replace(basins.STARTS, hint="How many starting phase differences.", default=12),
        Option("periods", "whole", "Periods", "Of each run: enough to settle, unless given.", most=MAX_PERIODS),
    ),
    run=_run,
    table=curves_table,
    summary=lambda result, running: basins.runs_summary(
        result.basins, running, result.slope_uncertainty, f"With links of strength {result.strength:g}, "
    ),
    json=_json,
    printed=_printed,
    offers=_offers,
    invitation="Link two copies of this network, and see what phase difference they keep.",
    formulas=r"""**Two networks.** If copy $a$ receives the weak input $G_{ab}$ from copy $b$, then

$$H_{ab}(\varphi) = \big[\,Z(\psi + \varphi)\cdot G_{ab}(X(\psi + \varphi), X(\psi))\,\big], \qquad
\frac{d\varphi}{dt} = H_{12}(\varphi) - H_{21}(-\varphi), \qquad \varphi = \theta_1 - \theta_2.$$""",
)
