"""Numbers at full precision, in the one form from which CSV, NPZ and MAT files are written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from netphase_core.arrays import Numbers
from netphase_core.study.labels import column_name, element_labels, element_of
from netphase_core.study.schema import Study

Facts = Mapping[str, complex | Numbers | str | tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Block:
    """One array of an NPZ or MAT file; one or more columns of a CSV file."""

    name: str  # a valid MATLAB name, never a user's text
    values: Numbers  # (rows,) or (rows, columns); of numbers, or of text
    labels: Sequence[str] = ()  # for each column; by default the name


@dataclass(frozen=True, eq=False)
class Table:
    blocks: Sequence[Block]
    facts: Facts = field(default_factory=dict)  # in NPZ and MAT files only
    notes: tuple[str, ...] = ()  # to show to whoever takes the file
    element_labels: tuple[str, ...] = ()  # of the whole network
    elements: tuple[int, ...] = ()  # those that have columns, whose names a CSV file then gives


def labelled(table: Table, study: Study | None, columns: Sequence[str] = ()) -> Table:
    """With the names of the study's elements. `columns` are the variables that the table shows."""
    return replace(table, element_labels=element_labels(study), elements=tuple(map(element_of, columns)))


def name_facts(study: Study, **columns: Sequence[str]) -> Facts:
    """The time unit, and under each keyword the authors' names for those columns, if the study has any."""
    named = {key: tuple(column_name(study, column) for column in labels) for key, labels in columns.items()}
    unit: Facts = {"time_unit": study.time_unit} if study.time_unit else {}
    return {**unit, **{key: names for key, names in named.items() if any(names)}}
