"""A study's named sets as `set` lines."""

from collections.abc import Iterator, Mapping

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp.export.names import Names
from netphase_core.formats.xpp.export.printer import comment, digits
from netphase_core.study.parameter import numbered_groups, values_in
from netphase_core.study.schema import Study
from netphase_core.study.values import with_values

# A group, an element within it and a name; or a coupling, "coupling", and a name or "" for its scale.
Place = tuple[int, int | str, str]

_MOST_SETS = 100
_LONGEST = 240  # characters between a set's braces


def settings(study: Study) -> dict[str, dict[Place, float] | None]:
    """The numbers that each set gives, or None if it names what the study lacks."""
    found: dict[str, dict[Place, float] | None] = {}
    for name, values in list(study.sets.items())[:_MOST_SETS]:
        try:
            # A set also restores values that are the study's own, which only a second, unlike set shows.
            chosen = dict(_numbers(with_values(study, values)))
            other = dict(_numbers(with_values(study, {key: 0.0 if value else 1.0 for key, value in values.items()})))
        except NetphaseError:
            found[name] = None
        else:
            found[name] = {place: value for place, value in chosen.items() if other[place] != value}
    return found


def _numbers(study: Study) -> Iterator[tuple[Place, float]]:
    for g, (group, parsed, _) in enumerate(numbered_groups(study)):
        for name, value in {**values_in(group, parsed, "parameter"), **values_in(group, parsed, "initial")}.items():
            yield from (((g, k, name), each) for k, each in enumerate(np.broadcast_to(value, group.size).tolist()))
    for c, coupling in enumerate(study.couplings):
        yield from (
            ((c, "coupling", name), value) for name, value in {"": coupling.scale, **coupling.parameters}.items()
        )


def set_lines(study: Study, sets: Mapping[str, dict[Place, float] | None], spelt: Mapping[Place, str]) -> Iterator[str]:
    """A set that XPPAUT cannot hold changes nothing in the model, so a comment names it."""
    names = Names(())
    for title in study.sets:
        values = sets.get(title)
        if values is None:
            cause = "it names what the study does not have" if title in sets else f"XPPAUT holds {_MOST_SETS} sets"
        elif not values.keys() <= spelt.keys():
            cause = "it changes a number that is written into the formulas"
        elif len(body := ",".join(dict.fromkeys(f"{spelt[k]}={digits(v)}" for k, v in values.items()))) > _LONGEST:
            cause = "it is too long for XPPAUT"
        else:
            name = names.fresh(title)
            yield from [comment(f"{name} stands for the set {title}")] if name != title else []
            yield f"set {name} {{{body}}}"
            continue
        yield comment(f"The set {title[:60]} is left out, as {cause}.")
