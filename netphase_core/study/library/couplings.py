"""The library of couplings. Each expands to ordinary terms when a study is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count

from netphase_core.expression.equations import definitions
from netphase_core.study import fields
from netphase_core.study.library.models import MODELS, library_key
from netphase_core.study.limits import MAX_GATES, check_limit
from netphase_core.study.schema import Coupling, Group


@dataclass(frozen=True)
class CouplingModel:
    title: str
    description: str
    term: str  # {x} is the coupled variable, {n} tells one gate from another
    parameters: Mapping[str, float] = field(default_factory=dict)
    gate: str = ""  # an equation that each source element gains
    gate_parameters: Mapping[str, float] = field(default_factory=dict)


COUPLINGS = {
    "diffusive": CouplingModel(
        "Diffusive", "Pulls the target towards the source, like a gap junction.", "{x}_j - {x}_i"
    ),
    "linear": CouplingModel("Linear", "Adds the source's value.", "{x}_j"),
    "sigmoidal": CouplingModel(
        "Sigmoidal",
        "Switches on smoothly as the source passes a threshold.",
        "1/(1 + exp(-({x}_j - threshold)/width))",
        {"threshold": 0.0, "width": 0.1},
    ),
    "kinetic-synapse": CouplingModel(
        "Kinetic synapse",
        "A conductance that opens while the source spikes, then decays. The defaults are GABA-A's, in mV and ms.",
        "s_syn{n}_j*(E_syn - {x}_i)",
        {"E_syn": -75.0},
        "s_syn{n}' = alpha_syn{n}*(1 - s_syn{n})/(1 + exp(-({x} - threshold_syn{n})/width_syn{n}))"
        " - beta_syn{n}*s_syn{n}",
        {"alpha_syn": 12.0, "beta_syn": 0.1, "threshold_syn": 0.0, "width_syn": 2.0},
    ),
    "kick": CouplingModel("Kick", "Each spike of a source that has a reset adds the weight at once.", "on spike: 1"),
}


def expand(coupling: Coupling, name: object, variable: object, groups: list[Group], place: str) -> Coupling:
    """The coupling with a library entry's terms. A source that gains a gate is replaced in `groups`."""
    model = COUPLINGS[fields.choice(library_key(name), f"{place}.model", COUPLINGS, "coupling")]
    fields.table(coupling.parameters, f"{place}.parameters", [*model.parameters, *model.gate_parameters])
    names = [group.name for group in groups]
    source, target = names.index(coupling.source), names.index(coupling.target)
    if variable is None:
        usual = MODELS.get(groups[target].model or "")
        variable = usual.variable if usual else next(iter(_states(groups, target)), "")
    for end in (target, source):
        x = fields.choice(variable, f"{place}.variable", _states(groups, end), "state variable")
    suffix = ""
    if model.gate:
        values = {key: coupling.parameters.get(key, value) for key, value in model.gate_parameters.items()}
        groups[source], suffix = _with_gate(groups[source], model.gate, x, values)
    parameters = {key: coupling.parameters.get(key, value) for key, value in model.parameters.items()}
    return replace(coupling, terms={x: model.term.format(x=x, n=suffix)}, parameters=parameters)


def _states(groups: list[Group], index: int) -> tuple[str, ...]:
    with fields.located(f"group[{index + 1}].equations"):
        return _states_in(groups[index].equations)


@lru_cache(maxsize=64)  # many couplings may name one group with long equations
def _states_in(text: str) -> tuple[str, ...]:
    return tuple(name for name, definition in definitions(text).items() if definition.is_state)


def _with_gate(group: Group, gate: str, x: str, values: Mapping[str, float]) -> tuple[Group, str]:
    """Synapses with the same kinetics share one gate."""
    for number in count(1):
        check_limit(number, MAX_GATES, "kinds of synapse from one group")
        suffix = str(number) if number > 1 else ""
        line, parameters = gate.format(x=x, n=suffix), {key + suffix: value for key, value in values.items()}
        if parameters.items() <= group.parameters.items() and line in group.equations:
            return group, suffix
        if parameters.keys().isdisjoint(group.parameters):
            break
    equations = f"{group.equations.rstrip()}\n{line}\n"
    return replace(group, equations=equations, parameters={**group.parameters, **parameters}), suffix
