"""Times as a clock shows them, such as a light schedule's."""

import re
from datetime import UTC, datetime

from netphase_core.formats.networks.result import refusal
from netphase_core.study.fields import quoted

DAY = 24.0  # hours

_CLOCK = re.compile(r"(\d{1,4})[:：]([0-5]\d)(?:[:：]([0-5]\d(?:[.,]\d{1,9})?))?\s*+(?:([ap])\.?m\.?)?", re.IGNORECASE)
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


def is_clock(cell: str) -> bool:
    return _hours(cell) is not None


def hours_in(cells: list[str], lines: list[int]) -> list[float]:
    """A column's times in hours. They may pass midnight once, if they then end within a day of their start."""
    hours = []
    for cell, line in zip(cells, lines, strict=True):
        if (value := _hours(cell)) is None or bool(_STAMP.match(cell)) != bool(_STAMP.match(cells[0])):
            raise refusal(f"{quoted(cell)} is not a time like the first, {quoted(cells[0])}.", line)
        hours.append(value)
    falls = [k for k in range(1, len(hours)) if hours[k] < hours[k - 1]]
    if len(falls) == 1 and hours[-1] <= hours[0] and max(hours) <= DAY:
        return hours[: falls[0]] + [value + DAY for value in hours[falls[0] :]]
    if falls:
        raise refusal(f"The times must rise, but {quoted(cells[falls[-1]])} is before the one above.", lines[falls[-1]])
    return hours


def _hours(cell: str) -> float | None:
    if _STAMP.match(cell):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return None
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 3600
    if not (match := _CLOCK.fullmatch(cell)) or (match[4] and int(match[1]) > 12):
        return None
    hour = int(match[1]) % 12 + (12 if match[4] in "pP" else 0) if match[4] else int(match[1])
    return hour + int(match[2]) / 60 + float((match[3] or "0").replace(",", ".")) / 3600
