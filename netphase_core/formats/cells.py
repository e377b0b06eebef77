"""A group whose `model` is another study: the model of one cell, of which it holds copies."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_core.study import fields
from netphase_core.study.document import from_document, to_document
from netphase_core.study.elements import element_count
from netphase_core.study.limits import MAX_GROUPS, check_limit
from netphase_core.study.parameter import meant_name, numbered_groups, values_in
from netphase_core.study.schema import Study

_VALUES = {"parameters": "parameter", "initial": "state variable", "noise": "state variable"}


def is_file_name(model: object) -> bool:
    """No library model has a dot in its name."""
    return isinstance(model, str) and "." in model


def with_cells(document: Any, read: Callable[[str], Study] | None = None) -> Study:
    """Like `from_document`, but a group's `model` may be a study, or the name of a file that `read` opens."""
    given = fields.table(document, "study")
    groups, cells = fields.one_or_more(given.get("group", [])), dict[int, Study]()
    check_limit(len(groups), MAX_GROUPS, "groups")
    for k, group in enumerate(groups):
        model = group.get("model") if isinstance(group, Mapping) and group.get("equations") is None else None
        if read and is_file_name(model):
            with fields.located(f"group[{k + 1}].model"):
                model = read(str(model))
        if isinstance(model, Study):
            cells[k] = _one_cell(model)
            groups[k] = _written_out(group, cells[k], f"group[{k + 1}]")
    if not cells:
        return from_document(document)
    couplings = [_in_cells_names(table, cells) for table in fields.one_or_more(given.get("coupling") or [])]
    own = {key: value for key, value in given.items() if value is not None}
    study = from_document(_inherited(cells, len(groups), own) | own | {"group": groups, "coupling": couplings})
    return replace(study, notes=tuple(dict.fromkeys(note for cell in cells.values() for note in cell.notes)))


def _one_cell(study: Study) -> Study:
    if (size := element_count(study)) > 1 or study.couplings:
        what = f"a network of {size:,} elements" if size > 1 else "an element that is linked to itself"
        raise NetphaseError("input", f"Only the model of one cell can be copied, and this is {what}.")
    return study


def _written_out(group: Mapping[str, Any], cell: Study, place: str) -> dict[str, Any]:
    """The cell's table, with the group's own keys and values in place of its."""
    table = {key: value for key, value in to_document(cell)["group"][0].items() if key not in ("name", "labels")}
    own = {key: value for key, value in group.items() if key != "model" and value is not None}
    ((source, parsed, _),) = numbered_groups(cell)
    for key in [key for key in _VALUES if key in own]:
        known = values_in(source, parsed, "parameter" if key == "parameters" else "initial")
        with fields.located(f"{place}.{key}"):
            names = {word: meant_name(cell, word, known) or word for word in fields.table(own[key], key)}
        values = {fields.choice(names[word], f"{place}.{key}", known, _VALUES[key]): own[key][word] for word in names}
        own[key] = table.get(key, {}) | values
        if key == "parameters":  # one that a reset assigns starts from its new value
            table["initial"] = {name: start for name, start in table.get("initial", {}).items() if name not in values}
    return table | own


def _in_cells_names(table: Any, cells: Mapping[int, Study]) -> Any:
    """A coupling's `variable` may be what the authors call it."""
    if not isinstance(table, Mapping) or not isinstance(word := table.get("variable"), str):
        return table
    names = [
        meant_name(cell, word, values_in(group, parsed, "initial"))
        for cell in cells.values()
        for group, parsed, _ in numbered_groups(cell)
    ]
    return table if word in names else {**table, "variable": next(filter(None, names), word)}


def _inherited(cells: Mapping[int, Study], groups: int, own: Mapping[str, Any]) -> dict[str, Any]:
    """What the study takes from its cells, unless it says otherwise."""
    units = list(dict.fromkeys(cell.time_unit for cell in cells.values() if cell.time_unit))
    if len(units) > 1 and "time_unit" not in own:
        message = f"The models count time in different units ({', '.join(units)}), and none is converted."
        raise fields.fault("time_unit", f"{message} If they belong together as they are, give the study a time_unit.")
    first = to_document(cells[0]) if 0 in cells else {}
    # A set's names would reach the other groups too.
    keys = ("title", "cycle", "forcing", "sets") if groups == 1 else ("cycle",)
    return {key: first[key] for key in keys if key in first} | {"time_unit": units[0] if units else ""}
