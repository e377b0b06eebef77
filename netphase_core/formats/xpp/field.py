"""A model with all its arrays written out, as it is on its way to a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from netphase_core.expression.dependence import under
from netphase_core.expression.evaluate import evaluate, with_helpers
from netphase_core.expression.tree import Expression
from netphase_core.formats.equations import write_equations
from netphase_core.study.system import TIME, Reset


@dataclass(frozen=True)
class Field:
    """Each helper comes after those that it uses."""

    rates: Mapping[str, Expression]
    helpers: Mapping[str, Expression]
    parameters: Mapping[str, float]
    initial: Mapping[str, float]
    resets: tuple[Reset, ...] = ()
    angles: tuple[str, ...] = ()
    noise: Mapping[str, float] = field(default_factory=dict)
    sets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    reset_lines: Mapping[Expression, int] = field(default_factory=dict)  # in the file, by condition

    @property
    def assigned(self) -> set[str]:
        return {name for reset in self.resets for name, _ in reset.assignments}

    def at(self, state: Mapping[str, float]) -> list[float]:
        values = with_helpers({TIME: 0.0, **self.parameters, **state}, self.helpers.items())
        return [evaluate(tree, values) for tree in self.rates.values()]

    def under(self, trees: Iterable[Expression]) -> set[str]:
        return under(trees, self.helpers)

    def text(self) -> str:
        return write_equations(self.helpers, self.rates, self.resets)


def mapped(field: Field, named: Callable[[str], str], changed: Callable[[Expression], Expression]) -> Field:
    """With each defined name and each formula replaced."""
    return replace(
        field,
        helpers={named(name): changed(tree) for name, tree in field.helpers.items()},
        rates={named(name): changed(tree) for name, tree in field.rates.items()},
        resets=tuple(
            replace(
                reset,
                condition=changed(reset.condition),
                assignments=tuple((named(name), changed(tree)) for name, tree in reset.assignments),
            )
            for reset in field.resets
        ),
    )
