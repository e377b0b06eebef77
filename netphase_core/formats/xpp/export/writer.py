"""A study -> an .ode file, with every element's equations written out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.expression.tree import Expression, Symbol, symbols
from netphase_core.formats.xpp.export.live import LONGEST_LIVE
from netphase_core.formats.xpp.export.names import Names
from netphase_core.formats.xpp.export.printer import DEFINITIONS, LONGEST, Printer, Text, comment, digits
from netphase_core.formats.xpp.export.resets import reset_lines
from netphase_core.formats.xpp.export.sets import set_lines, settings
from netphase_core.formats.xpp.export.values import Values, of_element
from netphase_core.study.labels import element_labels
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study

# A little below what XPPAUT 6.11 was seen to load.
MOST_QUANTITIES = 1900  # variables and fixed quantities
_MOST_LEGEND = 500
_WIDTH = 100
_RUN = "@ total=200, bound=1e12, maxstor=70000"
_SMOOTH = "@ meth=cvode, tol=1e-9, atol=1e-9, dt=0.05"
# XPPAUT looks for events only between its steps, and misses one that falls exactly on a step: hence a short, odd one.
_WITH_RESETS = "@ meth=cvode, tol=1e-9, atol=1e-9, dt=0.00314159"
_WITH_NOISE = "@ meth=euler, dt=0.00314159, nout=16"


def write_ode(study: Study) -> str:
    """The free network: the forcing and the origin of phase are left out."""
    return Writer(study).text()


class Writer:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.system = resolve(study)
        self.starts = [0, *accumulate(group.size for group in study.groups)]
        self.count = 0
        self.reserve(sum(g.size * len(e.states) for g, e in zip(study.groups, self.system.groups, strict=True)))
        self.names = Names(tuple(DEFINITIONS))
        longest = LONGEST_LIVE if any(group.resets for group in self.system.groups) else LONGEST
        self.printer = Printer(lambda formula: self.fix("part", "", formula), longest)
        self.legend: list[str] = []
        self.fixed: dict[str, str] = {}
        self.meanings: dict[tuple[int, int, str], Text] = {}  # group, element within it, name
        self.values = Values(self)
        self.incoming: defaultdict[tuple[int, int, str], list[Text]] = defaultdict(list)

    def text(self) -> str:
        states = [(g, k, name) for g, k in self.elements() for name in self.system.groups[g].states]
        for g, k, name in states:
            self.meanings[g, k, name] = Text(self.name(name, self.suffix(g, k)))
        sets = settings(self.study)
        self.values.declare(sets)
        # XPPAUT evaluates in the file's order: what the coupling reads, then the coupling, then what it feeds.
        self.write_helpers(coupled=False)
        for c in range(len(self.study.couplings)):
            self.write_coupling(c)
        self.write_helpers(coupled=True)
        rates = [line for g, k in self.elements() for line in self.rates(g, k)]
        resets, groups, values = reset_lines(self), self.study.groups, self.values
        starts = [{**group.parameters, **group.initial} for group in groups]
        initial = [f"{self.meanings[g, k, x].text}={digits(of_element(starts[g].get(x, 0), k))}" for g, k, x in states]
        folded = [f"fold={self.meanings[g, k, x].text}" for g, k, x in states if x in groups[g].angles]
        named = [comment(f"Element {k} is {name}") for k, name in enumerate(element_labels(self.study), 1) if name]
        lines = [
            *([comment(self.study.title)] if self.study.title.strip() else []),
            *named[:_MOST_LEGEND],
            *self.legend[:_MOST_LEGEND],
            *_listed("par", values.parameters),
            *_listed("wiener", values.wieners),
            *(line for name, line in DEFINITIONS.items() if name in self.printer.functions),
            *(f"{name}={formula}" for name, formula in self.fixed.items()),
            *rates,
            *resets,
            *_listed("init", initial),
            *_listed("@", [f"tor_per={digits(2 * math.pi)}", *folded] if folded else []),
            *set_lines(self.study, sets, values.spelt | {place: self.meanings[place].text for place in states}),
            f"{_RUN}, t0={digits(values.start_time)}" if values.start_time else _RUN,
            _WITH_NOISE if values.wieners else _WITH_RESETS if resets else _SMOOTH,
            "done",
        ]
        return "\n".join(lines) + "\n"

    def elements(self) -> Iterator[tuple[int, int]]:
        return ((g, k) for g, group in enumerate(self.study.groups) for k in range(group.size))

    def suffix(self, g: int, k: int) -> str:
        return f"_{self.starts[g] + k + 1}" if self.starts[-1] > 1 else ""

    def name(self, wanted: str, suffix: str, owner: str = "") -> str:
        name = self.names.fresh(wanted, suffix)
        if name != wanted + suffix:
            self.legend.append(comment(f"{name} stands for {wanted}{suffix}{owner}"))
        return name

    def reserve(self, count: int) -> None:
        self.count += count
        if self.count > MOST_QUANTITIES:
            message = f"XPPAUT holds about {MOST_QUANTITIES:,} variables and helpers, and this network needs more."
            raise NetphaseError("input", f"{message} Export a smaller network, or save the study as TOML.")

    def fix(self, wanted: str, suffix: str, formula: str) -> str:
        self.reserve(1)
        name = self.names.fresh(wanted, suffix)
        self.fixed[name] = formula
        return name

    def formula(self, tree: Expression, g: int, k: int) -> Text:
        return self.printer.text(tree, lambda symbol: self.meanings[g, k, symbol.name])

    def write_helpers(self, coupled: bool) -> None:
        for g, k in self.elements():
            equations = self.system.groups[g]
            for name in equations.inputs if coupled else ():
                total = self.printer.total((1, term) for term in self.incoming[g, k, name])
                self.meanings[g, k, name] = Text(self.fix(name, self.suffix(g, k), total.text))
            for name, tree in equations.helpers:
                if (g, k, name) not in self.meanings and all((g, k, s.name) in self.meanings for s in symbols(tree)):
                    self.meanings[g, k, name] = Text(self.fix(name, self.suffix(g, k), self.formula(tree, g, k).text))

    def in_term(self, c: int, target: int, source: int, symbol: Symbol) -> Text:
        if not symbol.side:
            return self.values.shared[c, symbol.name]
        terms = self.system.couplings[c]
        group, k = (terms.target, target) if symbol.side == "i" else (terms.source, source)
        return self.meanings[group, k, symbol.name]

    def write_coupling(self, c: int) -> None:
        coupling, terms, lookup = self.study.couplings[c], self.system.couplings[c], partial(self.in_term, c)
        for k in np.unique(coupling.targets).tolist():
            chosen = (coupling.targets == k) & (coupling.weights != 0)
            links = list(zip(coupling.weights[chosen].tolist(), coupling.sources[chosen].tolist(), strict=True))
            for key, tree in terms.terms if links else ():
                total = self.printer.total((w, self.printer.text(tree, partial(lookup, k, j))) for w, j in links)
                self.incoming[terms.target, k, key].append(self.printer.apply("*", self.values.scales[c], total))

    def rates(self, g: int, k: int) -> Iterator[str]:
        equations = self.system.groups[g]
        for name, tree in zip(equations.states, equations.rates, strict=True):
            total = self.printer.total((1, term) for term in [self.formula(tree, g, k), *self.incoming[g, k, name]])
            yield f"{self.meanings[g, k, name].text}'={total.text}"


def _listed(command: str, items: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f", {item}"
        else:
            lines.append(f"{command} {item}")
    return lines
