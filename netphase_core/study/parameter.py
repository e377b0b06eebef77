"""The names of a study's numbers, as a sweep and `--set` take them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.study.elements import first_elements
from netphase_core.study.fields import hint, quoted
from netphase_core.study.labels import element_labels, label_of
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, PerElement, Study
from netphase_core.study.system import TIME, GroupEquations

Kind = Literal["parameter", "initial", "coupling", "scale"]
_COUPLING = "coupling."


@dataclass(frozen=True)
class Parameter:
    label: str
    name: str
    kind: Kind
    element: int | None  # counted from 1; None for all that have it
    value: float  # in the study; the mean, where its holders differ

    @property
    def is_per_element(self) -> bool:
        return self.kind == "initial" or (self.kind == "parameter" and self.name != TIME)

    def at(self, study: Study, value: float) -> Study:
        """Its holders all shift together, and the couplings' scales keep their proportions."""
        if self.kind == "scale":
            return with_scale(study, value)
        if self.kind == "coupling":
            couplings = [
                replace(c, parameters={**c.parameters, self.name: self._moved(c.parameters[self.name], value)})
                if self.name in c.parameters
                else c
                for c in study.couplings
            ]
            return replace(study, couplings=tuple(couplings))
        return replace(study, groups=tuple(self._shifted(*each, value) for each in numbered_groups(study)))

    def _shifted(self, group: Group, parsed: GroupEquations, first: int, value: float) -> Group:
        if (held := values_in(group, parsed, "parameter").get(self.name)) is None:
            return group
        olds = np.broadcast_to(held, group.size).tolist()
        moved = {old: self._moved(old, value) for old in set(olds)}
        news = tuple(moved[old] if self.element in (None, k) else old for k, old in enumerate(olds, first))
        return replace(group, parameters={**group.parameters, self.name: news})

    def _moved(self, old: float, value: float) -> float:
        return float(_decimal(old) - _decimal(self.value) + _decimal(value))


def with_mean(study: Study, label: str, value: float) -> Study:
    """As `Parameter.at`, for a study that will be saved: where a group's values are all alike, it holds just one."""
    found = find_parameter(study, label)
    shifted = found.at(study, value)

    def brief(group: Group) -> Group:
        if isinstance(held := group.parameters.get(found.name), tuple) and len(set(held)) == 1:
            return replace(group, parameters={**group.parameters, found.name: held[0]})
        return group

    return replace(shifted, groups=tuple(map(brief, shifted.groups)))


def coupling_scale(study: Study) -> float:
    """The first scale that is not 0, which stands for them all."""
    return next((c.scale for c in study.couplings if c.scale), 0.0)


def with_scale(study: Study, value: float, earlier: Study | None = None) -> Study:
    """The couplings' scales keep their proportions. Once all are 0, they take those of an `earlier` study."""
    source = study
    if earlier and not coupling_scale(study) and len(earlier.couplings) == len(study.couplings):
        source = earlier
    unit = _decimal(coupling_scale(source))
    scales = (float(_decimal(value) * _decimal(c.scale) / unit) if unit else value for c in source.couplings)
    return replace(study, couplings=tuple(replace(c, scale=s) for c, s in zip(study.couplings, scales, strict=True)))


def numbered_groups(study: Study) -> Iterator[tuple[Group, GroupEquations, int]]:
    """Each group, parsed, with the number of its first element."""
    return zip(study.groups, resolve(study).groups, first_elements(study), strict=False)


def values_in(group: Group, parsed: GroupEquations, kind: Kind) -> Mapping[str, PerElement]:
    """A group's initial values or its parameters, with those that it leaves at 0."""
    if kind == "initial":
        return {name: group.initial.get(name, group.parameters.get(name, 0.0)) for name in parsed.states}
    return {**group.parameters, **{name: 0.0 for name in parsed.parameters if name not in group.parameters}}


def parameters(study: Study, *, initial: bool = False) -> dict[str, Parameter]:
    """By label, all but single elements' parameters; and the initial values, if they are asked for."""
    found: dict[str, Parameter] = {}
    groups = list(numbered_groups(study))
    kinds: tuple[Kind, ...] = ("parameter", "initial") if initial else ("parameter",)
    for kind in kinds:
        held: dict[str, list[float]] = {}
        for group, parsed, _ in groups:
            for name, value in values_in(group, parsed, kind).items():
                held.setdefault(name, []).extend(np.broadcast_to(value, group.size).tolist())
        for name, values in held.items():
            found.setdefault(name, Parameter(name, name, kind, None, _mean(values)))

    def add(name: str, kind: Kind, value: float) -> None:
        label = _COUPLING + name if name in found else name
        found.setdefault(label, Parameter(label, name, kind, None, value))

    if study.couplings:
        add("scale", "scale", coupling_scale(study))
    for name in dict.fromkeys(name for coupling in study.couplings for name in coupling.parameters):
        add(name, "coupling", _mean([c.parameters[name] for c in study.couplings if name in c.parameters]))
    return found


