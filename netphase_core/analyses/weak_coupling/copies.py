"""Two copies of a network as one ordinary study."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netphase_core.analyses.base.options import count
from netphase_core.control.defaults import driven_columns
from netphase_core.errors import NetphaseError
from netphase_core.model.build import Model, build_model, narrowed
from netphase_core.reduction.main_variables import variable_names
from netphase_core.reduction.result import Reduction
from netphase_core.study import fields
from netphase_core.study.elements import element_range
from netphase_core.study.library.couplings import COUPLINGS
from netphase_core.study.library.models import library_key
from netphase_core.study.limits import MAX_ELEMENTS, check_limit
from netphase_core.study.links import canonical
from netphase_core.study.resolve import check_forcing, is_kick, resolve
from netphase_core.study.schema import Coupling, Study

Link = tuple[int, int]  # source and target elements, counted from 1

# A gate would change each copy, and kicks make H jump.
TERMS = tuple(name for name, model in COUPLINGS.items() if not (model.gate or is_kick(model.term)))


@dataclass(frozen=True)
class Wiring:
    links: tuple[Link, ...]  # from copy 1 to copy 2
    back: tuple[Link, ...]
    terms: Mapping[str, str]
    parameters: Mapping[str, float]


def wiring(
    reduction: Reduction,
    links: Sequence[Link],
    back: Sequence[Link],
    terms: str | Mapping[str, str],
    variable: str | None,
) -> Wiring:
    """The links, checked, with a library coupling written out."""
    size = int(reduction.elements[-1])
    forth, returning = _checked(links, "links", size), _checked(back, "back", size)
    if not forth and not returning:
        raise NetphaseError("input", "There are no links between the copies. Give at least one.")
    if not isinstance(terms, str):
        wires = Wiring(forth, returning, dict(terms), {})
        if any(is_kick(str(term)) for term in terms.values()):
            raise NetphaseError(
                "input",
                "Kicks between the copies make H jump where they fire together, so it has no slope there. Link them "
                "through a synaptic variable, or write both copies as one study.",
            )
    else:
        model = COUPLINGS[fields.choice(library_key(terms), "terms", TERMS, "coupling")]
        linked = sorted({end for link in forth + returning for end in link})
        names = [variable_names(reduction, element) for element in linked]
        shared = [name for name in names[0] if all(name in others for others in names)]
        if not shared:
            raise NetphaseError("input", "The linked elements have no variable in common. Write out the terms.")
        if variable is None:
            first = driven_columns(reduction, check_forcing(reduction.study))[0]
            driven = reduction.variables[first].rpartition("_")[0]
            variable = driven if driven in shared else shared[0]
        name = fields.choice(variable, "variable", shared, "state variable of all the linked elements")
        term = model.term.format(x=name)
        if model is COUPLINGS["diffusive"] and any(name in group.angles for group in reduction.study.groups):
            term = f"sin({term})"
        wires = Wiring(forth, returning, {name: term}, model.parameters)
    try:
        resolve(two_copies(reduction.study, wires, 1.0))
    except NetphaseError as error:
        # The place would be a coupling of the pair's study, which the user has never seen.
        raise NetphaseError(error.kind, f"The links between the copies: {error.message.split(': ', 1)[-1]}") from None
    return wires


def read_links(text: str) -> list[Link]:
    """Links as people type them: "1:4, 2" is element 1 to 4 and 2 to 2, "1-3" is "1 2 3", and "none" is none."""
    links = []
    for word in re.sub(r"\s*(:|->|→|>)\s*", ":", text).replace(",", " ").replace(";", " ").split():
        if found := re.fullmatch(r"([0-9]{1,6}):([0-9]{1,6})", word):
            links.append((int(found[1]), int(found[2])))
        elif span := element_range(word):
            check_limit(len(span), MAX_ELEMENTS, "links between the copies")
            links += [(element, element) for element in span]
        elif word.lower() != "none":
            raise NetphaseError("input", f"{fields.quoted(word)} is not a link. Write source:target, as in 1:1, 2:5.")
        check_limit(len(links), MAX_ELEMENTS, "links between the copies")
    return links


def _checked(links: Sequence[Link], name: str, size: int) -> tuple[Link, ...]:
    if any(np.shape(link) != (2,) for link in links):
        raise NetphaseError("input", f"{name} must be a list of (source, target) elements.", details={"key": name})
    return tuple(
        (count(a, f"An element of {name}", 1, size), count(b, f"An element of {name}", 1, size)) for a, b in links
    )


def both_model(reduction: Reduction, study: Study) -> Model:
    """The model of two copies, each in the reduction's own variables."""
    return narrowed(build_model(study), reduction.inner.frame and reduction.inner.frame.twice())


def two_copies(study: Study, wires: Wiring, strength: float) -> Study:
    def named(group: str, copy: int) -> str:
        return f"{group} (copy {copy})"

    groups = [replace(group, name=named(group.name, copy)) for copy in (1, 2) for group in study.groups]
    couplings = [
        replace(coupling, source=named(coupling.source, copy), target=named(coupling.target, copy))
        for copy in (1, 2)
        for coupling in study.couplings
    ]
    firsts = np.cumsum([1, *(group.size for group in study.groups)])
    between = defaultdict(list)
    for copy, links in ((1, wires.links), (2, wires.back)):
        for link in links:
            a, b = np.searchsorted(firsts, link, side="right") - 1
            ends = named(study.groups[a].name, copy), named(study.groups[b].name, 3 - copy)
            between[ends].append(link - firsts[[a, b]])
    for (source, target), within in between.items():
        rows = np.array(within)
        sources, targets, weights = canonical(rows[:, 0], rows[:, 1], np.ones(len(rows)))
        couplings.append(Coupling(source, target, wires.terms, sources, targets, weights, wires.parameters, strength))
    title = f"Two copies: {study.title}" if study.title else ""
    return Study(tuple(groups), tuple(couplings), study.origin, title=title)
