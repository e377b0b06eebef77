"""What a model's ids stand for: their rules, and their values at the start."""

from collections import Counter

import libsbml

from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.sbml.draft import Draft
from netphase_core.formats.sbml.formulas import Formulas
from netphase_core.formats.sbml.operators import number
from netphase_core.formats.sbml.refusals import fault, listed
from netphase_core.study.fields import quoted


def declared(model: libsbml.Model) -> dict[str, libsbml.SBase]:
    """Everything that a formula can name, by its id."""
    references = [
        reference
        for reaction in model.getListOfReactions()
        for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts())
        if reference.isSetId()
    ]
    elements = [*model.getListOfSpecies(), *model.getListOfCompartments(), *model.getListOfParameters()]
    elements += [*model.getListOfReactions(), *references]
    if not elements:
        raise fault(0, "The model is empty: it has no species, parameter or reaction.")
    counts = Counter(element.getId() for element in elements)
    for element in reversed(elements):
        if not element.getId():
            raise fault(element.getLine(), f"This {element.getElementName()} has no id.")
        if counts[element.getId()] > 1:
            raise fault(element.getLine(), f"The id {quoted(element.getId())} is given to more than one thing.")
    return {element.getId(): element for element in elements}


def target(key: str, element: libsbml.SBase, model: libsbml.Model, draft: Draft) -> str:
    """The name of what a rule or an assignment sets."""
    if key not in draft.names or model.getReaction(key) is not None:
        message = f"This {element.getElementName()} sets {quoted(key)}, which is no species, compartment or parameter."
        raise fault(element.getLine(), message)
    return draft.names[key]


def reference(key: str, element: libsbml.SBase, draft: Draft) -> Symbol:
    """What an attribute names, such as a species' compartment."""
    if key not in draft.names:
        message = f"This {element.getElementName()} names {quoted(key)}, which the model does not define."
        raise fault(element.getLine(), message)
    return Symbol(draft.names[key])


def size_of(species: libsbml.Species, model: libsbml.Model, draft: Draft) -> Symbol | None:
    """The compartment's size, if the species' id means a concentration in it."""
    compartment = model.getCompartment(species.getCompartment())
    if species.getHasOnlySubstanceUnits() or (compartment is not None and _is_point(compartment)):
        return None
    return reference(species.getCompartment(), species, draft)


def add_rules(model: libsbml.Model, draft: Draft, formulas: Formulas) -> None:
    for rule in model.getListOfRules():
        key = rule.getVariable()
        if (tree := formulas.of(rule, f"The rule for {quoted(key)}")) is not None:
            name = target(key, rule, model, draft)
            if name in draft.rates or name in draft.helpers:
                raise fault(rule.getLine(), f"{quoted(key)} has more than one rule.")
            (draft.rates if rule.isRate() else draft.helpers)[name] = tree


def add_starts(model: libsbml.Model, elements: dict[str, libsbml.SBase], draft: Draft, formulas: Formulas) -> set[str]:
    """Gives a start to all that has no rule to assign it. Returns the names that have an initial assignment."""
    given = {}
    for assignment in model.getListOfInitialAssignments():
        key = assignment.getSymbol()
        if (tree := formulas.of(assignment, f"The initial assignment to {quoted(key)}")) is not None:
            given[target(key, assignment, model, draft)] = tree
    missing: dict[float, list[str]] = {0.0: [], 1.0: []}
    for key, element in elements.items():
        if (name := draft.names[key]) in draft.helpers:
            continue
        if (tree := given.get(name) or _attribute(element, model, draft)) is None:
            tree = Number(1.0 if isinstance(element, libsbml.Compartment | libsbml.SpeciesReference) else 0.0)
            missing[tree.value].append(name)
        draft.starts[name] = tree
    for value, names in missing.items():
        if names:
            draft.notes.append(f"The file gives no value for {listed(names)}, so {value:g} is used. --set changes it.")
    return set(given) - set(draft.helpers)


def stoichiometry(reference: libsbml.SpeciesReference) -> Expression | None:
    if reference.getLevel() >= 3 and not reference.isSetStoichiometry():
        return None
    return number(reference.getStoichiometry() / (reference.getDenominator() or 1))


def _is_point(compartment: libsbml.Compartment) -> bool:
    unsized = compartment.getLevel() < 3 or not compartment.isSetSize()
    return bool(compartment.getSpatialDimensionsAsDouble() == 0 and unsized)


def _attribute(element: libsbml.SBase, model: libsbml.Model, draft: Draft) -> Expression | None:
    if isinstance(element, libsbml.Species):
        return _species_start(element, model, draft)
    if isinstance(element, libsbml.SpeciesReference):
        return stoichiometry(element)
    if isinstance(element, libsbml.Compartment):
        if element.isSetSize() or element.getLevel() == 1:
            return number(element.getSize())
        return Number(1.0) if _is_point(element) else None
    return number(element.getValue()) if element.isSetValue() else None


def _species_start(species: libsbml.Species, model: libsbml.Model, draft: Draft) -> Expression | None:
    size = size_of(species, model, draft)
    if species.isSetInitialConcentration():
        value = number(species.getInitialConcentration())
        return value if size else Apply("*", (value, reference(species.getCompartment(), species, draft)))
    if species.isSetInitialAmount():
        value = number(species.getInitialAmount())
        return Apply("/", (value, size)) if size else value
    return None
