"""What depends on time alone in a group's rates and resets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from netphase_core.expression.dependence import depending_on, reads, under
from netphase_core.expression.tree import Apply, Expression, Number, Symbol, map_symbols, symbols
from netphase_core.study.system import TIME, GroupEquations, Reset, System

_CHAINS = {"+": "+", "-": "+", "*": "*", "and": "and", "or": "or"}
_MOST_JOINED = 20
_ARITHMETIC = ("+", "-", "*", "/", "neg")
_OTHER = Symbol("the source")  # stands for whatever a coupling term reads of its source


@dataclass(frozen=True)
class Timed:
    terms: tuple[tuple[Expression, str], ...]  # each largest formula of time and constants, and where it stands
    resets: tuple[Reset, ...]  # those on time alone, with the assignments that matter
    stamps: tuple[str, ...]  # variables in which a reset notes the time, as in last = t
    moving: frozenset[str]  # the names that may change while time is frozen


def timed_parts(system: System, index: int, constants: Sequence[Mapping[str, float]]) -> Timed:
    """Of the group with this index. `constants` are each coupling's own parameters."""
    group = system.groups[index]
    moving = _moving(system, index)
    timed = depending_on([TIME], group.helpers)
    live = [reset for reset in group.resets if reads(reset.condition, moving)]
    roots = [(rate, f"the rate of {name}") for name, rate in zip(group.states, group.rates, strict=True)]
    roots += [(tree, "a reset") for reset in live for tree in reset.formulas]
    roots += [(tree, "a coupling") for tree in _coupling_terms(system, index, constants)]
    used = under((tree for tree, _ in roots), dict(group.helpers))
    roots += [(tree, name) for name, tree in reversed(group.helpers) if name in used and name in moving]
    terms: dict[Expression, str] = {}
    for tree, place in roots:
        for part in _parts(tree, timed, moving):
            terms.setdefault(part, place)
    stamps = [name for reset in live for name, tree in reset.assignments if name in used and reads(tree, timed)]
    resets = []
    for reset in group.resets:
        assignments = tuple((name, tree) for name, tree in reset.assignments if name in used or name in moving)
        if assignments and reads(reset.condition, timed) and not reads(reset.condition, moving):
            resets.append(Reset(reset.condition, assignments, initially=reset.initially))
    held = {name for name, rate in zip(group.states, group.rates, strict=True) if rate == Number(0.0)}
    return Timed(
        _at_their_source(terms, group, timed, moving),
        tuple(resets),
        tuple(dict.fromkeys(n for n in stamps if n in held)),
        moving,
    )


def _at_their_source(
    terms: Mapping[Expression, str], group: GroupEquations, timed: frozenset[str], moving: frozenset[str]
) -> tuple[tuple[Expression, str], ...]:
    """A clamped voltage is told once, in place of every rate constant that follows from it."""
    known: dict[str, list[Expression]] = {TIME: []}

    def line(tree: Expression) -> list[Expression]:
        """The formulas through which all its time passes, outermost first. Mere arithmetic on t is no schedule."""
        if not isinstance(tree, Apply):
            return known[tree.name] if isinstance(tree, Symbol) else []
        first, *others = [line(argument) for argument in tree.arguments if reads(argument, timed)]
        shared = [each for each in first if all(each in other for other in others)]
        return [tree, *shared] if first or any(others) or tree.operation not in _ARITHMETIC else []

    for name, formula in group.helpers:
        if name in timed and name not in moving:
            known[name] = [Symbol(name), *line(formula)[-_MOST_JOINED:]]
    families: dict[Expression, list[list[Expression]]] = {}
    for term in terms:
        found = line(term) or [term]
        families.setdefault(found[-1], []).append(found)
    told: list[Expression] = []
    for lines in families.values():
        source = next(each for each in lines[0] if all(each in other for other in lines))
        told += [source] if source in terms or len(lines) > 2 else [each[0] for each in lines]
    return tuple((tree, terms.get(tree, "several rates")) for tree in told)


def _moving(system: System, index: int) -> frozenset[str]:
    """A variable with zero rate is a constant, unless a coupling feeds it or a reset that can fire sets it."""
    group = system.groups[index]
    names = {name for name, rate in zip(group.states, group.rates, strict=True) if rate != Number(0.0)}
    names |= {name for c in system.couplings if c.target == index for name, _ in (*c.terms, *c.kicks)}
    while True:
        moving = depending_on(names | {_OTHER.name}, group.helpers)
        more = {name for r in group.resets if reads(r.condition, moving) for name, _ in r.assignments} - names
        if not more:
            return moving
        names |= more


def _coupling_terms(system: System, index: int, constants: Sequence[Mapping[str, float]]) -> Iterator[Expression]:
    """What couplings read of this group, in the group's own names."""

    def own(values: Mapping[str, float], symbol: Symbol) -> Expression:
        return {"i": Symbol(symbol.name), "j": _OTHER}.get(symbol.side) or Number(values[symbol.name])

    for coupling, values in zip(system.couplings, constants, strict=True):
        for _, tree in (*coupling.terms, *coupling.kicks):
            if coupling.target == index:
                yield map_symbols(tree, partial(own, values))
            if coupling.source == index:
                yield from (Symbol(symbol.name) for symbol in symbols(tree) if symbol.side == "j")


def _parts(tree: Expression, timed: frozenset[str], moving: frozenset[str]) -> Iterator[Expression]:
    """In g*heav(t - on)*v*heav(off - t), the two steps make one part, since only together are they a pulse."""
    if not reads(tree, timed):
        return
    if not reads(tree, moving):
        yield tree
    elif isinstance(tree, Apply) and (chain := _CHAINS.get(tree.operation)):
        links = list(_links(tree, chain, moving))
        still = [link for link in links if not reads(link, moving)]
        together = [link for link in still if reads(link, timed)]
        if len(still) > _MOST_JOINED:
            yield from together
        elif together:
            if chain == "*" and not isinstance(together[0], Symbol):
                together = still  # a step has its amplitude, and a helper goes by its name
            part = reduce(lambda left, right: _joined(chain, left, right), together)
            yield part.arguments[0] if isinstance(part, Apply) and part.operation == "neg" else part
        yield from (part for link in links if reads(link, moving) for part in _parts(link, timed, moving))
    elif isinstance(tree, Apply):
        yield from (part for argument in tree.arguments for part in _parts(argument, timed, moving))


def _links(tree: Expression, chain: str, moving: frozenset[str]) -> Iterator[Expression]:
    """The terms of a sum, with their signs, or the factors of a product."""
    if not isinstance(tree, Apply) or _CHAINS.get(tree.operation) != chain or not reads(tree, moving):
        yield tree
        return
    left, right = tree.arguments
    yield from _links(left, chain, moving)
    yield from [Apply("neg", (right,))] if tree.operation == "-" else _links(right, chain, moving)


def _joined(chain: str, left: Expression, right: Expression) -> Expression:
    if chain == "+" and isinstance(right, Apply) and right.operation == "neg":
        return Apply("-", (left, *right.arguments))
    return Apply(chain, (left, right))
