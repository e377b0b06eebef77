"""A study's links and per-element values as tables, and blocks of text written back into them."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from callbacks.editing import typed
from callbacks.editing.clipboard import Cell
from callbacks.editing.edits import gathered, relinked, spread, swapped
from layouts.state import Json, Values
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.study.elements import first_elements
from netphase_core.study.labels import element_labels, label_of, numbered, with_label
from netphase_core.study.links import from_dense
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study

_WIDEST_MATRIX = 60
_MOST_MARKS = 4000


@dataclass(frozen=True, eq=False)
class Grid:
    corner: str
    columns: list[str]
    row_name: Callable[[int], str]
    values: Floats
    about: str
    study_with: Callable[[Floats], Study]
    blank: float | None = None  # what an empty cell means
    ends: tuple[range, ...] = ()  # of an edge list, which can also grow: the elements that a link may join


def grid(study: Study, key: str) -> Grid:
    kind, _, index = key.partition("-")
    return (_links if kind == "links" else _elements)(study, int(index))


def _names(study: Study, index: int) -> list[str]:
    labels = element_labels(study)
    return [numbered(labels, element) for element in range(*first_elements(study)[index : index + 2])]


def _elements(study: Study, index: int) -> Grid:
    group = study.groups[index]
    # A parameter that a reset assigns starts from its one column, which a second would override.
    states = [
        name for name in resolve(study).groups[index].states if name in group.initial or name not in group.parameters
    ]
    columns = [*group.parameters.values(), *(group.initial.get(name, 0.0) for name in states)]

    def study_with(values: Floats) -> Study:
        new = [gathered(column) for column in values.T.tolist()]
        parameters = dict(zip(group.parameters, new, strict=False))
        changed = replace(group, parameters=parameters, initial=dict(zip(states, new[len(parameters) :], strict=True)))
        return replace(study, groups=swapped(study.groups, index, changed))

    titles = [*group.parameters, *(f"{name} at start" for name in states)]
    values = np.array([spread(column, group.size) for column in columns], dtype=float).T
    about = "Each element's parameters, and the state that it starts from."
    return Grid("element", titles, _names(study, index).__getitem__, values, about, study_with)


def _links(study: Study, index: int) -> Grid:
    coupling, starts = study.couplings[index], first_elements(study)
    source, target = ([group.name for group in study.groups].index(end) for end in (coupling.source, coupling.target))
    ends = range(starts[source], starts[source + 1]), range(starts[target], starts[target + 1])
    scaled = f" Every weight is multiplied by the scale, {coupling.scale:g}." if coupling.scale != 1 else ""

    def study_with(*links: np.ndarray) -> Study:
        return replace(study, couplings=swapped(study.couplings, index, relinked(coupling, *links)))

    if max(map(len, ends)) <= _WIDEST_MATRIX:
        matrix = np.zeros((len(ends[1]), len(ends[0])))
        matrix[coupling.targets, coupling.sources] = coupling.weights
        about = "Rows are targets and columns are sources: row 1, column 2 is the link from 2 to 1." + scaled
        rows = _names(study, target).__getitem__
        return Grid("to ╲ from", _names(study, source), rows, matrix, about, lambda m: study_with(*from_dense(m)), 0.0)
    edges = np.column_stack([coupling.sources + ends[0].start, coupling.targets + ends[1].start, coupling.weights])
    labels = element_labels(study)

    def link_name(row: int) -> str:
        if row >= len(edges):
            return "new"
        names = " → ".join(label_of(labels, int(end)) or str(int(end)) for end in edges[row, :2])
        return with_label(row + 1, names if labels else "")

    return Grid(
        "link",
        ["source", "target", "weight"],
        link_name,
        edges,
        "One row for each link. A weight of 0 deletes it; the empty last row adds one." + scaled,
        lambda e: study_with(e[:, 0] - ends[0].start, e[:, 1] - ends[1].start, e[:, 2]),
        ends=ends,
    )


def written(table: Grid, cells: Mapping[Cell, str], held: Values) -> tuple[Study, Json]:
    """The study with every good cell written, and the cells that stay refused.

    Those, like the ones `held` from before, map "row column" to the text and the reason.
    """
    have, width = table.values.shape
    top, left = min(cells)
    # A selection that was drawn too wide brings empty cells along, which need no room.
    cells = {at: text for at, text in cells.items() if text or at == (top, left) or (at[0] < have and at[1] < width)}
    bottom, right = (max(cell[k] for cell in cells) + 1 for k in (0, 1))
    if right > width or (bottom > have and not table.ends):
        room = f"{have - top} x {width - left}"
        message = f"The block has {bottom - top} x {right - left} cells, and from here the table has room for {room}."
        raise NetphaseError("input", f"{message} Leave out headings, or paste it under Open to resize the network.")
    kept = {key: entry for key, entry in held.given.items() if re.fullmatch(r"[0-9]{1,9} [0-9]{1,9}", key)}
    # A new link is typed a cell at a time, so its earlier cells are tried again.
    new = [column for column in range(width) if f"{have} {column}" in kept and table.ends and bottom > have]
    cells = {**{(have, column): held.table(f"{have} {column}").text("text") for column in new}, **cells}
    values = np.vstack([table.values, np.full((max(bottom - have, 0), width), math.nan)])
    refused = {}
    for (row, column), text in cells.items():
        try:
            if text or row < have:
                values[row, column] = _cell(table, column, text)
        except NetphaseError as error:
            refused[row, column] = f"Row {table.row_name(row)}, column {table.columns[column]}: {error.message}"
    complete = ~np.isnan(values).any(axis=1)
    for cell, text in cells.items():
        if text and not complete[cell[0]]:
            refused.setdefault(cell, "A new link needs a source, a target and a weight.")
    for row, column in cells:
        kept.pop(f"{row} {column}", None)
    marks = {f"{r} {c}": {"text": cells[r, c][:200], "message": why} for (r, c), why in refused.items()}
    return table.study_with(values[complete]), kept | dict(islice(marks.items(), _MOST_MARKS))


def _cell(table: Grid, column: int, text: str) -> float:
    value = table.blank if not text and table.blank is not None else typed.number(text)
    if column < len(table.ends) and not (value.is_integer() and int(value) in table.ends[column]):
        allowed = table.ends[column]
        raise NetphaseError("input", f"Expected an element from {allowed[0]} to {allowed[-1]}, not {value:g}.")
    return value
