"""A group's `equations` as text, for a model that was read from another format."""

from collections.abc import Iterable, Mapping

from netphase_core.expression.resets import FLAGS
from netphase_core.expression.text import to_text
from netphase_core.expression.tree import Expression
from netphase_core.study.system import Reset


def write_equations(helpers: Mapping[str, Expression], rates: Mapping[str, Expression], resets: Iterable[Reset]) -> str:
    lines = [f"{name} = {to_text(tree)}" for name, tree in helpers.items()]
    lines += [f"{name}' = {to_text(tree)}" for name, tree in rates.items()]
    return "\n".join([*lines, *map(_reset_line, resets)]) + "\n"


def _reset_line(reset: Reset) -> str:
    head = [to_text(reset.condition), *(flag for flag in FLAGS if getattr(reset, flag))]
    if reset.priority is not None:
        head.append(f"priority {to_text(reset.priority)}")
    body = "; ".join(f"{name} = {to_text(tree)}" for name, tree in reset.assignments)
    return f"when {', '.join(head)}: {body}".rstrip()
