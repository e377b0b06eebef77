"""A study's own words in plots and tables: its time unit and its names. All is plain text, not yet escaped."""

from collections.abc import Sequence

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
    return authors_name(study, column.rpartition("_")[0], element_of(column))


def element_labels(study: Study | None) -> tuple[str, ...]:
    """Each element's name on one line, through all groups, or none at all if no element has one."""
    groups = study.groups if study and any(any(group.labels) for group in study.groups) else ()
    return tuple(" ".join(label.split()) for group in groups for label in group.labels or [""] * group.size)


def label_of(labels: Sequence[str], element: int) -> str:
    return labels[element - 1] if 1 <= element <= len(labels) else ""


def with_label(subject: int | str, label: str) -> str:
    """Such as "3 (tip)"; the subject alone if there is no label."""
    return f"{subject} ({label})" if label else str(subject)


def numbered(labels: Sequence[str], element: int) -> str:
    return with_label(element, label_of(labels, element))


def element_of(column: str) -> int:
    """3 for x_3, and 0 for a column of no element."""
    number = column.rpartition("_")[2]
    return int(number) if number.isdecimal() else 0


def described(study: Study | None, columns: Sequence[str]) -> list[str]:
    """Such as "x_3 (Per mRNA, tip)", with the authors' name and the element's where there are any."""
    labels = element_labels(study)
    words = (", ".join(filter(None, [column_name(study, c), label_of(labels, element_of(c))])) for c in columns)
    return list(map(with_label, columns, words))
