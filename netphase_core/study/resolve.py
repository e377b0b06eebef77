"""Study -> System: parses the text, and checks that a study's parts fit together."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate

import numpy as np

from netphase_core.expression.tokens import MAX_CHARACTERS, is_name
from netphase_core.expression.tree import Expression
from netphase_core.study import fields
from netphase_core.study.elements import element_count
from netphase_core.study.fields import fault, hint, located, quoted
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LINKS, MAX_VALUES, check_limit
from netphase_core.study.names import Scope, parse_group, parse_term
from netphase_core.study.schema import Coupling, Forcing, Group, Study
from netphase_core.study.settings import check_origin, reread_forcing
from netphase_core.study.system import TIME, CouplingTerms, System

_Terms = tuple[tuple[str, Expression], ...]
_KICK = re.compile(r"\s*on\s+spike\s*:")
_USES_TIME = re.compile(rf"^[^#\n]*?\b{TIME}\b", re.MULTILINE)


def resolve(study: Study) -> System:
    """Parsing is cached on the text, so this is cheap to call again."""
    _check_size(study)
    index = {group.name: k for k, group in enumerate(study.groups)}
    if len(index) < len(study.groups):
        k = next(k for k, group in enumerate(study.groups) if index[group.name] != k)
        raise fault(f"group[{k + 1}].name", f"Two groups are named {quoted(study.groups[k].name)}.")
    for k, coupling in enumerate(study.couplings, 1):
        for role, name in (("source", coupling.source), ("target", coupling.target)):
            fields.choice(name, f"coupling[{k}].{role}", index, "group")
    scopes = [_group(study, group, f"group[{k}]") for k, group in enumerate(study.groups, 1)]
    values = sum(
        g.size * (len(s.equations.states) + len(g.parameters)) for g, s in zip(study.groups, scopes, strict=True)
    )
    check_limit(values, MAX_VALUES, "state variables and parameters over all elements")
    couplings = []
    for k, coupling in enumerate(study.couplings, 1):
        source, target, place = index[coupling.source], index[coupling.target], f"coupling[{k}]"
        _check_links(coupling, study.groups[source].size, study.groups[target].size, place)
        _check_names(coupling.parameters, f"{place}.parameters")
        couplings.append(CouplingTerms(source, target, *_terms(coupling, scopes[source], scopes[target], place)))
    system = System(tuple(scope.equations for scope in scopes), tuple(couplings))
    _check_origin(study, system)
    return system


def check_forcing(study: Study, forcing: Forcing | None = None) -> Forcing:
    """The forcing, by default the study's, with its custom input read; an `input` error if it does not suit the study.

    Each public function calls this once, and nothing behind it does. `Forcing` cannot check itself: it knows no study.
    """
    forcing = study.forcing if forcing is None else forcing
    custom = reread_forcing(forcing).custom
    states = _states_of(study, resolve(study), forcing.elements, "forcing.elements")
    if forcing.variables is not None:
        available = dict.fromkeys(name for names in set(states) for name in names)
        for name in forcing.variables:
            if name not in available:
                message = f"No driven element has a state variable {quoted(name)}. {hint(name, sorted(available))}"
                raise fault("forcing.variables", message)
        for element, names in zip(forcing.elements, states, strict=True):
            if set(forcing.variables).isdisjoint(names):
                raise fault("forcing.variables", f"Element {element} has none of these. {hint('', names)}")
    if isinstance(forcing.penalty_weight, tuple):
        if forcing.penalty_form != "per-element":
            raise fault("forcing.penalty_weight", 'A list of weights needs penalty_form = "per-element".')
        fields.per_element(forcing.penalty_weight, "forcing.penalty_weight", len(forcing.elements))
    return replace(forcing, custom=custom)


def _check_size(study: Study) -> None:
    if not study.groups:
        raise fault("group", "A study needs at least one [[group]] with 'equations' or a 'model'.")
    check_limit(element_count(study), MAX_ELEMENTS, "elements")
    check_limit(sum(len(coupling.weights) for coupling in study.couplings), MAX_LINKS, "links")
    texts = [group.equations for group in study.groups] + [t for c in study.couplings for t in c.terms.values()]
    check_limit(sum(map(len, texts)), MAX_CHARACTERS, "characters in the equations and terms")


def _check_names(names: Iterable[str], place: str) -> None:
    for name in names:
        if not is_name(name):
            raise fault(place, f"{quoted(name)} cannot be a name: use letters, digits and _, starting with a letter.")


def _group(study: Study, group: Group, place: str) -> Scope:
    fields.whole(group.size, f"{place}.size", MAX_ELEMENTS)
    _check_names(group.parameters, f"{place}.parameters")
    incoming = [coupling for coupling in study.couplings if coupling.target == group.name]
    keys = dict.fromkeys(key for c in incoming for key, term in c.terms.items() if not is_kick(term))
    timed = any(_USES_TIME.search(term) for c in incoming if TIME not in c.parameters for term in c.terms.values())
    with located(f"{place}.equations"):
        scope = parse_group(group.equations, tuple(group.parameters), tuple(keys), timed)
    states = dict.fromkeys(scope.equations.states)
    for key, names in (("initial", group.initial), ("angles", group.angles), ("noise", group.noise)):
        for name in names:
            if name not in states:
                raise fault(f"{place}.{key}", f"{quoted(name)} is not a state variable. {hint(name, states)}")
    _check_values(group.parameters, group.size, f"{place}.parameters")
    _check_values(group.initial, group.size, f"{place}.initial")
    _check_values(group.noise, group.size, f"{place}.noise")
    for name, sigma in group.noise.items():
        if np.min(sigma) < 0:
            raise fault(f"{place}.noise.{name}", "An amplitude of noise cannot be negative.")
    if group.labels and len(group.labels) != group.size:
        raise fault(f"{place}.labels", f"Expected {group.size} labels (one per element), not {len(group.labels)}.")
    return scope


def _check_values(values: Mapping[str, float | tuple[float, ...]], size: int, place: str) -> None:
    for name, value in values.items():
        if np.shape(value) not in ((), (size,)) or not np.isfinite(value).all():
            fields.per_element(value, f"{place}.{name}", size)


def _check_links(coupling: Coupling, sources: int, targets: int, place: str) -> None:
    if not coupling.terms:
        raise fault(place, "A coupling needs 'terms', such as { v = \"v_j - v_i\" }, or a library 'model'.")
    if not len(coupling.sources) == len(coupling.targets) == len(coupling.weights):
        raise fault(place, "Each link needs one source, one target and one weight.")
    for role, ends, size in (("source", coupling.sources, sources), ("target", coupling.targets, targets)):
        if len(ends) and not 0 <= np.min(ends) <= np.max(ends) < size:
            raise fault(place, f"A link's {role} is not one of the group's {size} elements.")
    with np.errstate(all="ignore"):
        if not np.isfinite(np.multiply(coupling.scale, coupling.weights)).all():
            raise fault(place, "Every weight, times the scale, must be a finite number.")


def is_kick(term: str) -> bool:
    return _KICK.match(term) is not None


def _terms(coupling: Coupling, source: Scope, target: Scope, place: str) -> tuple[_Terms, tuple[str, ...], _Terms]:
    parameters = tuple(coupling.parameters)
    terms: list[tuple[str, Expression]] = []
    kicks: list[tuple[str, Expression]] = []
    for key, text in coupling.terms.items():
        if kick := _KICK.match(text):
            if not source.equations.resets:
                message = "The source never spikes. Give its equations a reset, such as when v >= 1: v = 0"
                raise fault(f"{place}.terms.{key}", message)
            fed = fields.choice(key, f"{place}.terms", target.equations.states, "state variable to kick")
            text = re.sub(r"\S", " ", kick[0]) + text[kick.end() :]  # so that errors keep their columns
        else:
            fed = _fed(key, target, f"{place}.terms")
        with located(f"{place}.terms.{key}"):
            (kicks if kick else terms).append((fed, parse_term(text, parameters, source, target)))
    return tuple(terms), parameters, tuple(kicks)


def _fed(key: str, target: Scope, place: str) -> str:
    if key in target.keys:
        return target.keys[key]
    if key in dict(target.equations.helpers):
        raise fault(place, f"{quoted(key)} is a helper of the target, so a term cannot set it. Use a new name in it.")
    message = f"{quoted(key)} is neither a state variable of the target nor a name that its equations use."
    raise fault(place, f"{message} {hint(key, target.keys)}")


def _states_of(study: Study, system: System, elements: Iterable[int], place: str) -> list[tuple[str, ...]]:
    ends = list(accumulate(group.size for group in study.groups))
    chosen = list(elements)
    if max(chosen) > ends[-1]:
        raise fault(place, f"There is no element {max(chosen)}: the network has {ends[-1]}, counted from 1.")
    return [system.groups[k].states for k in np.searchsorted(ends, chosen)]


def _check_origin(study: Study, system: System) -> None:
    check_origin(origin := study.origin)
    (states,) = _states_of(study, system, [origin.element], "cycle.origin.element")
    if origin.variable is not None:
        fields.choice(origin.variable, "cycle.origin.variable", states, "state variable")
