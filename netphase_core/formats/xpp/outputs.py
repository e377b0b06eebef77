"""`aux` lines as helpers, which a trace shows. One that cannot be read never keeps the model from opening."""

from collections.abc import Mapping
from dataclasses import replace

from netphase_core.errors import NetphaseError
from netphase_core.expression.text import to_text
from netphase_core.expression.tokens import MAX_CHARACTERS, is_name
from netphase_core.expression.tree import Expression, Symbol
from netphase_core.formats.xpp.source import Declaration, quoted
from netphase_core.formats.xpp.translate import Translator

Used = dict[str, Expression | None]  # names in the order of evaluation; variables and parameters have no definition

_ROOM = MAX_CHARACTERS // 2  # for the outputs and the rest together
_MOST_FAILURES = 20


def with_outputs(translator: Translator, used: Used, roots: list[Expression]) -> Used:
    source, used = translator.source, dict(used)
    notes, room = dict(source.notes), _ROOM - _length(used) - sum(len(to_text(tree)) for tree in roots)
    sliders = {name for name, tree in used.items() if tree is None} - translator.constants.keys()
    failed: list[tuple[Declaration, str]] = []
    for output in source.outputs:
        if len(failed) >= _MOST_FAILURES:
            failed.append((output, ""))
            continue
        constants = dict(translator.constants)
        try:
            more, cause = _needs(translator, output, used), ""
        except NetphaseError as error:
            more, cause = {}, error.message
        if fixed := sorted(sliders & translator.constants.keys()):
            cause = cause or f"it would keep {quoted(fixed[0])} from being changed."
        if _length(more) > room:
            cause = cause or "the equations would grow too long."
        if cause:
            translator.forget(constants)
            failed.append((output, cause))
        else:
            used |= more
            room -= _length(more)
    source.notes = notes  # how an output is read does not bear on the rhythm
    if failed:
        (output, cause), others = failed[0], f", with {len(failed) - 1} more" if failed[1:] else ""
        source.note(output.line, f"The output {quoted(output.name)} is left out{others}: {cause}")
    return used


def _length(used: Mapping[str, Expression | None]) -> int:
    return sum(len(name) + len(to_text(tree)) + 4 for name, tree in used.items() if tree)


def _needs(translator: Translator, output: Declaration, used: Used) -> Used:
    """The names that an output adds, its own last. `aux ina=ina` only asks for the helper that is there."""
    tree, equations = translator.tree(replace(output, role="state")), translator.equations
    more = dict(translator.needed([tree], used))
    key = output.name.lower()
    if key in equations.names and tree == Symbol(equations.names[key]):
        return more
    stem = f"{output.name}_aux" if key in equations.names or not is_name(output.name) else output.name
    return more | {equations.fresh(stem): tree}
