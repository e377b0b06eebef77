"""A reset that stores the time, as in `{last=t}`, with equations that read `t-last`.

Freezing t would stop that clock, though the model is autonomous. So the state becomes the time since then, `last_age`,
and `last` the helper `t - last_age`. With time running, nothing changes.
"""

from collections.abc import Mapping
from dataclasses import replace

from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.formats.xpp.equations import Equations
from netphase_core.formats.xpp.field import Field
from netphase_core.study.system import TIME

_NOW = Symbol(TIME)


def with_ages(field: Field, equations: Equations) -> Field:
    moving = {name for name, rate in field.rates.items() if rate != Number(0.0)}
    stamps = {
        name
        for reset in field.resets
        for name, value in reset.assignments
        if name not in moving and _is_now(value, field) and not moving.isdisjoint(field.under([reset.condition]))
    }
    # One that only measures intervals is left as it is.
    acting = [tree for reset in field.resets for name, tree in reset.assignments if name in moving]
    stamps &= field.under([*field.rates.values(), *(reset.condition for reset in field.resets), *acting])
    ages = {name: equations.fresh(f"{name}_age") for name in (*field.rates, *field.parameters) if name in stamps}
    if not ages:
        return field

    def aged(values: Mapping[str, float]) -> dict[str, float]:
        start = values.get(TIME, field.parameters.get(TIME, 0.0))
        return {ages.get(name, name): start - value if name in ages else value for name, value in values.items()}

    def setting(name: str, value: Expression) -> tuple[str, Expression]:
        if name not in ages:
            return name, value
        return ages[name], Number(0.0) if value == _NOW else Apply("-", (_NOW, value))

    helpers: dict[str, Expression] = {name: Apply("-", (_NOW, Symbol(age))) for name, age in ages.items()}
    rates = {ages.get(name, name): rate for name, rate in field.rates.items()}
    return replace(
        field,
        rates=rates | dict.fromkeys(ages.values(), Number(1.0)),
        helpers=helpers | dict(field.helpers),
        parameters={name: value for name, value in field.parameters.items() if name not in ages},
        initial=aged({**{name: field.parameters.get(name, 0.0) for name in ages}, **field.initial}),
        resets=tuple(replace(r, assignments=tuple(setting(*each) for each in r.assignments)) for r in field.resets),
        sets={name: aged(values) for name, values in field.sets.items()},
    )


def _is_now(value: Expression, field: Field) -> bool:
    """Whether it is t, or t and an offset that no reset sets."""
    if isinstance(value, Apply) and value.operation in ("+", "-"):
        left, right = value.arguments
        orders = [(left, right), (right, left)] if value.operation == "+" else [(left, right)]
        return any(_is_now(a, field) and field.under([b]).isdisjoint({TIME, *field.assigned}) for a, b in orders)
    return value == _NOW
