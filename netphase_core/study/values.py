"""A study with other values: its parameters, its initial values, its time and its named sets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from netphase_core.expression.tokens import nearest
from netphase_core.study import fields
from netphase_core.study.parameter import Parameter, find_parameter, numbered_groups, parameters, values_in, with_scale
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, PerElement, Study
from netphase_core.study.system import GroupEquations

Values = str | Mapping[str, float] | Sequence[str | Mapping[str, float]]


def with_values(study: Study, values: Values) -> Study:
    """`values` is a table of names and numbers, "NAME=VALUE", a named set, or a list of these. Later ones win."""
    if not (entries := list(_entries(study, values))):
        return study
    known, numbered = parameters(study, initial=True), list(numbered_groups(study))
    result = study
    for place, name, value in entries:
        with fields.located(place):
            found = find_parameter(study, name, known)
            number = fields.number(value, name)
        if found.kind == "scale":
            result = with_scale(result, number, earlier=study)
        elif found.kind == "coupling":
            couplings = [
                replace(c, parameters={**c.parameters, found.name: number}) if found.name in c.parameters else c
                for c in result.couplings
            ]
            result = replace(result, couplings=tuple(couplings))
        else:
            groups = zip(result.groups, numbered, strict=True)
            result = replace(result, groups=tuple(_in(group, *each[1:], found, number) for group, each in groups))
    resolve(result)
    return result


def _entries(study: Study, values: Values) -> Iterator[tuple[str, str, object]]:
    """Each name and value in order, after the place that its errors name."""
    for entry in fields.one_or_more(values):
        if not isinstance(entry, str):
            yield from (("set", name, value) for name, value in fields.table(entry, "set").items())
        elif "=" in entry and entry not in study.sets:
            name, _, value = entry.rpartition("=")
            yield "set", name.strip(), value
        else:
            chosen = _set_named(study, entry)
            yield from ((f"sets.{chosen}", name, value) for name, value in study.sets[chosen].items())


def _set_named(study: Study, word: str) -> str:
    alike = [word] if word in study.sets else [name for name in study.sets if name.casefold() == word.casefold()]
    if len(alike) == 1:
        return alike[0]
    known = parameters(study, initial=True)
    if study.sets and word not in known:
        raise fields.fault("set", f"There is no named set {fields.quoted(word)}. {fields.hint(word, study.sets)}")
    example = f"{nearest(word, known) or next(iter(known))}=1"
    advice = f"Give a value as in {example}, with no spaces."
    raise fields.fault("set", f"{fields.quoted(word)} is not a named set. {advice}")


def _in(group: Group, parsed: GroupEquations, first: int, found: Parameter, value: float) -> Group:
    # A parameter that a reset assigns is a state as well, and may have a value in either table.
    is_parameter = found.name in group.parameters or found.name in parsed.parameters
    is_state = found.name in parsed.states and (found.kind == "initial" or is_parameter)
    if not (is_parameter or is_state):
        return group
    new: PerElement = value
    if found.element is not None:
        if not 0 <= found.element - first < group.size:
            return group
        held = values_in(group, parsed, "initial" if is_state else "parameter")[found.name]
        each = list(held) if isinstance(held, tuple) else [held] * group.size
        each[found.element - first] = value
        new = tuple(each) if group.size > 1 else value
    if is_parameter:
        group = replace(group, parameters={**group.parameters, found.name: new})
    if is_state and (found.name in group.initial or not is_parameter):
        group = replace(group, initial={**group.initial, found.name: new})
    return group
