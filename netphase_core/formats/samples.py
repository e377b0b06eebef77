"""Reads one period of an input from a table file."""

import os
import re

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.folders import user_path
from netphase_core.formats.clock import DAY
from netphase_core.formats.disk import named, read_path
from netphase_core.formats.networks.result import refusal
from netphase_core.formats.sample_tables import TIME, Columns, read_columns, rises
from netphase_core.study.custom import read_custom
from netphase_core.study.fields import quoted
from netphase_core.study.schema import CustomInput

_INDEX = re.compile(
    r"(?:|#|unnamed: 0|n|no|nr|num|number|id|idx|index|row|(?:sample|point|step|frame|scan|record)s?)"
    r"[ _.]*+(?:#|no|nr|num|number|id|index)?\.?",
    re.IGNORECASE,
)
_SIGNAL = re.compile(r"\w+_\d+")  # as netphase names a driven variable


def load_input(path: str | os.PathLike[str]) -> CustomInput:
    """One period of an input, from CSV, TSV, plain text or xlsx: a row for each sample, with any time first."""
    file = user_path(path)
    return read_input(read_path(file), file.name)[0]


def read_input(data: bytes, filename: str) -> tuple[CustomInput, list[str]]:
    """The input, and what had to be assumed."""
    with named(filename):
        columns = read_columns(data, filename)
        if len(columns.values) == 1 and columns.clock is None:
            columns = Columns([], columns.values.T, None, columns.notes)
        time = _time_column(columns)
        counters = [k for k in range(columns.values.shape[1]) if k != time and _only_counts(columns, k, time)]
        notes = columns.notes + [f"Left out {_called(columns, k)}, which only counts the samples." for k in counters]
        values = np.delete(columns.values, counters if time is None else [time, *counters], axis=1)
        if not values.size:
            raise refusal(f"There is only {_called(columns, time or 0)}. The input's values are missing.")
        given = {}
        if time is not None:
            if not rises(columns.values[:, time]):
                raise refusal(f"The times in {_called(columns, time)} must rise.")
            values, fractions, period = _one_period(columns.values[:, time], values, time == columns.clock)
            given = {} if fractions is None else {"times": fractions.tolist()}
            length = f"{period:.6g} hours" if time == columns.clock else f"{period:.6g}"
            notes.append(f"Read {_called(columns, time)} as time. Its period, {length}, is stretched to the forcing's.")
            if time == columns.clock:
                notes.append("Samples are joined by straight lines. For a sudden switch, give two rows the same time.")
        if values.shape[1] > 1:
            notes.append(f"The input has {values.shape[1]} signals, one for each driven variable.")
        samples = (values[:, 0] if values.shape[1] == 1 else values).tolist()
        return read_custom({"samples": samples, **given}), notes


def _called(columns: Columns, k: int) -> str:
    return f"the column {quoted(columns.names[k])}" if columns.names and columns.names[k] else f"column {k + 1}"


def _counts(values: Floats) -> bool:
    return bool(values[0].is_integer() and (np.diff(values) == 1).all())


def _time_column(columns: Columns) -> int | None:
    if columns.clock is not None:
        return columns.clock
    values, names = columns.values.T, columns.names or [""] * columns.values.shape[1]
    if timed := [k for k, name in enumerate(names) if TIME.match(name)]:
        return next((k for k in timed if rises(values[k])), timed[0])
    if len(values) < 2 or _SIGNAL.fullmatch(names[0]) or not rises(values[0]):
        return None
    if not _counts(values[0]) or not _INDEX.fullmatch(names[0]):
        return 0
    # The samples' numbers may stand before times that have no known name.
    steps = np.diff(values[1])
    even = len(steps) > 1 and steps.min() > 0.95 * steps.max() > 0 and not _SIGNAL.fullmatch(names[1])
    if len(values) > 2 and (even or "time" in names[1].lower()):
        return 1
    return None if columns.names else 0


def _only_counts(columns: Columns, k: int, time: int | None) -> bool:
    """Whether column k numbers the samples, or gives their times once more."""
    values, name = columns.values[:, k], columns.names[k] if columns.names else ""
    if time is not None and TIME.match(name) and rises(values):
        return True
    if time is not None and k < time and _counts(values) and columns.values.shape[1] > 2:
        return True
    steps = np.diff(values)
    is_index = bool(columns.names and _INDEX.fullmatch(name) and (steps > 0).all() and (values % 1 == 0).all())
    return is_index and columns.values.shape[1] > 1 + (time is not None and name == "n")  # n is also a gate


def _one_period(times: Floats, values: Floats, by_clock: bool) -> tuple[Floats, Floats | None, float]:
    """The samples, their times as fractions of the period unless they are evenly spread, and the period."""
    times = times - times[0]
    step = times[-1] / (len(times) - 1)
    if np.abs(times - np.linspace(0, times[-1], len(times))).max() >= 0.05 * step:
        period = max(times[-1], DAY) if by_clock and times[-1] >= DAY / 3 else times[-1]  # a schedule repeats daily
        return values, times / period, period
    # A last sample that repeats the first on a slope is the next period's first, as is one a whole day later.
    near, is_day = 1e-6 * np.ptp(values), by_clock and np.isclose(times[-1], DAY)
    if np.abs(values[-1] - values[0]).max() <= near and (is_day or near < np.abs(values[-1] - values[-2]).max()):
        return values[:-1], None, times[-1]
    return (values, times / times[-1], DAY) if is_day else (values, None, step * len(values))
