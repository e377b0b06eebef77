"""A study's own words in plots and tables: its time unit and its authors' names. All is plain text, not yet escaped."""

from netphase_core.study.schema import Study


def with_unit(study: Study | None, heading: str, *, rate: bool = False) -> str:
    """Such as "period (hour)", or for a rate "omega (per hour)"; the heading alone if the study has no unit."""
    if study is None or not study.time_unit:
        return heading
    return f"{heading} (per {study.time_unit})" if rate else f"{heading} ({study.time_unit})"


def authors_name(study: Study | None, name: str, element: int | None = None) -> str:
    """What the authors call a variable, helper or parameter, or "" if nothing else.

    Without an element, which counts from 1, it is the name of the first group that has one.
    """
    last = 0
    for group in study.groups if study else ():
        first, last = last + 1, last + group.size
        if name in group.names and (element is None or first <= element <= last):
            return "" if group.names[name] == name else " ".join(group.names[name].split())
    return ""


def column_name(study: Study | None, column: str) -> str:
    """The same for a column such as x_3."""
    name, _, element = column.rpartition("_")
    return authors_name(study, name, int(element)) if element.isdecimal() else ""


def described(study: Study | None, column: str) -> str:
    """Such as "x_3 (Per mRNA)"; the column alone if the authors gave no name."""
    name = column_name(study, column)
    return f"{column} ({name})" if name else column
