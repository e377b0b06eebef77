"""`global` lines as resets."""

import re
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.parser import depth
from netphase_core.expression.tokens import nearest
from netphase_core.expression.tree import COMPARISONS, Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.equations import Term, number
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.source import Declaration, Line, fault, quoted
from netphase_core.formats.xpp.translate import Translator
from netphase_core.study.system import TIME, Reset

_GLOBAL = re.compile(
    r"\{?\s*([-+]?[0-9]{1,9})(?:\.0*)?(?![\w.])\s*(?:\{([^{}]+)\}\s*|([^{}]+))\{([^{}]*)\}(.*)", re.DOTALL
)
_FOR_THE_RUN = ("out_put", "no_interp", "arret")  # these steer XPPAUT's output, not the model
_ZERO_OR_ONE = ("heav", *COMPARISONS, "and", "or", "not")
_AT_START = Number(1.0)
_SHORT = 4  # a deeper value gets a line of its own, or substitution could double the text at each assignment


class _Global(NamedTuple):
    line: int
    gates: list[Expression]  # it acts only while all of these hold
    actions: list[tuple[str, str]]


def read_resets(translator: Translator) -> dict[Reset, int]:
    """Each reset and its first line. Those that watch a variable come first, since the first is the cell's spike."""
    together: dict[Expression, list[_Global]] = {}
    for line in translator.source.resets:
        if not (parts := _GLOBAL.fullmatch(line.text)):
            raise fault(line.number, "A reset reads: global SIGN CONDITION {NAME=FORMULA;NAME=FORMULA}.")
        translator.source.note_dropped(line.number, parts[5], "the closing brace")
        actions = list(_actions(translator, Line(line.number, parts[4])))
        watched = Line(line.number, parts[2] or parts[3])
        for condition, gates in _triggers(translator, int(parts[1]), watched) if actions else ():
            together.setdefault(condition, []).append(_Global(line.number, gates, actions))
    order = sorted(together, key=lambda condition: set(translator.moving(condition)) <= {TIME})
    return {_reset(translator, condition, together[condition]): together[condition][0].line for condition in order}


def _scope(line: int) -> Scope:
    return Scope(Declaration("global", "state", line), line)


def _actions(translator: Translator, line: Line) -> Iterator[tuple[str, str]]:
    source = translator.source
    for action in filter(str.strip, line.text.split(";")):
        name, equals, formula = action.partition("=")
        key = name.strip().lower()
        found = source.names.get(key)
        if not equals:
            raise fault(line.number, f"{quoted(action)} sets nothing. Write NAME=FORMULA.")
        if found and found.role in ("state", "parameter"):
            yield key, formula
        elif key == "arret":
            source.note(line.number, "XPPAUT ends its run at 'arret', and netphase goes on.")
        elif key not in _FOR_THE_RUN and all(each.name.lower() != key for each in source.outputs):
            known = (each.name for each in source.names.values() if each.role in ("state", "parameter"))
            message = f"'global' sets variables and parameters, and {quoted(name)} is neither."
            raise fault(line.number, message, None if found else nearest(key, known))


def _triggers(translator: Translator, sign: int, line: Line) -> Iterator[tuple[Expression, list[Expression]]]:
    """The conditions on which XPPAUT fires a line, each with its gates."""
    tree = translator.read(line.text, _scope(line.number)).tree
    if sign == 0:
        yield from ((condition, []) for condition in _at_zero(translator, tree, line.number))
        return
    # XPPAUT needs a change of sign, so a factor that only turns the condition to 0 and back fires nothing.
    gates: list[Expression] = []
    level = _ungated(translator, tree, gates)
    if abs(sign) == 1 and level:
        yield _compared(">=" if sign == 1 else "<=", level), gates
    else:
        cause = "its sign is not 1, -1 or 0" if level else "its condition is never negative"
        translator.source.note(line.number, f"This 'global' never fires in XPPAUT, as {cause}, so it is left out.")


def _compared(mark: str, level: Expression) -> Expression:
    return Apply(mark, level.arguments if isinstance(level, Apply) and level.operation == "-" else (level, Number(0.0)))


def _at_zero(translator: Translator, tree: Expression, line: int) -> Iterator[Expression]:
    """Sign 0 passes over a smooth crossing. It fires at a start that is exactly 0, and when a reset jumps across 0."""
    if starts := _at_start(translator, tree) == 0:
        yield _AT_START
    if all(name != TIME and translator.declared[name].text in ("0", "0.", "0.0") for name in translator.moving(tree)):
        yield from (_compared(mark, tree) for mark in (">=", "<="))
    elif not starts:
        remark = "XPPAUT fires a 'global' of sign 0 only at the start or when a reset jumps across it"
        translator.source.note(line, f"{remark}, so this one is left out. Use sign 1 or -1 for a crossing.")


def _at_start(translator: Translator, tree: Expression) -> float:
    values = {TIME: translator.source.start_time}
    for name, definition in translator.needed([tree], {TIME}):
        if definition is None:
            found = translator.declared[name]
            values[name] = translator.starts.get(found.name.lower(), found.value)
        else:
            values[name] = evaluate(definition, values)
    return evaluate(tree, values)


def _ungated(translator: Translator, tree: Expression, gates: list[Expression]) -> Expression | None:
    """What is left of a product once its factors that are 0 or 1 have gone to `gates`."""
    meaning = dict(translator.needed([tree])).get(tree.name) if isinstance(tree, Symbol) else tree
    if isinstance(meaning, Apply) and meaning.operation in _ZERO_OR_ONE:
        gates.append(tree)
        return None
    if isinstance(tree, Apply) and tree.operation == "*":
        left, right = (_ungated(translator, factor, gates) for factor in tree.arguments)
        return Apply("*", (left, right)) if left and right else left or right
    return tree


def _reset(translator: Translator, condition: Expression, lines: list[_Global]) -> Reset:
    """XPPAUT sets variables one after another, but parameters and fixed quantities keep their values to the end."""
    equations, names = translator.equations, translator.source.names
    values: dict[str, Term] = {}
    for line, gates, actions in lines:
        for key, formula in actions:
            scope = _scope(line)._replace(assigned={k: v for k, v in values.items() if names[k].role == "state"})
            if condition == _AT_START:
                scope = scope._replace(time=number(translator.source.start_time), draw=Random(f"{key} {line}"))
            value = translator.read(formula, scope)
            for gate in gates:
                test = equations.named(Term(gate, depth(gate)), "gate")
                value = equations.apply("if", test, value, values.get(key) or Term(Symbol(equations.names[key])))
            values[key] = value if value.depth <= _SHORT else equations.named(value, f"{key}_after", numbered=False)
    assignments = tuple((equations.names[key], value.tree) for key, value in values.items())
    return Reset(condition, assignments, initially=condition == _AT_START)
