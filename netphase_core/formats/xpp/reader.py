"""An .ode file -> a study of one element."""

import math

from netphase_core.errors import NetphaseError
from netphase_core.expression.text import to_text
from netphase_core.expression.tokens import MAX_CHARACTERS, nearest
from netphase_core.expression.tree import Expression
from netphase_core.formats.xpp.angles import Field, with_angles
from netphase_core.formats.xpp.equations import number
from netphase_core.formats.xpp.source import Source, fault, quoted
from netphase_core.formats.xpp.statements import read_source
from netphase_core.formats.xpp.translate import Translator
from netphase_core.study.limits import check_limit
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, Study

_MOST_NOTES = 20


def read_ode(text: str) -> Study:
    """Raises an `input` error, with the line, for a fault and for whatever is not an autonomous ODE."""
    source = read_source(text)
    try:
        field = _field(source)
    except NetphaseError as error:
        # A line that was skipped is the likely cause of a name or an equation that is missing.
        if source.skipped and ("is not defined" in error.message or "line" not in error.details):
            line = min(source.skipped)
            message = f"{error.message} Note line {line}: {source.skipped[line]}"
            raise NetphaseError("input", message, details=error.details) from None
        raise
    remarks = [*source.notes, *sorted(source.skipped.items())]
    notes = [f"Line {line} of the .ode file: {remark}" for line, remark in remarks[:_MOST_NOTES]]
    if len(remarks) > _MOST_NOTES:
        notes.append(f"There are {len(remarks) - _MOST_NOTES} more such remarks.")
    lines = [f"# {note}" for note in notes]
    lines += [f"{name} = {to_text(tree)}" for name, tree in field.helpers.items()]
    lines += [f"{name}' = {to_text(tree)}" for name, tree in field.rates.items()]
    equations = "\n".join(lines) + "\n"
    check_limit(len(equations), MAX_CHARACTERS, "characters in the equations, with arrays and sums written out")
    group = Group("model", 1, equations, field.parameters, field.initial, angles=field.angles)
    study = Study((group,), title=source.title, notes=tuple(notes))
    resolve(study)
    return study


def _field(source: Source) -> Field:
    translator = Translator(source)
    declared = translator.declared
    rates = {name: translator.tree(each) for name, each in declared.items() if each.role == "state"}
    if not rates:
        raise NetphaseError("input", "The file has no differential equation, such as x'=... or dx/dt=...")
    used = dict(translator.needed(rates.values()))
    parameters: dict[str, float] = {}
    helpers: dict[str, Expression] = {}
    for name, each in declared.items():
        if name in used and each.role == "parameter" and name in translator.constants:
            helpers[name] = number(each.value).tree  # it counts terms, so a slider must not move it
        elif name in used and each.role == "parameter":
            parameters[name] = each.value
        elif (tree := used.get(name)) and each.role == "derived":
            translator.value(tree, each.line, f"The derived parameter {quoted(name)}")
    helpers |= {name: tree for name, tree in used.items() if tree is not None}
    names = translator.equations.names
    field = Field(rates, helpers, parameters, {names[key]: value for key, value in _initial(source).items()})
    folded = tuple(names[key] for key in dict.fromkeys(source.folded) if names.get(key) in rates)
    return with_angles(field, folded, source.fold_period, translator.equations) if folded else field


def _initial(source: Source) -> dict[str, float]:
    """The last value counts, but XPPAUT applies an array's formula after all others."""
    states = {key: each.name for key, each in source.names.items() if each.role == "state"}
    values = {}
    translator = Translator(source, at_start=True) if source.initial_formulas else None
    for each in [*source.initial, *source.initial_formulas]:
        key, value = each.name.lower(), each.value
        if key not in states:
            if key in source.names and source.names[key].role in ("output", "unsupported"):
                continue
            message = f"{quoted(each.name)} gets an initial value, but has no differential equation."
            raise fault(each.line, message, nearest(key, states.values()))
        if translator and each.role == "state":
            value = translator.value(translator.tree(each), each.line, "An initial value")
        if not math.isfinite(value):
            raise fault(each.line, f"The initial value of {quoted(each.name)} is not a finite number.")
        values[key] = value
    return {key: values[key] for key in states if key in values}