def find_parameter(study: Study, label: str, known: Mapping[str, Parameter] | None = None) -> Parameter:
    """`I` is every element's, `I_3` is element 3's, and `scale` is the couplings'."""
    known, label = parameters(study) if known is None else known, str(label)
    if (short := known.get(label.removeprefix(_COUPLING))) and short.kind in ("coupling", "scale"):
        return known.get(label, short)
    stem, _, number = label.rpartition("_")
    numbered = number.isascii() and number.isdigit() and len(number) < 10
    if label not in known and numbered and stem in known and label not in _defined(study):
        return _of_element(study, known[stem], int(number))
    if name := meant_name(study, label, known):
        return known[name]
    if numbered and (name := meant_name(study, stem, known)):
        return _of_element(study, known[name], int(number))
    raise _unknown(study, label, known)


def owners_label(study: Study | None, label: str) -> str:
    """For `I_3`, the name of element 3, if it has one. A parameter that is itself called `k_3` is no element's."""
    labels = element_labels(study)
    return label_of(labels, find_parameter(study, label).element or 0) if study and labels else ""


def meant_name(study: Study, word: str, known: Mapping[str, object]) -> str | None:
    """The known name that a word stands for: itself, its authors' name for it, or either in another case."""
    if word in known:
        return word
    if word == TIME or word in _defined(study):  # never the temperature T, nor the state V for the helper v
        return None
    spellings = [(name, name) for name in known] + _authors_names(study, known)
    for fold in (str, str.casefold):
        names = list(dict.fromkeys(name for spelling, name in spellings if fold(spelling) == fold(word)))
        if len(names) > 1:
            raise _refusal(f"{quoted(word)} could mean {' or '.join(names[:10])}. Write the one that you mean.")
        if names:
            return names[0]
    return None


def usual_range(value: float, reach: float = 0.5) -> tuple[float, float]:
    """This fraction of the value to either side of it, or from -1 to 1 around 0."""
    half = abs(value) * reach or 1.0
    return float(f"{value - half:.12g}"), float(f"{value + half:.12g}")


def _of_element(study: Study, whole: Parameter, element: int) -> Parameter:
    if whole.name == TIME and whole.kind == "parameter":
        raise _refusal(f"The time '{TIME}' has one value for the whole study, so it takes no element's number.")
    for group, parsed, first in numbered_groups(study):
        held = values_in(group, parsed, whole.kind).get(whole.name)
        if whole.is_per_element and held is not None and 0 <= element - first < group.size:
            value = float(np.broadcast_to(held, group.size)[element - first])
            return replace(whole, label=f"{whole.label}_{element}", element=element, value=value)
    what = "variable" if whole.kind == "initial" else "parameter"
    raise _refusal(f"There is no element {element} with the {what} {quoted(whole.name)}.")


def _unknown(study: Study, label: str, known: Mapping[str, Parameter]) -> NetphaseError:
    helpers = {name: None for parsed in resolve(study).groups for name, _ in parsed.helpers}
    what = "a parameter or a variable" if any(each.kind == "initial" for each in known.values()) else "a parameter"
    if label in helpers or label in dict(_authors_names(study, helpers)):
        advice = "The equations work it out, so change the parameters in its formula."
    elif label == TIME:
        advice = "This model does not depend on time."
    elif known:
        advice = hint(label, [*known, *dict(_authors_names(study, known))])
    else:
        advice = "This study has none: name the numbers in its equations first."
    return _refusal(f"{quoted(label)} is not {what}. {advice}")


def _defined(study: Study) -> set[str]:
    return {name for parsed in resolve(study).groups for name in (*parsed.states, *dict(parsed.helpers))}


def _authors_names(study: Study, known: Mapping[str, object]) -> list[tuple[str, str]]:
    return [(theirs, name) for group in study.groups for name, theirs in group.names.items() if name in known]


def _refusal(message: str) -> NetphaseError:
    return NetphaseError("input", message, details={"key": "parameter"})


def _mean(values: list[float]) -> float:
    return float(values[0] if len(set(values)) == 1 else f"{np.mean(values):.12g}")


def _decimal(value: float) -> Decimal:
    """As it is written, so that 0.2 shifted by 0.1 is saved as 0.3, and shifted back is 0.2 again."""
    return Decimal(str(value))
