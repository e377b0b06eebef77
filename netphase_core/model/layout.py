"""Where each element's variables are in the state, and its numbers in a compiled function's output."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.model.lowering import OWN, Row

Table = Sequence[Sequence[Row]]  # what a compiled function writes for an element of each group
Places = list[list[dict[int, Ints]]]  # by group, row and part: (elements or links, entries)


@dataclass(frozen=True, eq=False)
class Links:
    """A coupling's links, in the order of their targets. Both ends are counted from 0 within their groups."""

    source: int  # the group
    sources: Ints
    targets: Ints


@dataclass(frozen=True, eq=False)
class Layout:
    sizes: tuple[int, ...]  # of the groups
    widths: tuple[int, ...]  # the variables of each of their elements
    links: tuple[Links, ...]

    def first(self, group: int) -> Ints:
        """The first variable of each of the group's elements."""
        start = int(np.dot(self.sizes[:group], self.widths[:group]))
        return start + np.arange(self.sizes[group]) * self.widths[group]

    def targets(self, group: int, part: int) -> Ints:
        """For each element, or for each link of a coupling, the element that it belongs to."""
        return np.arange(self.sizes[group]) if part == OWN else self.links[part].targets

    def ends(self, group: int, part: int) -> Ints:
        """The first variable of each element, or of each link's source."""
        return self.first(group) if part == OWN else self.first(self.links[part].source)[self.links[part].sources]

    def places(self, table: Table) -> tuple[Places, int]:
        """Where each number goes, and how many there are. They come element by element, row by row, link by link."""
        found: Places = []
        total = 0
        for group, rows in enumerate(table):
            parts = {part for row in rows for part in row.parts}
            counts = {part: np.bincount(self.targets(group, part), minlength=self.sizes[group]) for part in parts}
            lengths = np.zeros(self.sizes[group], dtype=np.int64)
            for row in rows:
                lengths += sum(len(entries) * counts[part] for part, entries in row.parts.items())
            cursor, total = total + np.cumsum(lengths) - lengths, total + int(lengths.sum())
            found.append([{} for _ in rows])
            for row, places in zip(rows, found[-1], strict=True):
                for part, entries in row.parts.items():
                    targets = self.targets(group, part)
                    nth = np.arange(len(targets)) - (np.cumsum(counts[part]) - counts[part])[targets]
                    places[part] = np.add.outer(cursor[targets] + nth * len(entries), np.arange(len(entries)))
                    cursor = cursor + len(entries) * counts[part]
        return found, total
