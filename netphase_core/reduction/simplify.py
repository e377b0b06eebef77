"""A published model made ready for a cycle: its constants and counters are left out, and its totals eliminated."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model, build_model, narrowed
from netphase_core.model.dependencies import Dependencies, find_dependencies
from netphase_core.model.events import Flags
from netphase_core.model.frame import Frame
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.origin import origin_column
from netphase_core.reduction.totals import find_totals, pivot
from netphase_core.reduction.transient import Transient
from netphase_core.study.schema import Study

Total = tuple[int, Ints, Floats]  # a place, and the others whose weighted sum it is, but for a constant


@dataclass(frozen=True, eq=False)
class Plan:
    """What is known of a whole model, from which its frame follows."""

    model: Model
    dependencies: Dependencies
    origin: int
    states: Floats  # from its trajectory, near which the totals must hold
    dropped: Flags  # passengers that turned out to stand in the way of a cycle
    still: Flags  # variables that turned out never to move
    flagged: bool = False  # whether the variables that mark a stage turned out to make the cycle neutral
    widest: int = DENSE_UP_TO  # of a search for totals across elements


@dataclass(frozen=True, eq=False)
class Narrowing:
    """What it takes to narrow a study in the same way at other values of its parameters."""

    frame: Frame
    states: Floats  # whole ones, on the cycle


def started_model(study: Study) -> Model:
    """After the resets that fire at the start."""
    model = build_model(study)
    if model.events is None or not model.events.initially.any():
        return model
    return replace(model, initial=Switchboard(model).begin(model.initial))


def first_plan(study: Study) -> Plan:
    model = started_model(study)
    none = np.zeros(model.size, dtype=bool)
    return Plan(model, find_dependencies(study), origin_column(model, study.origin), model.initial[None], none, none)


def with_pilot_run(plan: Plan, monitor: Monitor) -> Plan:
    """With a stretch of trajectory, which shows each variable's size and which switches are ever on."""
    run = Transient(plan.model, plan.model.initial, monitor)
    states = np.concatenate([run.advance().states for _ in range(3)])
    states = states[(np.abs(states) < 1e30).all(axis=1)]
    thinned = states[:: 1 + states.size // 2_000_000] if len(states) > 1 else plan.states.repeat(2, 0)
    return replace(plan, states=thinned)


def make_frame(plan: Plan, like: Frame | None = None) -> Frame | None:
    """None if every variable stays. With `like`, only its variables are eliminated."""
    model, dependencies = plan.model, plan.dependencies
    late = np.abs(plan.states[len(plan.states) // 2 :])
    # A variable that is far less than its total would be lost in the rounding of the difference.
    levels = np.sqrt((late.min(axis=0) + 1e-6 * late.mean(axis=0)) * late.mean(axis=0)) + 1e-200
    rank = np.where(dependencies.integrals, 3, np.where(dependencies.unread, 2, 1))
    rank[plan.origin] = 3 if dependencies.integrals[plan.origin] else 0
    rank[[] if like is None else like.conserved] = 4
    totals: list[Total] = []
    candidates = ~(model.angles | plan.dropped | plan.still)
    for members, weights in find_totals(model, plan.states, candidates, plan.widest):
        totals += _solved(members, weights, rank[members], levels[members])
    totals = totals if like is None else [total for total in totals if total[0] in like.conserved]
    constants = plan.still.copy()
    constants[[place for place, others, _ in totals if not len(others)]] = True
    counters = dependencies.integrals | plan.dropped
    counters[[place for place, _, _ in totals]] = False
    if (counters & ~constants).any():
        counters |= dependencies.followers
    for place, others, _ in totals:
        counters[place] |= counters[others].any()
    totals = [total for total in totals if len(total[1]) and not counters[total[0]]]
    if not (totals or constants.any() or counters.any() or plan.flagged):
        return None
    return _frame(plan, totals, constants, counters & ~constants, levels)


def narrowed_like(study: Study, like: Narrowing) -> Model | None:
    """None if the study has lost a total, or reads a variable that was left out."""
    plan, old = first_plan(study), like.frame
    model, every = plan.model, np.arange(plan.model.size)
    dropped, constant = ~np.isin(every, np.union1d(old.columns, old.constants)), np.isin(every, old.constants)
    if (dropped & ~(plan.dependencies.passengers | plan.dependencies.apart)).any():
        return None
    # The old variables stay, even at a value where more could go.
    dependencies = replace(plan.dependencies, integrals=dropped, followers=dropped)
    states = np.where(constant & ~model.assigned, model.initial, like.states)
    still = constant & ~problems.rates(model, states).any(axis=0)
    frame = make_frame(
        replace(
            plan, dependencies=dependencies, states=states, dropped=dropped, still=still, flagged=bool(len(old.flags))
        ),
        old,
    )
    return narrowed(model, frame) if frame is not None and np.array_equal(frame.kept, old.kept) else None


def _solved(members: Ints, weights: Floats, rank: Ints, levels: Floats) -> list[Total]:
    """Each total solved for its member of the highest rank, and among those for the largest."""
    chosen: dict[int, int] = {}
    while len(chosen) < len(weights):
        ranks = np.where(weights != 0, rank, -1)
        ranks[list(chosen)] = -2
        row = int(ranks.max(axis=1).argmax())
        chosen[row] = int(np.where(ranks[row] == ranks[row].max(), np.abs(weights[row]) * levels, -1).argmax())
        pivot(weights, row, chosen[row])
    others = {row: np.setdiff1d(np.flatnonzero(weights[row]), [column]) for row, column in chosen.items()}
    return [(int(members[column]), members[others[row]], -weights[row, others[row]]) for row, column in chosen.items()]


def _frame(plan: Plan, totals: list[Total], constants: Flags, counters: Flags, levels: Floats) -> Frame:
    totals = sorted(totals, key=lambda total: total[0])
    eliminated = np.array([place for place, _, _ in totals], dtype=np.int64)
    kept = np.setdiff1d(np.flatnonzero(~(constants | counters)), eliminated)
    base = np.where(plan.still, plan.states[-1], plan.model.initial)
    for place, others, weights in totals:
        base[place] -= weights @ base[others]
    base[kept] = 0.0
    places = np.concatenate([kept, *(np.full(len(others), place) for place, others, _ in totals)])
    members = np.concatenate([kept, *(others for _, others, _ in totals)])
    weights = np.concatenate([np.ones(len(kept)), *(weights for _, _, weights in totals)])
    order = np.argsort(places, kind="stable")
    places, members, weights = places[order], members[order], weights[order]
    # A push is taken from the largest of the members that are in the fewest other totals.
    best = np.lexsort((-np.abs(weights) * levels[members], np.bincount(members)[members], places))
    donors = best[np.searchsorted(places, eliminated)]
    flags = np.flatnonzero(plan.dependencies.flags[kept] & plan.flagged)
    inner = np.searchsorted(kept, members)
    return Frame(kept, eliminated, np.flatnonzero(constants), donors, base, places, inner, weights, flags)


def frame_notes(plan: Plan, frame: Frame | None) -> tuple[str, ...]:
    if frame is None:
        return ()
    notes, model, names = [], plan.model, plan.model.variables
    if len(frame.constants):
        values = _listed([f"{names[k]} = {frame.base[k]:.6g}" for k in frame.constants])
        notes.append(f"These variables do not change, so they count as parameters: {values}.")
    counters = np.setdiff1d(np.arange(model.size), np.union1d(frame.columns, frame.constants))
    if len(counters):
        why = "they do not repeat, like a running sum"
        if plan.dropped.any():
            apart = (plan.dropped & ~plan.dependencies.passengers).any()
            why = "they have a rhythm of their own, with no link to it" if apart else "with them it does not repeat"
        listed = _listed([names[k] for k in counters])
        notes.append(f"These are left out, since the rhythm does not read them and {why}: {listed}.")
    if len(frame.flags):
        listed = _listed([names[k] for k in frame.kept[frame.flags]])
        notes.append(
            f"These only count or mark a stage, and a push on them would never fade, so their PSF is 0: {listed}."
        )
    if len(frame.eliminated):
        totals = _listed([_total(frame, place, names) for place in frame.eliminated[:7]], len(frame.eliminated), "; ")
        notes.append(
            f"Conserved: {totals}. The first variable of each total follows from the others. Its PSF is 0, and a push "
            "on another member is taken from it."
        )
    return tuple(notes)


def _total(frame: Frame, place: int, names: tuple[str, ...]) -> str:
    terms = np.flatnonzero(frame.places == place)
    text = names[place]
    for weight, member in zip(-frame.weights[terms[:6]], frame.kept[frame.members[terms]], strict=False):
        factor = f"{abs(weight):.6g} " if abs(abs(weight) - 1) > 1e-7 else ""
        text += f" {'+' if weight > 0 else '-'} {factor}{names[member]}"
    return f"{text}{' + ...' if len(terms) > 6 else ''} = {frame.base[place]:.6g}"


def _listed(words: list[str], count: int = 0, separator: str = ", ") -> str:
    more = max(count, len(words)) - 6
    return separator.join(words[:6]) + (f"{separator}and {more} more" if more > 0 else "")
