"""XPPAUT divides by a tiny number in place of 0, and files rely on it: a stimulus with a period of 0 is simply off."""

from dataclasses import replace

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.field import Field, mapped
from netphase_core.study.system import TIME

_TINY = Number(2.23e-15)


def with_safe_divisors(field: Field) -> Field:
    """Only where the divisor holds no variable and is 0 at the file's values. With other values it divides as usual."""
    known = {TIME: 0.0, **field.parameters}

    def mended(tree: Expression) -> tuple[Expression, float | None]:
        """With its value, if it holds no variable."""
        if not isinstance(tree, Apply):
            return tree, known.get(tree.name) if isinstance(tree, Symbol) else tree.value
        arguments, values = map(list, zip(*map(mended, tree.arguments), strict=True))
        if tree.operation == "/" and values[1] == 0:
            arguments[1] = Apply("if", (Apply("==", (arguments[1], Number(0.0))), _TINY, arguments[1]))
            values[1] = _TINY.value
        value = None if None in values else evaluate(Apply(tree.operation, tuple(map(Number, values))), {})
        return Apply(tree.operation, tuple(arguments)), value

    helpers = {}
    for name, tree in field.helpers.items():
        helpers[name], value = mended(tree)
        known |= {} if value is None else {name: value}
    return replace(mapped(replace(field, helpers={}), str, lambda tree: mended(tree)[0]), helpers=helpers)
