"""Cells of one form as a group: what differs between them becomes a parameter with a value for each."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from netphase_core.expression.tree import Expression, Symbol
from netphase_core.formats.xpp.equations import Equations, number
from netphase_core.formats.xpp.field import mapped
from netphase_core.formats.xpp.network.forms import Form, filled
from netphase_core.formats.xpp.network.terms import Terms
from netphase_core.study.schema import Group, PerElement
from netphase_core.study.system import TIME


def as_group(name: str, forms: list[Form], terms: Terms, read: set[str]) -> tuple[Group, list[str]]:
    """The group and the names of its inputs. `read` are the names that coupling terms take from it."""
    layout, flat, first = terms.layout, terms.layout.field, forms[0]
    names = Equations([*flat.rates, *flat.parameters, *{member.array for member in layout.members.values()}])
    meanings: dict[str, Expression] = {}
    columns: dict[tuple[float | str, ...], str] = {}
    for k, column in enumerate(zip(*(form.values for form in forms), strict=True)):
        if len(set(column)) == 1:
            meanings[f"value {k}"] = Symbol(column[0]) if isinstance(column[0], str) else number(column[0]).tree
            continue
        if column not in columns:
            numbers = column == tuple(form.cell.number for form in forms)
            columns[column] = names.fresh("index" if numbers else _stem(c for c in column if isinstance(c, str)) or "c")
            terms.baked |= {each for each in column if isinstance(each, str)}
        meanings[f"value {k}"] = Symbol(columns[column])
    helpers = zip(*(form.helpers for form in forms), strict=True)
    spelt = {f"helper {k}": names.fresh(_stem(column) or "part") for k, column in enumerate(helpers)}
    inputs = [names.fresh("coupling") for _ in first.inputs]
    spelt |= {f"input {k}": each for k, each in enumerate(inputs)}
    meanings |= {blank: Symbol(each) for blank, each in spelt.items()}
    field = mapped(first.field, lambda each: spelt.get(each, each), lambda tree: filled(tree, meanings))

    used = read | field.under([*field.rates.values(), *(tree for reset in field.resets for tree in reset.formulas)])
    parameters: dict[str, PerElement] = {}
    for each, value in flat.parameters.items():
        if each in used or each == TIME:
            parameters[each] = value
        if (array := layout.local(each)) != each and array in used and array not in parameters:
            members = (layout.member(array, form.cell) for form in forms)
            parameters[array] = _per_element([flat.parameters.get(member, 0.0) for member in members])
    for column, each in columns.items():
        parameters[each] = _per_element([flat.parameters[c] if isinstance(c, str) else c for c in column])
    states = dict(zip(field.rates, zip(*(layout.states[form.cell] for form in forms), strict=True), strict=True))
    initial, noise = (
        {
            x: _per_element([given.get(m, 0.0) for m in members])
            for x, members in states.items()
            if given.keys() & members
        }
        for given in (flat.initial, flat.noise)
    )
    # The file's index is not always the element's number, so each is labelled by its first variable.
    labels = tuple(layout.states[form.cell][0] for form in forms)
    text = field.text()
    return Group(name, len(forms), text, parameters, initial, angles=field.angles, labels=labels, noise=noise), inputs


def _stem(names: Iterable[str]) -> str:
    """The one name, or what several have in common without their numbers."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) == 1:
        return distinct[0]
    letters = zip(*(re.sub(r"_?[0-9]+(?=_|$)", "", name) for name in distinct), strict=False)
    return "".join(same[0] for same in takewhile(lambda each: len(set(each)) == 1, letters)).rstrip("_")


def _per_element(values: Sequence[float]) -> PerElement:
    return values[0] if len(set(values)) == 1 else tuple(values)
