"""Events -> resets."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import libsbml

from netphase_core.expression.dependence import names_in, reads
from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.parser import parse
from netphase_core.expression.tree import Apply, Expression, Number, Symbol, substituted
from netphase_core.formats.sbml.draft import Draft, in_order
from netphase_core.formats.sbml.formulas import Formulas
from netphase_core.formats.sbml.operators import number
from netphase_core.formats.sbml.quantities import target
from netphase_core.formats.sbml.refusals import fault, unsupported
from netphase_core.formats.sbml.species import Dissolved
from netphase_core.formats.sbml.values import values_at_start
from netphase_core.study.fields import quoted
from netphase_core.study.limits import check_limit
from netphase_core.study.system import Reset

MAX_EVENTS = 1000

# Park and Miller's generator, whose products are exact in floating point, and a priority that it raises a little.
_MODULUS = 2**31 - 1
_NEXT_DRAW = parse(f"mod(48271*draw, {_MODULUS})")
_RAISED = parse(f"if(floor(count*draw/{_MODULUS}) == turn, priority + 1e-9*(1 + abs(priority)), priority)")


@dataclass(frozen=True)
class Event:
    reset: Reset
    delay: Expression | None
    owner: str
    line: int


def read_events(model: libsbml.Model, draft: Draft, formulas: Formulas) -> list[Event]:
    """Those that can fire and that set something."""
    check_limit(model.getNumEvents(), MAX_EVENTS, "events")
    events = []
    for k, event in enumerate(model.getListOfEvents(), 1):
        owner = f"The event {quoted(event.getId())}" if event.isSetId() else f"Event {k}"
        trigger = event.getTrigger()
        values = {}
        for assignment in event.getListOfEventAssignments():
            if (tree := formulas.of(assignment, owner)) is not None:
                name = target(assignment.getVariable(), assignment, model, draft)
                if name in values or name in draft.helpers:
                    raise fault(assignment.getLine(), f"{owner} sets {quoted(name)}, which it or a rule already sets.")
                values[name] = tree
        if values and (condition := formulas.of(trigger, owner)) is not None:
            reset = Reset(
                condition,
                tuple(values.items()),
                formulas.of(event.getPriority(), owner),
                initially=not trigger.getInitialValue(),
                snapshot=event.getUseValuesFromTriggerTime(),
                revocable=not trigger.getPersistent(),
            )
            events.append(Event(reset, formulas.of(event.getDelay(), owner), owner, event.getLine()))
            draft.assigned.update(values)
    return events


def check_delays(events: list[Event], values: Mapping[str, float], draft: Draft) -> None:
    """A delay must be 0, and stay so."""
    varying = draft.varying()
    for event in events:
        if event.delay is not None:
            names = names_in(event.delay)
            if names & varying or evaluate(event.delay, values) != 0:
                raise unsupported("delays", event.line, f"{event.owner} has a delay")
            if names:
                draft.notes.append(f"{event.owner} has a delay that is 0. It stays 0 whatever --set changes.")


def to_resets(events: list[Event], dissolved: Mapping[str, Dissolved], draft: Draft) -> list[Reset]:
    written = [event.reset for event in events]
    whole = [_with_sizes(reset, dissolved, draft) for reset in written]
    setters = Counter(name for reset in whole for name, _ in reset.assignments)
    resets, savers = [], []
    for reset, full in zip(written, whole, strict=True):
        own = dict(full.assignments)
        others = {name for name, count in setters.items() if count > (name in own)}
        if not reset.snapshot or others.isdisjoint(draft.reads(tree for _, tree in reset.assignments)):
            full = replace(full, snapshot=False)
        elif full.assignments != reset.assignments:
            saver, reset = _saved(reset, draft)
            savers.append(saver)
            full = _with_sizes(reset, dissolved, draft)
        resets.append(full)
    return _with_chance([*resets, *savers], draft)


def _with_sizes(reset: Reset, dissolved: Mapping[str, Dissolved], draft: Draft) -> Reset:
    """A concentration is set in the compartment as it was before the event, and then follows its change of size."""
    values = dict(reset.assignments)
    for name, each in dissolved.items():
        if each.amount and name in values:
            values[each.amount.name] = Apply("*", (values.pop(name), each.size))
    after = dict(values)
    concentrations = {name: each.size for name, each in dissolved.items() if each.amount is None}
    for name, tree in in_order(concentrations.values(), draft.helpers):
        if reads(tree, after):
            after[name] = draft.named(substituted(tree, after), f"{name}_after")
    for name, size in concentrations.items():
        if size.name in after:
            amount = Apply("*", (values.get(name, Symbol(name)), size))
            values[name] = Apply("/", (amount, draft.named(after[size.name], f"{size.name}_after")))
    return replace(reset, assignments=tuple(values.items()))


def _saved(reset: Reset, draft: Draft) -> tuple[Reset, Reset]:
    """A snapshot is of the authors' formulas alone, not of the sizes around them. So one reset saves their values
    before any other fires, and a second uses them in its turn."""
    saved = {name: draft.fresh(f"{name}_next") for name, _ in reset.assignments}
    draft.starts |= dict.fromkeys(saved.values(), Number(0.0))
    draft.assigned.update(saved.values())
    values = tuple((saved[name], tree) for name, tree in reset.assignments)
    saver = Reset(reset.condition, values, number(1e300), initially=reset.initially)
    return saver, replace(reset, assignments=tuple((name, Symbol(saved[name])) for name in saved), snapshot=False)


def _with_chance(resets: list[Reset], draft: Draft) -> list[Reset]:
    """SBML breaks ties of priority at random. Any order will do, but for rivals: the first cancels the others."""
    rivals, values = defaultdict(list), values_at_start(draft)
    for k, reset in enumerate(resets):
        if reset.revocable and reset.priority and draft.reads([reset.condition]) & dict(reset.assignments).keys():
            rivals[reset.condition, evaluate(reset.priority, values)].append((k, reset.priority))
    for race, members in enumerate((members for members in rivals.values() if len(members) > 1), 1):
        draw = Symbol(draft.fresh("draw"))
        draft.starts[draw.name] = number(pow(16807, 100 * race, _MODULUS))  # unrelated seeds
        draft.assigned.add(draw.name)
        draft.notes.append(f"{len(members)} events compete with equal priority. '{draw.name}' seeds a random choice.")
        for turn, (k, priority) in enumerate(members):
            meanings = {"draw": draw, "count": number(len(members)), "turn": number(turn), "priority": priority}
            assignments = (*resets[k].assignments, (draw.name, substituted(_NEXT_DRAW, meanings)))
            resets[k] = replace(resets[k], assignments=assignments, priority=substituted(_RAISED, meanings))
    return resets
