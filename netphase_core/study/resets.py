"""A group's `when` lines as resets, with their refractory periods written out."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from netphase_core.expression.dependence import names_in
from netphase_core.expression.equations import Definition
from netphase_core.expression.resets import FLAGS, ResetLine
from netphase_core.expression.tokens import Token, error_at, nearest
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.study.system import Reset

Parse = Callable[[list[Token]], Expression]


def parse_reset(line: ResetLine, parse: Parse, defined: Mapping[str, Definition], parameters: tuple[str, ...]) -> Reset:
    for token, _ in line.assignments:
        name = token.text
        if name in defined and not defined[name].is_state:
            raise error_at(token, f"'{name}' is a helper, so a reset cannot set it. Make it a parameter.")
        if name == "t" and name not in defined:
            raise error_at(token, "A reset cannot set the time 't'. Use a clock of your own, such as s' = 1.")
        if name not in defined and name not in parameters:
            message = f"A reset sets state variables and parameters, and '{name}' is neither."
            raise error_at(token, message, nearest(name, [*defined, *parameters]))
    return Reset(
        parse(line.condition),
        tuple((name.text, parse(body)) for name, body in line.assignments),
        None if line.priority is None else parse(line.priority),
        **{flag: flag in line.flags for flag in FLAGS},
    )


def with_hold(
    reset: Reset, variable: Token, duration: Expression, timer: str, rates: dict[str, Expression], fixed: set[str]
) -> tuple[Reset, Reset]:
    """The reset that starts a refractory period and the one that ends it. `rates` gains the timer.

    The timer falls from 1 to 1/e in that time. A clock that counts up would never repeat in a cell that is silent.
    """
    name, value = variable.text, dict(reset.assignments).get(variable.text)
    if value is None or name not in rates:
        raise error_at(variable, f"To be held, '{name}' must be a state variable that this reset sets.")
    if not names_in(value, duration) <= fixed:
        raise error_at(variable, "A held value and its duration may depend only on parameters that no reset sets.")
    lasts = Apply(">", (duration, Number(0.0)))
    free = Apply("<=", (Symbol(timer), Number(1 / math.e)))
    rates[timer] = Apply("/", (Apply("neg", (Symbol(timer),)), Apply("if", (lasts, duration, Number(1.0)))))
    rates[name] = Apply("if", (free, rates[name], Number(0.0)))
    start = replace(
        reset,
        condition=Apply("and", (reset.condition, free)),
        assignments=(*reset.assignments, (timer, lasts)),
        revocable=True,
    )
    # Setting the value again wipes out the kicks and the input that came meanwhile.
    return start, Reset(free, ((name, value),), Apply("+", (reset.priority or Number(0.0), Number(1.0))))
