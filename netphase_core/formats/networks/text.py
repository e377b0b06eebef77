"""Splits delimited or space-separated text into a table."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from netphase_core.formats.networks.cells import ERROR, Table, is_number, table_of
from netphase_core.formats.networks.layout import read_table
from netphase_core.formats.networks.pasted import Lines, unwrapped
from netphase_core.formats.networks.result import CouplingFile, Options, counted, refusal
from netphase_core.formats.networks.separator import guess_separator
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS, MAX_LINKS, check_limit

_COMMENT = re.compile(rf"\s*+(?:(?!{ERROR}|#\d++[,;\t]|##++[,;\t])#|%|//)[#%\s]*+")
_REMARK = re.compile(rf"(?<=[\s;])(?!{ERROR})[#%](?=\s|[^\W\d])")
_WORD = re.compile(r'"([^"]*+)"|(\S+)')


def read_text(text: str, options: Options) -> CouplingFile:
    check_limit(text.count("\n"), MAX_LINKS + 1000, "lines")
    check_limit(max(map(text.count, ",;\t|&")), MAX_CELLS, "cells")
    lines, comments = without_comments(text)
    lines, factor = unwrapped(lines)
    lines, separator = separated(lines)
    if not lines:
        raise refusal("The file holds no matrix and no edges.")
    if separator == " ":
        check_limit(sum(_word_count(line) for _, line in lines), MAX_CELLS, "cells")
    table = split(lines, separator)
    if table.rows and all(len(row.cells) == 1 for row in table.rows) and separator != " ":
        table = split(lines, " ")
    table, notes = with_comments(table, comments)
    found = read_table(table, options).noting(*notes)
    if factor == 1:
        return found
    return replace(found, weights=factor * found.weights).noting(f"Every weight has the common factor {factor:g}.")


def _word_count(line: str) -> int:
    return len(line.split()) if len(line) < 10**6 else line.count(" ")


def without_comments(text: str) -> tuple[Lines, Lines]:
    """The lines that hold something, and those that are comments."""
    text = re.sub("[\x85\u2028\u2029]", "\n", unicodedata.normalize("NFC", text).replace("\ufeff", ""))
    lines: Lines = []
    comments: Lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if _COMMENT.match(line):
            comments.append((number, line))
        elif line.strip() or "\t" in line:
            remark = _REMARK.search(line) if ("#" in line or "%" in line) and '"' not in line else None
            # After a single cell, #C is the name of a target.
            if remark and not re.match(r"\s*+\w[^\s,;]*+[\s,;]++#\w", line):
                line = line[: remark.start()]
            lines.append((number, line))
    return lines, comments


def with_comments(table: Table, comments: Lines) -> tuple[Table, list[str]]:
    """A comment may be the header, or a row: one whose first name starts with #, or one that was switched off."""
    if not table.rows or not comments:
        return table, []
    first, width = table.rows[0], len(table.rows[len(table.rows) // 2].cells)
    bare = ((number, _COMMENT.sub("", line, count=1)) for number, line in comments if number < first.line)
    above = [(number, line) for number, line in bare if line][-1:]
    header = [cell for row in split(above, table.separator).rows for cell in row.cells]
    rows = split([(number, line.replace('"', "")) for number, line in comments], table.separator).rows
    names = {cell for row in table.rows for cell in row.cells[:3]}
    kept = [row for row in rows if len(row.cells) > 1 and len(row.cells[0]) > 1 and row.cells[0] in names]
    skipped = [
        row
        for row in rows
        if row.cells[0] not in names
        and len(row.cells) - (row.cells[0] in ("#", "%", "//")) == width > 1
        and (row.line > first.line or is_number(row.cells[-1]))
    ]
    header = [] if any(row.line == above[0][0] for row in kept if above) else header
    table = replace(table, rows=sorted(table.rows + kept), comment=header)
    if not skipped:
        return table, []
    example = f"line {skipped[0].line}, {quoted(dict(comments)[skipped[0].line].strip())}"
    advice = "If the mark is part of a name, put the name in quotes."
    return table, [f"Skipped {counted(len(skipped), 'comment')} with the form of a row ({example}). {advice}"]


def separated(lines: Lines) -> tuple[Lines, str]:
    """The lines of the table, and their separator, which Excel may declare above them."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0][1], re.IGNORECASE)):
        return lines[1:], declared[1]
    return lines, guess_separator([line for _, line in lines]) if lines else " "


def split(lines: Lines, separator: str) -> Table:
    return table_of(_rows(lines, separator), separator)


def _rows(lines: Lines, separator: str) -> Iterator[tuple[int, list[str]]]:
    remaining = iter(lines)
    for number, line in remaining:
        if '"' not in line:
            yield number, line.split(None if separator == " " else separator)
        elif separator == " ":
            yield number, [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            yield number, _quoted_cells(number, line, remaining, separator)


def _quoted_cells(number: int, line: str, remaining: Iterator[tuple[int, str]], separator: str) -> list[str]:
    def parts() -> Iterator[str]:  # a quoted name may hold a line break
        yield line + " "
        for _, more in remaining:
            yield more + " "
        raise refusal("A quotation mark is never closed.", number)

    try:
        cells = next(csv.reader(parts(), delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        raise refusal("A quotation mark is never closed, or a cell is far too long.", number) from None
    if len(cells) == 1 and separator in cells[0] and not is_number(cells[0].strip()):
        return cells[0].split(separator)  # a spreadsheet took the whole line for one cell
    return cells
