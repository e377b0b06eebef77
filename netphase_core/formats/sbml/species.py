"""The species' differential equations. When a compartment changes size, the amounts in it stay as they are."""

from collections.abc import Mapping
from dataclasses import dataclass

import libsbml

from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.sbml.draft import Draft
from netphase_core.formats.sbml.quantities import reference, size_of
from netphase_core.formats.sbml.refusals import fault
from netphase_core.study.fields import quoted


@dataclass(frozen=True)
class Dissolved:
    """A concentration in a compartment whose size changes."""

    size: Symbol
    amount: Symbol | None  # if the study holds this, and the concentration is a helper


def add_species(model: libsbml.Model, made: Mapping[str, Expression], draft: Draft) -> dict[str, Dissolved]:
    """Adds the rates of the species that react. `made` has the amount that the reactions make of each."""
    ruled = {*draft.helpers, *draft.rates}
    sizes: dict[str, Symbol] = {}
    flows: dict[str, Expression] = {}
    for species in model.getListOfSpecies():
        key, name = species.getId(), draft.names[species.getId()]
        if name not in draft.helpers and (size := size_of(species, model, draft)):
            sizes[name] = size
        if key in made and name not in ruled and not species.getBoundaryCondition() and not species.getConstant():
            factor = species.getConversionFactor() or model.getConversionFactor()
            flows[name] = Apply("*", (reference(factor, species, draft), made[key])) if factor else made[key]
            draft.rates[name] = Apply("/", (flows[name], sizes[name])) if name in sizes else flows[name]
    dissolved: dict[str, Dissolved] = {}
    while True:  # one compartment's size may depend on a concentration in another
        varying = draft.varying()
        found = {name: size for name, size in sizes.items() if size.name in varying and name not in dissolved}
        if not found:
            return dissolved
        for name, size in found.items():
            dissolved[name] = Dissolved(size, None) if name in ruled else _dissolve(name, size, flows.get(name), draft)


def _dissolve(name: str, size: Symbol, flow: Expression | None, draft: Draft) -> Dissolved:
    """The concentration stays the variable if the compartment's rate of change is known."""
    if flow is not None and size.name not in draft.helpers:
        if size.name in draft.rates:
            dilution = Apply("*", (Symbol(name), draft.slope(size.name)))
            draft.rates[name] = Apply("/", (Apply("-", (flow, dilution)), size))
        return Dissolved(size, None)
    amount = Symbol(draft.fresh(f"{name}_amount"))
    draft.helpers[name] = Apply("/", (amount, size))
    draft.starts[amount.name] = Apply("*", (Symbol(name), size))
    draft.labels[amount.name] = f"amount of {draft.labels.get(name, name)}"
    if flow is not None:
        del draft.rates[name]
        draft.rates[amount.name] = flow
    if name in draft.assigned:
        draft.assigned.remove(name)
        draft.assigned.add(amount.name)
    return Dissolved(size, amount)


def add_slopes(dissolved: Mapping[str, Dissolved], draft: Draft) -> None:
    """Defines the helpers that stand for `rateOf`."""
    varying = draft.varying()
    while waiting := [(name, slope) for name, slope in draft.slopes.items() if slope not in draft.helpers]:
        for name, slope in waiting:
            if name in draft.rates:
                draft.helpers[slope], draft.rates[name] = draft.rates[name], Symbol(slope)
            elif name in dissolved and (amount := dissolved[name].amount):
                size = dissolved[name].size
                dilution = Apply("*", (Symbol(name), draft.slope(size.name)))
                draft.helpers[slope] = Apply("/", (Apply("-", (draft.slope(amount.name), dilution)), size))
            elif name in draft.helpers and name in varying:
                why = "which SBML forbids as a formula assigns it"
                raise fault(0, f"'rateOf' needs the rate of {quoted(name)}, {why}.")
            else:
                draft.helpers[slope] = Number(0.0)
