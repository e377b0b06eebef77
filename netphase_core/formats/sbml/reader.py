"""An SBML document -> a study of one element."""

import math

import libsbml

from netphase_core.expression.tokens import MAX_CHARACTERS
from netphase_core.expression.tree import Expression, Number, Symbol, symbols
from netphase_core.formats.equations import write_equations
from netphase_core.formats.sbml.document import open_document
from netphase_core.formats.sbml.draft import Draft, in_order
from netphase_core.formats.sbml.events import check_delays, read_events, to_resets
from netphase_core.formats.sbml.formulas import Formulas
from netphase_core.formats.sbml.quantities import add_rules, add_starts, declared
from netphase_core.formats.sbml.reactions import add_reactions
from netphase_core.formats.sbml.species import add_slopes, add_species
from netphase_core.formats.sbml.units import time_unit
from netphase_core.formats.sbml.values import split_starts, values_at_start
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_LABEL, MAX_TITLE, check_limit
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, Study
from netphase_core.study.system import Reset

_MOST_NOTES = 20


def read_sbml(text: str) -> Study:
    """Raises an `input` error for a fault, and for what a study cannot express."""
    document, notes = open_document(text)
    model = document.getModel()
    elements = declared(model)
    draft = _draft(elements)
    group = _group(model, elements, draft)
    unit, doubts = time_unit(model)
    notes += [*draft.notes, *doubts]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES} more such remarks."]
    title = _plain(model.getName() or model.getId(), MAX_TITLE).removeprefix("__main")  # Antimony's word for none
    study = Study((group,), title=title, notes=tuple(notes), time_unit=unit)
    resolve(study)
    return study


def _draft(elements: dict[str, libsbml.SBase]) -> Draft:
    draft = Draft(elements)
    for key, name in draft.names.items():
        draft.labels[name] = elements[key].getName() or key
        if name != key:
            draft.notes.append(f"{quoted(key)} is called {quoted(name)} here, as equations cannot use that name.")
    return draft


def _group(model: libsbml.Model, elements: dict[str, libsbml.SBase], draft: Draft) -> Group:
    formulas = Formulas(model, draft)
    add_rules(model, draft, formulas)
    constants = [name for name, tree in draft.helpers.items() if not any(symbols(tree))]
    made = add_reactions(model, draft, formulas)
    derived = add_starts(model, elements, draft, formulas)
    events = read_events(model, draft, formulas)
    dissolved = add_species(model, made, draft)
    add_slopes(dissolved, draft)
    resets = to_resets(events, dissolved, draft)
    values = values_at_start(draft)
    check_delays(events, values, draft)
    for name in constants:  # a rule that only gives a number is a parameter, which a user can set
        if math.isfinite(values[name]):
            draft.starts[name] = draft.helpers.pop(name)
    parameters, initial = split_starts(draft, derived, values)
    if not draft.rates:
        name = next((name for name in parameters if name in draft.assigned), None) or draft.fresh("placeholder")
        draft.rates[name], initial[name] = Number(0.0), parameters.pop(name, 0.0)
        draft.notes.append(f"The model has no differential equation. A study needs one, so it has {name}' = 0.")
    # The file's order, in which species come first. An amount takes the place of its concentration.
    rank = {name: k for k, name in enumerate(draft.names.values())}
    rank |= {each.amount.name: rank[name] for name, each in dissolved.items() if each.amount}
    states = sorted(draft.rates, key=lambda name: rank.get(name, len(rank)))
    parameters = dict(sorted(parameters.items(), key=lambda item: rank.get(item[0], len(rank))))
    equations = write_equations(_helpers(resets, draft), {name: draft.rates[name] for name in states}, resets)
    check_limit(len(equations), MAX_CHARACTERS, "characters in the equations, with functions written out")
    names = {
        name: plain for name, label in draft.labels.items() if (plain := _plain(label, MAX_LABEL)) not in ("", name)
    }
    return Group("model", 1, equations, parameters, {name: initial[name] for name in states}, names=names)


def _helpers(resets: list[Reset], draft: Draft) -> dict[str, Expression]:
    """A helper is left out only if the reader made it and nothing uses it."""
    own = set(draft.names.values())
    wanted = [Symbol(name) for name in draft.helpers if name in own]
    trees = [*wanted, *draft.rates.values(), *(tree for reset in resets for tree in reset.formulas)]
    return dict(in_order(trees, draft.helpers))


def _plain(text: str, longest: int) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())[:longest]
