"""An .ode file's declarations -> its model, with every variable under its own name."""

import math
from dataclasses import replace
from random import Random

from netphase_core.errors import NetphaseError
from netphase_core.expression.tokens import nearest
from netphase_core.expression.tree import Expression, Symbol
from netphase_core.formats.xpp.angles import with_angles
from netphase_core.formats.xpp.divisors import with_safe_divisors
from netphase_core.formats.xpp.equations import number
from netphase_core.formats.xpp.field import Field
from netphase_core.formats.xpp.noise import amplitudes
from netphase_core.formats.xpp.outputs import Used, with_outputs
from netphase_core.formats.xpp.resets import read_resets
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.sets import read_sets
from netphase_core.formats.xpp.source import MARKOV, Source, fault, quoted
from netphase_core.formats.xpp.stamps import with_ages
from netphase_core.formats.xpp.translate import Translator
from netphase_core.study.system import TIME


def read_field(source: Source, outputs: bool = True) -> Field:
    translator = Translator(source, _initial(source))
    declared, names = translator.declared, translator.equations.names
    rates = {name: translator.tree(each) for name, each in declared.items() if each.role == "state"}
    if not rates:
        raise NetphaseError("input", "The file has no differential equation, such as x'=... or dx/dt=...")
    resets = read_resets(translator)
    assigned = {name: line for reset, line in resets.items() for name, _ in reset.assignments}
    roots = [*rates.values(), *(tree for reset in resets for tree in reset.formulas), *map(Symbol, assigned)]
    used = dict(translator.needed(roots))
    _check(translator, used, assigned)
    helpers, parameters = _sorted(translator, with_outputs(translator, used, roots) if outputs else used)
    initial = {names[key]: value for key, value in translator.starts.items()}
    field = with_safe_divisors(Field(rates, helpers, parameters, initial, tuple(resets)))
    field = replace(field, reset_lines=dict(zip((r.condition for r in field.resets), resets.values(), strict=True)))
    field = replace(field, noise=_noise(translator, field), sets=read_sets(translator, field))
    field = with_ages(field, translator.equations)
    folded = tuple(names[key] for key in dict.fromkeys(source.folded) if names.get(key) in field.rates)
    return with_angles(field, folded, source.fold_period, translator.equations) if folded else field


def _check(translator: Translator, used: Used, assigned: dict[str, int]) -> None:
    held = []
    for name, each in translator.declared.items():
        if (tree := used.get(name)) and each.role == "derived":
            translator.value(tree, each.line, f"The derived parameter {quoted(name)}")
        elif name in assigned and name in translator.constants:
            message = f"'global' sets {quoted(name)}, which must be constant: a sum, shift, lag or table depends on it."
            raise fault(assigned[name], message)
        elif name in used and each.text == MARKOV and each.role == "parameter":
            held.append(each)
    if held:
        remark = f"The Markov variable {quoted(held[0].name)} does not jump: it is a parameter, at its initial value"
        translator.source.note(
            held[0].line, f"{remark}, and so are {len(held) - 1} more." if held[1:] else f"{remark}."
        )


def _sorted(translator: Translator, used: Used) -> tuple[dict[str, Expression], dict[str, float]]:
    """The helpers and the parameters."""
    helpers: dict[str, Expression] = {}
    parameters: dict[str, float] = {}
    for name, each in translator.declared.items():
        if name in used and (each.role == "noise" or (each.role == "parameter" and name in translator.constants)):
            helpers[name] = number(each.value).tree  # so that no slider moves it
        elif name in used and each.role == "parameter":
            parameters[name] = each.value
    if TIME in used and translator.source.start_time:
        parameters[TIME] = translator.source.start_time
    return helpers | {name: tree for name, tree in used.items() if tree is not None}, parameters


def _noise(translator: Translator, field: Field) -> dict[str, float]:
    wieners = {name: each for name, each in translator.declared.items() if each.role == "noise"}
    if not wieners:
        return {}
    sigmas, lost = amplitudes(field, wieners)
    if first := next((each for name, each in wieners.items() if name in lost), None):
        subject = f"{quoted(first.name)} (with {len(lost) - 1} more)" if len(lost) > 1 else quoted(first.name)
        remark = f"The noise {subject} is off, and its size is not kept: it does not simply add to one variable's rate."
        translator.source.note(first.line, remark)
    return sigmas


def _initial(source: Source) -> dict[str, float]:
    """The last value counts, but XPPAUT applies an array's formula after all others."""
    states = {key: each.name for key, each in source.names.items() if each.role == "state"}
    values: dict[str, float] = {}
    plain = {each.name.lower(): each.value for each in source.initial}  # all that a formula sees of the variables
    translator, draw = Translator(source, plain) if source.initial_formulas else None, Random(0)
    for each in [*source.initial, *source.initial_formulas]:
        key, value = each.name.lower(), each.value
        if key not in states:
            found = source.names.get(key)
            if found and (found.role == "unsupported" or found.text == MARKOV):
                continue
            if any(output.name.lower() == key for output in source.outputs):
                continue
            message = f"{quoted(each.name)} gets an initial value, but has no differential equation."
            raise fault(each.line, message, nearest(key, states.values()))
        if translator and each.role == "state":
            term = translator.read(each.text, Scope(each, each.line, time=number(0), draw=draw, at_start=True))
            value = translator.value(term.tree, each.line, "An initial value")
        if not math.isfinite(value):
            raise fault(each.line, f"The initial value of {quoted(each.name)} is not a finite number.")
        values[key] = value
    return {key: values[key] for key in states if key in values}
