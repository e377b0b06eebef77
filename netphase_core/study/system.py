"""A study's equations, parsed, with every name accounted for."""

from dataclasses import dataclass

from netphase_core.expression.tree import Expression

TIME = "t"  # a parameter of every group that uses it: frozen for the cycle, running in a trace


@dataclass(frozen=True)
class Reset:
    """Fires when its condition turns true. All its assignments read the state from before it."""

    condition: Expression
    assignments: tuple[tuple[str, Expression], ...]  # to states
    priority: Expression | None = None  # among those that are due at one instant, the highest goes first
    initially: bool = False  # it also fires at the start, if its condition is true there
    snapshot: bool = False  # its values are worked out when it becomes due, not when its turn comes
    revocable: bool = False  # it is dropped if an earlier one at that instant makes its condition false

    @property
    def formulas(self) -> tuple[Expression, ...]:
        return (self.condition, *(tree for _, tree in self.assignments), *filter(None, [self.priority]))


@dataclass(frozen=True)
class GroupEquations:
    """Each symbol here is exactly one of: a state, an earlier helper, a parameter, an input."""

    states: tuple[str, ...]
    rates: tuple[Expression, ...]  # one for each state
    helpers: tuple[tuple[str, Expression], ...]  # each after the helpers that it uses
    parameters: tuple[str, ...]
    inputs: tuple[str, ...]  # the keys of incoming terms that are not states
    resets: tuple[Reset, ...] = ()  # the first is the element's spike


@dataclass(frozen=True)
class CouplingTerms:
    """A symbol with a side is a state, a parameter or an input-free helper of that side's group.

    A symbol without one is the coupling's own parameter.
    """

    source: int  # index of the group
    target: int
    terms: tuple[tuple[str, Expression], ...]
    parameters: tuple[str, ...]
    kicks: tuple[tuple[str, Expression], ...] = ()  # added to the target's states when the source spikes


@dataclass(frozen=True)
class System:
    groups: tuple[GroupEquations, ...]
    couplings: tuple[CouplingTerms, ...]
