"""What parts the cells of a table, in a file or on the clipboard.

csv.Sniffer knows nothing of numbers, so it takes a decimal comma for a separator.
"""

import re

from netphase_core.formats.networks.cells import is_number

_QUOTED = re.compile(r'"[^"]*+"')


def guess_separator(lines: list[str]) -> str:
    """Tabs, semicolons and bars are seldom there by chance. Commas may be decimal marks, and spaces parts of names."""
    filled = [line for line in lines if line.strip(" \t,;")]
    raw = [line[:2000] for line in filled[-300:]]
    if len(raw) == 1 or all(re.fullmatch(r'"[^"]*"', line) for line in raw):
        raw = [line.strip('"') if line.count('"') == 2 and line.endswith('"') else line for line in raw]
    sample = [_QUOTED.sub(lambda m: "0" if is_number(m[0][1:-1]) else "x", line) for line in raw]
    sample = [line for line in sample if re.search(r"\d", line)] or sample

    def score(separator: str) -> int:
        rows = [line.split(None if separator == " " else separator) for line in sample]
        return sum(
            sum(1 if is_number(c.strip()) else -1 for c in row if c.strip()) - 9 * (len(row) < 2) for row in rows
        )

    for mark in ";\t|,":
        if 2 * sum(mark in line for line in sample) < len(sample) + (mark == ","):
            continue
        if mark == "," and _marks_decimals(sample[-50:]):
            return " "
        cells = [cell.strip() for line in sample for cell in line.split(mark)]
        # Several numbers in one cell: the mark only pads, or it is a decimal comma.
        joined = [c for c in cells if not is_number(c) and re.fullmatch(r"[-+−\d.eE]++(?:[\s,]++[-+−\d.eE]*+)++", c)]
        if mark == "\t" and not joined and _only_aligned(filled):
            return " "
        if not joined or (mark != "\t" and score(mark) > score(" ")):
            return mark
    return "," if score(",") > score(" ") else " "


def _marks_decimals(lines: list[str]) -> bool:
    """Whether, on most lines with a comma, each comma is inside one of several space-separated numbers."""
    rows = [line.split() for line in lines if "," in line]
    inside = [len(row) > 1 and all(is_number(w) and "," not in w[0] + w[-1] for w in row if "," in w) for row in rows]
    return 2 * sum(inside) > len(inside)


def _only_aligned(lines: list[str]) -> bool:
    """Whether runs of tabs line up columns, and do not stand for empty cells."""
    rows = [line for line in lines[-300:] if "\t" in line]
    return (
        len({line.rstrip().count("\t") for line in rows}) > 1
        and len({line.count("\t") for line in rows}) > 1
        and (len({len(line.split()) for line in rows}) == 1)
    )
