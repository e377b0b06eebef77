"""What a `table` line declares: evenly spaced points, with a formula for their values or a file of them."""

import math
import re
from dataclasses import dataclass
from itertools import dropwhile
from typing import Literal

from netphase_core.formats.decoding import decode
from netphase_core.formats.xpp.source import NUMBER, Declaration, Source, fault, quoted
from netphase_core.study.limits import MAX_ODE_CHARACTERS, check_limit

_FORMULA = re.compile(r"%\s*(\S+)\s+(\S+)\s+(\S+)\s+(.+)", re.DOTALL)
_GOES_ON = re.compile(r"[dD][-+]?[0-9]|[^\w#%]*[0-9]|\s*[*/^]\s*[\w(]")  # 1D3, a second column or a formula


@dataclass(frozen=True)
class Table:
    count: int
    low: float
    high: float
    formula: str = ""  # in t
    values: tuple[float, ...] = ()
    between: Literal["line", "step", "cubic"] = "line"

    @property
    def step(self) -> float:
        return (self.high - self.low) / (self.count - 1)

    def point(self, k: int) -> float:
        return self.step * k + self.low


def read_table(declaration: Declaration, source: Source) -> Table:
    name, line = quoted(declaration.name), declaration.line
    if parts := _FORMULA.fullmatch(declaration.text):
        count, low, high = (source.number(declaration.name, text, line) for text in parts.groups()[:3])
        table = Table(int(count), low, high, parts[4])
    elif not declaration.text or declaration.text.startswith(("%", "@")):
        raise fault(line, "A table reads 'table NAME FILE' or 'table NAME % POINTS LOW HIGH FORMULA'.")
    else:
        file, data = source.file(re.findall(r'"[^"]*"|\S+', declaration.text)[0])
        if data is None:
            message = f"The table {name} needs the file {quoted(file)}."
            raise fault(line, f"{message} Put it beside the model, or upload the two together.")
        check_limit(len(data), 4 * MAX_ODE_CHARACTERS, f"bytes in the table {quoted(file)}")
        table = _from_file(decode(data, None)[0], quoted(file), line, source)
    if table.count < 2 or not 0 < table.step < math.inf:
        raise fault(line, f"The table {name} needs at least 2 points, and its low end below its high end.")
    return table


def _from_file(text: str, file: str, line: int, source: Source) -> Table:
    """One number on each line: the count, the two ends, then the values. A letter before the count picks the curve."""
    lines = ((k, row.strip().strip('"')) for k, row in enumerate(text.splitlines(), 1) if row.strip())
    rows = list(dropwhile(lambda each: each[1].startswith("#"), lines))
    letter = rows[0][1][0] if rows and rows[0][1].startswith(("i", "s")) else ""
    numbers: list[float] = []
    for used, (k, row) in enumerate(rows, 1):
        found = NUMBER.match(row if numbers else row.removeprefix(letter).strip())
        if not found or not math.isfinite(float(found[0])) or re.match(r",[0-9]", found.string[found.end() :]):
            raise fault(line, f"Line {k} of {file} should hold one number, with a decimal point, not {quoted(row)}.")
        numbers.append(float(found[0]))
        if _GOES_ON.match(found.string, found.end()):
            remark = f"Line {k} of {file} counts as {numbers[-1]:g}, as in XPPAUT, though it reads {quoted(row)}."
            source.note(line, f"{remark} A table's file has one plain number on each line.", file)
        if len(numbers) >= max(numbers[0], 0) + 3:
            if surplus := sum(bool(NUMBER.match(other)) for _, other in rows[used:]):
                remark = f"{file} declares {len(numbers) - 3} values and holds {surplus} more"
                source.note(line, f"{remark}, which are not read, as in XPPAUT.")
            between: Literal["line", "step", "cubic"] = "step" if letter == "i" else "cubic" if letter else "line"
            return Table(int(numbers[0]), numbers[1], numbers[2], "", tuple(numbers[3:]), between)
    message = f"{file} ends too soon. It should give the number of values, the low end, the high end"
    raise fault(line, f"{message} and then the values, each on a line of its own.")
