"""The equation editor's buttons: each turns a draft into another."""

from itertools import count

from callbacks.editing.drafts import LONGEST, lines_of, states_in
from layouts.state import Json, Values
from netphase_core.study import fields
from netphase_core.study.library import COUPLINGS, MODELS

_BLANK = {"size": 1, "equations": "x' = y\ny' = mu*(1 - x^2)*y - x", "parameters": "mu = 1", "initial": "x = 1"}


def chosen(draft: Values, part: Values) -> tuple[int, int]:
    """The group and the coupling that are on view."""
    group, coupling = (part.one_of(key, range(len(draft.tables(f"{key}s"))), 0) for key in ("group", "coupling"))
    return group, coupling


def changed(draft: Values, part: Values, change: str) -> tuple[Json, Json]:
    """The new draft, and which of its parts to show."""
    groups = [dict(group.given) for group in draft.tables("groups")]
    if not groups:
        raise fields.fault("draft", "It has no group. Discard the changes and begin again.")
    couplings = [
        {**each.given, **{end: each.whole(end, 0, len(groups) - 1) for end in ("source", "target")}}
        for each in draft.tables("couplings")
    ]
    group, coupling = chosen(draft, part)
    match change.split():
        case ["blank"]:
            groups, couplings, group, coupling = [{"name": "cells", **_BLANK}], [], 0, 0
        case ["add-group"]:
            name = next(f"group {k}" for k in count(2) if all(each.get("name") != f"group {k}" for each in groups))
            groups.append({"name": name, **_BLANK})
            group = len(groups) - 1
        case ["remove-group"] if len(groups) > 1:
            del groups[group]
            couplings = [each for each in couplings if group not in (each["source"], each["target"])]
            couplings = [{**c, **{end: c[end] - (c[end] > group) for end in ("source", "target")}} for c in couplings]
            group = coupling = 0
        case ["add-coupling"]:
            couplings.append(_coupled({"source": 0, "target": group}, "diffusive", groups))
            coupling = len(couplings) - 1
        case ["remove-coupling"] if couplings:
            del couplings[coupling]
            coupling = 0
        case ["model", key] if key in MODELS:
            model = MODELS[key]
            texts = {"parameters": lines_of(model.parameters), "initial": lines_of(model.initial)}
            groups[group] |= {"equations": model.equations.strip(), "angles": "", "main": model.variable, **texts}
            # Terms in the old model's variables would no longer parse.
            couplings = [
                _coupled(c, "diffusive", groups) if group in (c["source"], c["target"]) else c for c in couplings
            ]
        case ["coupling", key] if key in COUPLINGS and couplings:
            couplings[coupling] = _coupled(couplings[coupling], key, groups)
    return {**draft.given, "groups": groups, "couplings": couplings}, {"group": group, "coupling": coupling}


def _coupled(coupling: Json, key: str, groups: list[Json]) -> Json:
    """The coupling with a library entry's term. A synapse also gives the source group its gate."""
    model, source = COUPLINGS[key], groups[coupling["source"]]
    present = Values(coupling, "coupling").text("terms", longest=LONGEST).partition("=")[0].strip()
    there, here = (_main(groups[coupling[end]], present) for end in ("source", "target"))
    boxes = Values(source, "group")
    if model.gate and (gate := model.gate.format(x=there, n="")).partition("'")[0] not in states_in(boxes):
        for box, lines in (("equations", gate), ("parameters", lines_of(model.gate_parameters))):
            source[box] = f"{boxes.text(box, longest=LONGEST).rstrip()}\n{lines}".lstrip()
    term = model.term.replace("{x}_j", f"{there}_j").format(x=here, n="")
    return {**coupling, "terms": f"{here} = {term}", "parameters": lines_of(model.parameters)}


def _main(group: Json, present: str) -> str:
    states = states_in(Values(group, "group")) or ["x"]
    return next((name for name in (group.get("main"), present, "v", "V") if name in states), states[0])
