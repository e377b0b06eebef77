"""Which variables read which, from the equations themselves. A term that a parameter of 0 switches off reads none."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netphase_core.expression.dependence import reachable
from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Expression, Number, Symbol
from netphase_core.model.events import Flags
from netphase_core.study.elements import element_count
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, Study
from netphase_core.study.system import GroupEquations, System

Kind = tuple[int, str]  # a group, and one of its state variables
Reads = frozenset[tuple[Kind, bool]]  # each with whether it is another element's
Meaning = float | Reads  # a constant that is known, or else what the value depends on
_NOTHING: Reads = frozenset()


@dataclass(frozen=True, eq=False)
class Dependencies:
    """For each variable of the whole state."""

    unread: Flags  # by any variable, itself included
    passengers: Flags  # they cannot oscillate by themselves, and only other passengers read them
    integrals: Flags  # passengers that add up what they are given, and so never forget their start
    followers: Flags  # passengers that read an integral
    flags: Flags  # they have no rate, and resets set them from constants and one another alone
    apart: Flags  # in a model of one element: the variables that the origin neither reads nor alone drives


def find_dependencies(study: Study) -> Dependencies:
    system = resolve(study)
    reads, oscillators, staged = _dependencies(study, system)
    others = {kind: {read for read, far in found if far or read != kind} for kind, found in reads.items()}
    readers = _reversed(others)
    origin = (0, study.origin.variable or system.groups[0].states[0])
    sources = reachable([origin], others.__getitem__) if element_count(study) == 1 else set(reads)
    driven = reachable(sources, readers.__getitem__)
    apart = reachable(reads.keys() - driven, readers.__getitem__) - sources
    oscillators |= {(g, name) for g, group in enumerate(study.groups) for name in group.angles}
    passengers: list[Kind] = []
    while last := [kind for kind, by in readers.items() if not by and kind not in oscillators]:
        passengers += last
        readers = {kind: by.difference(last) for kind, by in readers.items() if kind not in last}
    if not readers:  # no rhythm is left to carry them, and what they do is then the answer
        passengers = []
    integrals = {kind for kind in passengers if (kind, False) not in reads[kind]}
    followers: set[Kind] = set()
    for kind in reversed(passengers):
        if not others[kind].isdisjoint(integrals | followers):
            followers.add(kind)

    def flags(kinds: set[Kind]) -> Flags:
        rows = [[(g, name) in kinds for name in group.states] for g, group in enumerate(system.groups)]
        return np.concatenate([np.tile(row, group.size) for row, group in zip(rows, study.groups, strict=True)])

    unread = reads.keys() - {read for found in reads.values() for read, _ in found}
    return Dependencies(
        flags(unread), flags(set(passengers)), flags(integrals), flags(followers), flags(staged), flags(apart)
    )


def _reversed(links: Mapping[Kind, set[Kind]]) -> dict[Kind, set[Kind]]:
    found: dict[Kind, set[Kind]] = {kind: set() for kind in links}
    for kind, ends in links.items():
        for end in ends:
            found[end].add(kind)
    return found


def _dependencies(study: Study, system: System) -> tuple[dict[Kind, Reads], set[Kind], set[Kind]]:
    """What each variable reads; those that a reset on their own value assigns, as in a cell that fires; the flags."""
    scopes = [_scope(g, group, system.groups[g], {}) for g, group in enumerate(study.groups)]
    fed: list[dict[str, Reads]] = [{} for _ in scopes]
    for coupling, terms in zip(study.couplings, system.couplings, strict=True):
        source = {name: _far(meaning) for name, meaning in scopes[terms.source].items()}
        sides: dict[str, Mapping[str, Meaning]] = {"i": scopes[terms.target], "j": source, "": coupling.parameters}
        for key, tree in terms.terms:
            fed[terms.target][key] = fed[terms.target].get(key, _NOTHING) | _reads(_meaning(tree, sides))
    scopes = [_scope(g, group, system.groups[g], fed[g]) for g, group in enumerate(study.groups)]
    reads, oscillators, values = {}, set(), dict[Kind, Reads]()
    for g, (group, scope) in enumerate(zip(system.groups, scopes, strict=True)):
        for name, rate in zip(group.states, group.rates, strict=True):
            reads[g, name] = _reads(_meaning(rate, {"": scope})) | fed[g].get(name, _NOTHING)
        resting = {name for name in group.states if not reads[g, name]}
        resting &= {n for n, rate in zip(group.states, group.rates, strict=True) if _meaning(rate, {"": scope}) == 0}
        for reset in group.resets:
            trigger = _reads(_meaning(reset.condition, {"": scope}))
            for name, tree in reset.assignments if trigger else ():
                reads[g, name] |= trigger | _set_from(name, tree, scope)
                if name in resting:
                    values[g, name] = values.get((g, name), _NOTHING) | _reads(_meaning(tree, {"": scope}))
                oscillators |= {(g, name)} if ((g, name), False) in trigger else set()
    for terms in system.couplings:
        for key, tree in terms.kicks:
            spike = _far(_meaning(system.groups[terms.source].resets[0].condition, {"": scopes[terms.source]}))
            sides = {"i": scopes[terms.target], "j": {n: _far(m) for n, m in scopes[terms.source].items()}, "": {}}
            reads[terms.target, key] |= _reads(spike) | _reads(_meaning(tree, sides))
    while mixed := [kind for kind, found in values.items() if any(read not in values for read, _ in found)]:
        values = {kind: found for kind, found in values.items() if kind not in mixed}
    return reads, oscillators, set(values)


def _set_from(name: str, tree: Expression, scope: Mapping[str, Meaning]) -> Reads:
    """What an assignment reads. Adding to a variable keeps it an integral; all else acts on its own value."""
    match tree:
        case Apply("+" | "-", (Symbol(same), added)) | Apply("+", (added, Symbol(same))) if same == name:
            return _reads(_meaning(added, {"": scope}))
    return _reads(_meaning(tree, {"": scope})) | _reads(scope[name])


def _scope(g: int, group: Group, equations: GroupEquations, inputs: Mapping[str, Reads]) -> dict[str, Meaning]:
    scope: dict[str, Meaning] = {name: frozenset({((g, name), False)}) for name in equations.states}
    for name in equations.parameters:
        value = group.parameters.get(name, 0.0)
        values = set(value) if isinstance(value, tuple | np.ndarray | list) else {value}
        scope[name] = float(values.pop()) if len(values) == 1 else _NOTHING
    scope |= {name: inputs.get(name, _NOTHING) for name in equations.inputs}
    for name, tree in equations.helpers:
        scope[name] = _meaning(tree, {"": scope})
    return scope


def _meaning(tree: Expression, sides: Mapping[str, Mapping[str, Meaning]]) -> Meaning:
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Symbol):
        return sides[tree.side].get(tree.name, _NOTHING)
    parts = [_meaning(argument, sides) for argument in tree.arguments]
    known = [part for part in parts if not isinstance(part, frozenset)]
    if len(known) == len(parts):
        return evaluate(Apply(tree.operation, tuple(map(Number, known))), {})
    if (tree.operation in ("*", "and") and 0 in known) or (tree.operation == "/" and parts[0] == 0):
        return 0.0
    if tree.operation == "if" and not isinstance(parts[0], frozenset):
        return parts[1 if parts[0] else 2]
    return _NOTHING.union(*map(_reads, parts))


def _reads(meaning: Meaning) -> Reads:
    return meaning if isinstance(meaning, frozenset) else _NOTHING


def _far(meaning: Meaning) -> Meaning:
    return frozenset((kind, True) for kind, _ in meaning) if isinstance(meaning, frozenset) else meaning
