"""A table as an ordinary expression: straight between its points, and straight on past its ends, as in XPPAUT."""

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING

from netphase_core.formats.xpp.equations import Equations, Term, literal, number
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.source import Declaration, fault, quoted
from netphase_core.formats.xpp.table_files import Table, read_table

if TYPE_CHECKING:
    from netphase_core.formats.xpp.translate import Translator


class Tables:
    def __init__(self, translator: "Translator") -> None:
        self.translator = translator
        self._tables: dict[str, Table] = {}
        self._entries: dict[tuple[str, int], Term] = {}
        self._calls: dict[tuple[str, Term], Term] = {}
        self._drawn: set[str] = set()  # those whose formula holds random numbers

    def table(self, owner: Declaration) -> Table:
        if owner.name not in self._tables:
            self._tables[owner.name] = read_table(owner, self.translator.source)
        return self._tables[owner.name]

    def entry(self, owner: Declaration, k: int) -> Term:
        """A formula's entry keeps its parameters, as XPPAUT works the table out again when they change."""
        table = self.table(owner)
        if not 0 <= k < table.count:
            raise fault(
                owner.line, f"The table {quoted(owner.name)} has {table.count} entries, and {k + 1} are needed."
            )
        if table.values:
            return number(table.values[k])
        if (owner.name, k) not in self._entries:
            draws = self.translator.draws
            term = self._formula(owner, number(table.point(k)), k)
            if draws != self.translator.draws:
                self._drawn.add(owner.name)
            self.translator.draws = draws  # whoever reads this entry again gets the same number
            if not math.isfinite(self.translator.value(term.tree, owner.line, "A table")):
                raise fault(owner.line, f"The table {quoted(owner.name)} has no finite value at {table.point(k):g}.")
            value = literal(term)
            named = self.translator.equations.named(term, owner.name) if value is None else number(value)
            self._entries[owner.name, k] = named
        return self._entries[owner.name, k]

    def at(self, owner: Declaration, x: Term, scope: Scope) -> Term:
        table, translator = self.table(owner), self.translator
        if table.formula and literal(x) is None:
            self.entry(owner, 0)  # shows whether it is drawn, and that it holds no variable
        listed = bool(table.values) or owner.name in self._drawn
        # Where the argument counts entries, its parameters become constants rather than the whole table a formula.
        counts = listed and (scope.counter is not None or (table.low, table.step) == (0, 1))
        if literal(x) is not None or (counts and not translator.moving(x.tree)):
            place = (translator.value(x.tree, scope.line, "A table's argument", freeze=True) - table.low) / table.step
            if not math.isfinite(place):
                raise fault(scope.line, f"The argument of {quoted(owner.name)} is not a finite number.")
            if place.is_integer() and 0 <= place < table.count:
                return self.entry(owner, int(place))
            if table.between == "line":
                k = min(max(math.floor(place), 0), table.count - 2)
                return _blend(translator.equations, self.entry(owner, k), self.entry(owner, k + 1), number(place - k))
        if (owner.name, x) not in self._calls:
            apply, named = translator.equations.apply, translator.equations.named
            steps = named(apply("/", apply("-", x, number(table.low)), number(table.step)), f"{owner.name}_place")
            term = self._listed(owner, steps) if listed else self._between_points(owner, steps)
            self._calls[owner.name, x] = named(term, owner.name)
        return self._calls[owner.name, x]

    def _formula(self, owner: Declaration, x: Term, k: int = 0) -> Term:
        scope = Scope(owner, owner.line, calling=(owner.name,), time=x, draw=Random(f"{owner.name} {k}"))
        return self.translator.read(self.table(owner).formula, scope)

    def _between_points(self, owner: Declaration, place: Term) -> Term:
        """The formula is worked out at the two points around the argument, so the table's length costs nothing."""
        table, equations = self.table(owner), self.translator.equations
        apply, named = equations.apply, equations.named
        inside = apply("min", apply("max", place, number(0)), number(table.count - 1.5))
        k = named(apply("floor", inside), f"{owner.name}_entry")
        points = [apply("+", apply("*", number(table.step), k), number(table.point(side))) for side in (0, 1)]
        left, right = (self._formula(owner, named(point, f"{owner.name}_point")) for point in points)
        return _blend(equations, named(left, f"{owner.name}_left"), right, apply("-", place, k))

    def _listed(self, owner: Declaration, place: Term) -> Term:
        table, translator = self.table(owner), self.translator
        values = list(table.values) or [
            translator.value(self.entry(owner, k).tree, owner.line, "A table", freeze=True) for k in range(table.count)
        ]
        terms = []
        for size, shape in _pieces(translator.equations, values, table.between, place):
            translator.spend(owner.line, 12 if size else 0)
            if not math.isfinite(size):
                raise fault(owner.line, f"The table {quoted(owner.name)} holds too large a number.")
            terms += [translator.equations.apply("*", number(size), shape)] if size else []
        return translator.equations.total([number(values[0]), *terms])


def _blend(equations: Equations, left: Term, right: Term, share: Term) -> Term:
    return equations.apply("+", left, equations.apply("*", equations.apply("-", right, left), share))


def _pieces(equations: Equations, values: list[float], between: str, place: Term) -> Iterator[tuple[float, Term]]:
    """Sizes and shapes that add up to the table, less its first value. Ramps leave an integrator no switch to find."""
    apply, rises, last = equations.apply, [after - before for before, after in pairwise(values)], len(values) - 1

    def past(k: int) -> Term:
        return apply("-", place, number(k))

    def ramp(k: int, length: int = 1) -> Term:
        return apply("min", apply("max", past(k), number(0)), number(length))

    yield rises[-1], apply("max", past(last), number(0))
    if between == "step":
        yield rises[0], apply("if", apply("<=", place, number(-1)), place, number(0))
        yield from ((rise, apply("heav", past(k + 1))) for k, rise in enumerate(rises) if rise)
        return
    yield rises[0], apply("min", place, number(0))
    bends = [0, *(k for k in range(1, last) if rises[k] != rises[k - 1]), last]
    yield from ((rises[k], ramp(k, end - k)) for k, end in pairwise(bends))
    # The cubic through four points, less the straight line between the middle two.
    for k in range(1, last - 1) if between == "cubic" else ():
        bulge = apply("*", ramp(k), apply("-", ramp(k), number(1)))
        third = (rises[k + 1] - 2 * rises[k] + rises[k - 1]) / 6
        yield third + (rises[k] - rises[k - 1]) / 2, bulge
        yield third, apply("*", bulge, ramp(k))
