"""Parses a group's equations and a coupling's terms, and accounts for every name in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from netphase_core.errors import NetphaseError
from netphase_core.expression.dependence import depending_on, names_in
from netphase_core.expression.equations import Definition, read_equations
from netphase_core.expression.parser import CONSTANTS, any_name, parse, parse_tokens
from netphase_core.expression.resets import ResetLine
from netphase_core.expression.tokens import Token, error_at, nearest
from netphase_core.expression.tree import FUNCTIONS, Apply, Expression, Number, Symbol, symbols
from netphase_core.study.resets import Parse, parse_reset, with_hold
from netphase_core.study.system import TIME, GroupEquations, Reset


@dataclass(frozen=True, eq=False)
class Scope:
    """A parsed group, and how coupling terms see it."""

    equations: GroupEquations
    readable: frozenset[str]  # may take _i or _j
    coupled: frozenset[str]  # inputs, and the helpers that depend on one
    keys: Mapping[str, str]  # a term's key -> the state or input that it feeds; unusable keys are left out


@lru_cache(maxsize=64)
def parse_group(text: str, parameters: tuple[str, ...], keys: tuple[str, ...], timed: bool = False) -> Scope:
    """`keys` are those of the terms that target the group, and `timed` says that one of those uses `t`."""
    defined, lines = read_equations(text)
    if not any(definition.is_state for definition in defined.values()):
        raise NetphaseError("input", "There is no state variable. Write at least one line like x' = ...")
    for name in parameters:
        if name in defined:
            raise error_at(defined[name].name, f"'{name}' is defined here and is a parameter too. Remove one of them.")
    known = dict.fromkeys((*defined, *parameters, *keys))
    held = {variable.text for line in lines for variable, _ in line.holds}
    # A term keyed by a parameter adds to it, through an input of its own. So does one on a state that may be held.
    added = {key: unused_name(f"{key}_input", known) for key in keys if key in parameters or key in held}

    def lookup(token: Token) -> Expression:
        if token.text not in known and token.text != TIME:
            return _constant(token, known)
        symbol = Symbol(token.text, "", token.line, token.column)
        return _plus(symbol, added.get(token.text) if token.text in parameters else None)

    trees = {name: parse_tokens(definition.body, lookup) for name, definition in defined.items()}
    rates = {name: _plus(trees[name], added.get(name)) for name in defined if defined[name].is_state}
    resets = _resets(lines, lambda tokens: parse_tokens(tokens, lookup), defined, parameters, rates, known)
    assigned = {name for reset in resets for name, _ in reset.assignments}
    rates |= {name: Number(0.0) for name in parameters if name in assigned}
    used = names_in(*trees.values(), *(tree for reset in resets for tree in reset.formulas))
    parameters = tuple(name for name in parameters if name not in assigned)
    if TIME not in known and (timed or TIME in used):
        parameters = (*parameters, TIME)
    inputs = {key: added.get(key, key) for key in keys if key in held or (key in used and key not in defined)}
    helpers = tuple((name, trees[name]) for name in _in_order(defined, trees))
    coupled = depending_on(inputs.values(), helpers)
    readable = frozenset({*defined, *rates, *parameters} - coupled)
    equations = GroupEquations(tuple(rates), tuple(rates.values()), helpers, parameters, tuple(inputs.values()), resets)
    return Scope(equations, readable, coupled, {name: name for name in rates} | inputs)


def _plus(tree: Expression, name: str | None) -> Expression:
    return tree if name is None else Apply("+", (tree, Symbol(name)))


def _resets(
    lines: list[ResetLine],
    parse: Parse,
    defined: Mapping[str, Definition],
    parameters: tuple[str, ...],
    rates: dict[str, Expression],
    known: Mapping[str, None],
) -> tuple[Reset, ...]:
    """Those that were written, then those that end their holds. `rates` gains a timer for each hold."""
    fixed = set(parameters) - {name.text for line in lines for name, _ in line.assignments}
    written, releases = [], []
    for line in lines:
        reset = parse_reset(line, parse, defined, parameters)
        for variable, duration in line.holds:
            timer = unused_name(f"{variable.text}_hold", {**known, **rates})
            reset, release = with_hold(reset, variable, parse(duration), timer, rates, fixed)
            releases.append(release)
        written.append(reset)
    return (*written, *releases)


def unused_name(name: str, taken: Mapping[str, object]) -> str:
    while name in taken:
        name += "_"
    return name


def _constant(token: Token, known: Mapping[str, None]) -> Expression:
    if token.text in CONSTANTS:
        return any_name(token)
    if token.text == "e":
        raise error_at(token, "Unknown name 'e'. Write exp(x) for e^x, or give e a value in 'parameters'.")
    if token.text in FUNCTIONS:
        raise error_at(token, f"'{token.text}' is a function: write {token.text}(...).")
    message = f"Unknown name '{token.text}': it is not a state variable, a helper, a parameter or a coupling's input."
    raise error_at(token, message, nearest(token.text, [*known, "pi"]))


def _in_order(defined: Mapping[str, Definition], trees: Mapping[str, Expression]) -> list[str]:
    """The helpers, each after those that it uses; as written, if that order works."""
    rank = {name: k for k, (name, definition) in enumerate(defined.items()) if not definition.is_state}
    needs = {name: dict.fromkeys(used.name for used in symbols(trees[name]) if used.name in rank) for name in rank}
    if all(rank[other] < rank[name] for name in rank for other in needs[name]):
        return list(rank)
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"'{circle[0]}' is defined through itself ({' → '.join(circle[:10])})."
        raise error_at(defined[circle[0]].name, f"{message} For a state variable write {circle[0]}' = ...") from None


@lru_cache(maxsize=256)
def parse_term(text: str, parameters: tuple[str, ...], source: Scope, target: Scope) -> Expression:
    """The last `_i` or `_j` of a name picks the side, so the target's `g_i` is written `g_i_i`."""
    own = frozenset(parameters)

    def lookup(token: Token) -> Expression:
        name, stem = token.text, token.text[:-2]
        side: Literal["i", "j"] = "i" if name.endswith("_i") else "j"
        scope, role = (target, "target") if side == "i" else (source, "source")
        sided = name.endswith(("_i", "_j"))
        if sided and stem in scope.readable:
            if name in own:
                raise error_at(token, f"'{name}' is both a coupling parameter and the {role}'s '{stem}'. Rename one.")
            return Symbol(stem, side, token.line, token.column)
        if name in own:
            return Symbol(name, "", token.line, token.column)
        if sided and stem in scope.coupled:
            raise error_at(token, f"'{stem}' depends on the coupling, so a coupling term cannot use it.")
        if name == TIME and name in target.readable:
            return Symbol(name, "i", token.line, token.column)
        if name in target.readable or name in source.readable:
            raise error_at(token, f"Say whose '{name}' is meant: {name}_i (the target's) or {name}_j (the source's).")
        if name in CONSTANTS:
            return _constant(token, {})
        known = [
            *parameters,
            *(f"{n}_i" for n in sorted(target.readable)),
            *(f"{n}_j" for n in sorted(source.readable)),
        ]
        cause = f"the {role} has no '{stem}'" if sided else "it is not among the coupling's parameters"
        meant = nearest(stem, sorted(scope.readable)) if sided else None
        meant = f"{meant}_{side}" if meant else nearest(name, (n for n in known if not (sided and n[-2:] == name[-2:])))
        raise error_at(token, f"Unknown name '{name}': {cause}.", meant)

    return parse(text, lookup)
