"""Tells a table's body from the title above it and the remarks below."""

from collections import Counter
from dataclasses import replace

from netphase_core.formats.networks.cells import Row, Table, counts_up, is_number, is_text, value_of
from netphase_core.formats.networks.columns import edge_columns

_MOST_REMARKS = 50
_JOINING_WORDS = frozenset(
    {"of", "for", "with", "in", "on", "at", "by", "and", "the", "from", "between", "von", "mit", "für", "aus", "avec"}
)
SAMPLE = 1000  # rows that suffice to tell what a table is


def body_of(table: Table) -> Table:
    """Without remarks and an empty margin. A row that may be broken data stays, so that it is reported."""
    rows, survey = table.rows, _Survey(table)
    start, end = 0, len(rows)
    while start < min(end - 1, _MOST_REMARKS) and survey.is_title(start):
        start += 1
    while end - 1 > max(start, len(rows) - _MOST_REMARKS) and survey.is_footer(end - 1):
        end -= 1
    rows = rows[start:end]
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    if margin:
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    width, trimmed = max(table.width - margin, 0), table.trimmed or margin > 0
    return replace(table, rows=rows, width=width, trimmed=trimmed, margin=margin)


class _Survey:
    """What the rows usually look like, counting only the cells that are filled."""

    def __init__(self, table: Table) -> None:
        self.lines = [row.line for row in table.rows[:SAMPLE]]
        self.rows = [row.cells if all(row.cells) else list(filter(None, row.cells)) for row in table.rows]
        sample = self.rows[:SAMPLE]
        data = [cells for cells in sample if any(map(is_number, cells[-2:])) and not _is_prose(cells)]
        widths = Counter(map(len, data or [cells for cells in sample if len(cells) > 1] or sample))
        self.width = max(widths, key=lambda count: (widths[count], count))
        self.numbered = 2 * sum(is_number(cells[0]) for cells in sample) > len(sample)
        self.ends = Counter(cell for cells in self.rows if len(cells) <= 3 for cell in set(cells[:2]))
        self.spaced = table.separator == " "

    def is_title(self, k: int) -> bool:
        cells = self.rows[k]
        if not _has_words(cells):  # Fortran and C programs often write the size above the matrix
            return len(cells) == 1 and value_of(cells[0]) == len(self.rows) - k - 1 == self.width > 1
        if len(cells) == 1 or self.is_phrase(k):
            return True
        # Of two headers the lower one counts, unless it only gives units under the names of an edge list's columns.
        following = self.rows[k + 1]
        indexed = len(following) == len(cells) + 1 and counts_up([row[0] for row in self.rows[k + 1 : k + 4]])
        outranks = edge_columns(cells) and not edge_columns(following) and (indexed or len(cells) == len(following))
        if self.is_header(k + 1) and not outranks:
            return True
        if self.is_header(k) or self.names_an_element(cells):
            return False
        if len(cells) != self.width:
            return _is_mostly_words(cells) or len(cells) == 2 or self.numbered
        # As wide as the data, like "Ring of 3" above an edge list.
        below = self.lines[k + 1 : k + 4]
        set_apart = below[0] > self.lines[k] + 1 and len(below) == below[-1] - below[0] + 1 > 1
        unlike = self.numbered and not all(map(is_text, cells))
        return all(map(is_text, cells[:2])) and not edge_columns(cells) and (set_apart or unlike)

    def is_footer(self, k: int) -> bool:
        cells = self.rows[k]
        if len(cells) == 1 or not _has_words(cells):
            return _has_words(cells)
        if self.is_phrase(k):
            return True
        if self.names_an_element(cells):
            return False
        if len(cells) == self.width:
            return self.width > 3 and all(map(is_text, cells))
        return _is_mostly_words(cells) or self.numbered or len(cells) == 2 < self.width - 1

    def names_an_element(self, cells: list[str]) -> bool:
        if len(cells) > 3:  # an edge whose names hold the separator; a lone "a" is more likely a word
            named = any(self.ends[cell] and is_text(cell) and cell != "a" for cell in cells[:6])
            return named and self.width <= 3 and len(cells) <= 7 and is_number(cells[-1]) and not self.numbered
        return any(self.ends[cell] > 1 and is_text(cell) for cell in cells[:2])

    def is_phrase(self, k: int) -> bool:
        """Like "Ring of 3" or "Seed: run 7", which would also pass for an edge or for names."""
        cells = self.rows[k]
        if not self.spaced or len(cells) > 30 or edge_columns(cells):
            return False
        if _JOINING_WORDS.isdisjoint(cells[1:]) and not cells[0].endswith(":"):
            return False
        # Another title may share an "of", but an element may be called "in".
        others = (row for j, row in enumerate(self.rows[:SAMPLE]) if j != k)
        linked = (row for row in others if self.ends[row[0]] > 1 or _JOINING_WORDS.isdisjoint(row[1:2]))
        names = {cell for row in linked for cell in row[:2]}
        known = any(cell in names and is_text(cell) for cell in cells) or self.ends[cells[0]] > 1
        return not known and any(map(is_text, cells[1:]))

    def is_header(self, k: int) -> bool:
        """Whether row k names the columns of the rows below it."""
        cells, below, count = self.rows[k], self.rows[k + 1 : k + 200], len(self.rows) - k - 1
        if not below or len(cells) < 2:
            return False
        first, side = below[0], [row[0] for row in below]
        spare = len(first) - len(cells)
        if edge_columns(cells):
            return spare == 0 or (abs(spare) == 1 and "(" not in "".join(cells[:2]))
        if len(first) > 3 and count > 1 and not _is_prose(first):  # the rows' names, in whichever column
            names = set(filter(is_text, cells))
            if len(names) >= count and all(not names.isdisjoint(row) for row in below):
                return True
        distinct = len(set(cells[1:])) == len(cells) - 1
        if distinct and set(side).issuperset(cells[1:200]) and len(cells) > 2 - (side[0] == cells[0]):
            return count >= len(cells) - 1 and not any(map(is_text, first[1:]))
        named = all(map(is_text, cells[1:])) and (is_text(cells[0]) or spare == 0)
        numbers = cells[1:] if is_text(cells[0]) else cells
        numbered = count == len(numbers) and counts_up(numbers)
        if not (named or numbered) or not is_number(first[-1]) or _is_prose(first):
            return False
        return spare == 0 or (spare == 1 and count == len(cells) and (is_text(first[0]) or counts_up(side)))


def _has_words(cells: list[str]) -> bool:
    """Whether the row starts like text: "Weights", or "10 cells"."""
    if is_text(cells[0]) or _is_prose(cells):
        return True
    return len(cells) == 2 and cells[1].isalpha() and is_text(cells[1]) and len(cells[1]) > 3


def _is_mostly_words(cells: list[str]) -> bool:
    return 2 * sum(map(is_text, cells[:50])) > len(cells[:50])


def _is_prose(cells: list[str]) -> bool:
    """Too many words for a row of weights or a named edge."""
    return _is_mostly_words(cells) and not (len(cells) == 3 and is_number(cells[2]))
