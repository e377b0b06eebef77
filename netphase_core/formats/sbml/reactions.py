"""Each reaction's rate, and what the reactions do to each species."""

from collections import defaultdict

import libsbml

from netphase_core.expression.parser import chain
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.sbml.draft import Draft
from netphase_core.formats.sbml.formulas import Formulas
from netphase_core.formats.sbml.operators import number
from netphase_core.formats.sbml.quantities import stoichiometry
from netphase_core.formats.sbml.refusals import fault, listed
from netphase_core.study.fields import quoted

_Counts = list[tuple[int, Expression]]  # -1 for a reactant or 1 for a product, and its stoichiometry


def add_reactions(model: libsbml.Model, draft: Draft, formulas: Formulas) -> dict[str, Expression]:
    """Adds a helper for each reaction. Returns, by species' id, the amount that the reactions make in unit time."""
    terms: dict[str, list[tuple[str, Expression]]] = defaultdict(list)
    lawless = []
    for reaction in model.getListOfReactions():
        name, law = draft.names[reaction.getId()], reaction.getKineticLaw()
        local = {} if law is None else _local_parameters(reaction, draft)
        if (rate := formulas.of(law, f"The rate of the reaction {quoted(reaction.getId())}", local)) is None:
            lawless.append(name)
        draft.helpers[name] = rate or Number(0.0)
        for key, counts in _participants(reaction, model, draft, formulas).items():
            for sign, count in _netted(counts):
                term = Symbol(name) if count == Number(1.0) else Apply("*", (count, Symbol(name)))
                terms[key].append(("+" if sign > 0 else "-", term))
    if lawless:
        draft.notes.append(f"The file gives no kinetic law for {listed(lawless)}, so the rate is 0.")
    return {key: _sum(each) for key, each in terms.items()}


def _local_parameters(reaction: libsbml.Reaction, draft: Draft) -> dict[str, Expression]:
    local: dict[str, Expression] = {}
    law = reaction.getKineticLaw()
    for parameter in law.getListOfLocalParameters() if law.getLevel() >= 3 else law.getListOfParameters():
        key = parameter.getId()
        name = draft.fresh(f"{reaction.getId()}_{key}")
        local[key] = Symbol(name)
        draft.starts[name] = number(parameter.getValue() if parameter.isSetValue() else 0.0)
        if not parameter.isSetValue():
            draft.notes.append(f"The file gives no value for {quoted(name)}, so 0 is used. --set changes it.")
        own, owner = parameter.getName() or key, reaction.getName() or reaction.getId()
        if (own, owner) != (key, reaction.getId()):
            draft.labels[name] = f"{own} in {owner}"
    return local


def _participants(
    reaction: libsbml.Reaction, model: libsbml.Model, draft: Draft, formulas: Formulas
) -> dict[str, _Counts]:
    found: dict[str, _Counts] = defaultdict(list)
    for sign, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
        for reference in references:
            key = reference.getSpecies()
            place = f"{quoted(key)} in the reaction {quoted(reaction.getId())}"
            if not isinstance(model.getSpecies(key), libsbml.Species):
                raise fault(reference.getLine(), f"{place} is not one of the model's species.")
            count = formulas.of(reference.getStoichiometryMath(), f"The stoichiometry of {place}")
            if reference.isSetId():
                name = draft.names[reference.getId()]
                if count is not None:
                    draft.helpers[name] = count
                count = Symbol(name)
            elif (count := count or stoichiometry(reference)) is None:
                draft.notes.append(f"The file gives no stoichiometry for {place}, so 1 is used.")
            found[key].append((sign, count or Number(1.0)))
    return found


def _netted(counts: _Counts) -> _Counts:
    """A catalyst, which stands on both sides, drops out."""
    net = sum(sign * count.value for sign, count in counts if isinstance(count, Number))
    others: _Counts = [(sign, count) for sign, count in counts if not isinstance(count, Number)]
    return [(1 if net > 0 else -1, Number(abs(net))), *others] if net else others


def _sum(terms: list[tuple[str, Expression]]) -> Expression:
    sign, first = terms[0]
    if sign == "-" and isinstance(first, Apply):
        first = Apply("*", (Apply("neg", first.arguments[:1]), first.arguments[1]))
    elif sign == "-":
        first = Apply("neg", (first,))
    return chain(first, terms[1:])
