"""`set NAME {a=1,x=0.5}`: named values of parameters and starts."""

import re

from netphase_core.formats.xpp.field import Field
from netphase_core.formats.xpp.source import items, quoted
from netphase_core.formats.xpp.translate import Translator
from netphase_core.study.limits import MAX_GROUPS, MAX_LABEL
from netphase_core.study.system import TIME

_SET = re.compile(r"([^\s{]+)\s*\{?([^}]*)\}?(.*)", re.DOTALL)


def read_sets(translator: Translator, field: Field) -> dict[str, dict[str, float]]:
    """Options, and names that the equations do not use, are passed over."""
    source, names = translator.source, {"t0": TIME, **translator.equations.names}
    sets: dict[str, dict[str, float]] = {}
    for line in source.sets[:MAX_GROUPS]:
        if not (parts := _SET.fullmatch(line.text)) or not parts[1].isprintable():
            continue
        source.note_dropped(line.number, parts[3], "the closing brace")
        given = {names[key.lower()]: text for key, text in items(parts[2]) if text and key.lower() in names}
        wanted = (*field.rates, *field.parameters, *(name for name in given if _is_constant(translator, name)))
        values = {name: source.number(name, given[name], line.number) for name in wanted if name in given}
        if fixed := [name for name, value in values.items() if translator.constants.get(name, value) != value]:
            remark = f"The set {quoted(parts[1])} is left out, as it changes {quoted(fixed[0])}"
            source.note(line.number, f"{remark}, on which the form of the equations depends. Change it in the file.")
        elif values := {name: values[name] for name in given if name in values and name not in translator.constants}:
            sets[parts[1][:MAX_LABEL]] = values
    return sets


def _is_constant(translator: Translator, name: str) -> bool:
    return name in translator.constants and translator.declared[name].role == "parameter"
