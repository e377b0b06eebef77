"""A study -> an .ode file, with every element's equations written out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.expression.tree import Expression, Symbol, symbols
from netphase_core.formats.xpp.names import Names
from netphase_core.formats.xpp.printer import DEFINITIONS, Printer, Text, digits, literal
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import PerElement, Study

# A little below what XPPAUT 6.11 was seen to load.
MOST_QUANTITIES = 1900  # variables and fixed quantities
MOST_PARAMETERS = 280
_MOST_LEGEND = 500
_WIDTH = 100
_OPTIONS = "@ meth=cvode, tol=1e-9, atol=1e-9, total=200, dt=0.05, bound=1e12, maxstor=10000"


def write_ode(study: Study) -> str:
    """The free network: the forcing and the origin of phase are left out."""
    return _Writer(study).text()


class _Writer:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.system = resolve(study)
        self.starts = [0, *accumulate(group.size for group in study.groups)]
        self.count = 0
        self.reserve(sum(g.size * len(e.states) for g, e in zip(study.groups, self.system.groups, strict=True)))
        self.names = Names(tuple(DEFINITIONS))
        self.printer = Printer(lambda formula: self.fix("part", "", formula))
        self.legend: list[str] = []
        self.parameters: list[str] = []
        self.fixed: list[str] = []
        self.meanings: dict[tuple[int, int, str], Text] = {}  # group, element within it, name
        self.shared: dict[tuple[int, str], Text] = {}  # coupling, name
        self.scales: list[Text] = []
        self.incoming: defaultdict[tuple[int, int, str], list[Text]] = defaultdict(list)

    def text(self) -> str:
        states = [(g, k, name) for g, k in self.elements() for name in self.system.groups[g].states]
        for g, k, name in states:
            self.meanings[g, k, name] = Text(self.name(name, self.suffix(g, k)))
        self.declare_parameters()
        # XPPAUT evaluates in the file's order: what the coupling reads, then the coupling, then what it feeds.
        self.write_helpers(coupled=False)
        for c in range(len(self.study.couplings)):
            self.write_coupling(c)
        self.write_helpers(coupled=True)
        rates = [line for g, k in self.elements() for line in self.rates(g, k)]
        groups = self.study.groups
        initial = [f"{self.meanings[g, k, x].text}={digits(_of(groups[g].initial.get(x, 0), k))}" for g, k, x in states]
        folded = [f"fold={self.meanings[g, k, x].text}" for g, k, x in states if x in groups[g].angles]
        lines = [
            *([_comment(self.study.title)] if self.study.title.strip() else []),
            *self.legend[:_MOST_LEGEND],
            *_listed("par", self.parameters),
            *(line for name, line in DEFINITIONS.items() if name in self.printer.functions),
            *self.fixed,
            *rates,
            *_listed("init", initial),
            *_listed("@", [f"tor_per={digits(2 * math.pi)}", *folded] if folded else []),
            _OPTIONS,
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
            self.legend.append(_comment(f"{name} stands for {wanted}{suffix}{owner}"))
        return name

    def reserve(self, count: int) -> None:
        self.count += count
        if self.count > MOST_QUANTITIES:
            message = f"XPPAUT holds about {MOST_QUANTITIES:,} variables and helpers, and this network needs more."
            raise NetphaseError("input", f"{message} Export a smaller network, or save the study as TOML.")

    def fix(self, wanted: str, suffix: str, formula: str) -> str:
        self.reserve(1)
        name = self.names.fresh(wanted, suffix)
        self.fixed.append(f"{name}={formula}")
        return name

    def parameter(self, wanted: str, suffix: str, value: float, owner: str) -> Text:
        """Once XPPAUT's table is full, values are written into the formulas."""
        if len(self.parameters) == MOST_PARAMETERS:
            return literal(value)
        name = self.name(wanted, suffix, owner)
        self.parameters.append(f"{name}={digits(value)}")
        return Text(name)

    def declare_parameters(self) -> None:
        """Those that many elements share come first."""
        listed = []
        for g, group in enumerate(self.study.groups):
            owner = f" of {group.name}" if len(self.study.groups) > 1 else ""
            for name, value in group.parameters.items():
                if isinstance(value, int | float):
                    text = self.parameter(name, "", value, owner)
                    self.meanings |= {(g, k, name): text for k in range(group.size)}
                else:
                    listed += [(g, k, name, each) for k, each in enumerate(value)]
        for c, coupling in enumerate(self.study.couplings):
            owner = f" of coupling {c + 1}"
            self.scales.append(self.parameter("scale", "", coupling.scale, owner))
            self.shared |= {(c, n): self.parameter(n, "", value, owner) for n, value in coupling.parameters.items()}
        for g, k, name, each in listed:
            self.meanings[g, k, name] = self.parameter(name, self.suffix(g, k), each, "")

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

    def write_coupling(self, c: int) -> None:
        coupling, terms = self.study.couplings[c], self.system.couplings[c]

        def lookup(target: int, source: int, symbol: Symbol) -> Text:
            if not symbol.side:
                return self.shared[c, symbol.name]
            group, k = (terms.target, target) if symbol.side == "i" else (terms.source, source)
            return self.meanings[group, k, symbol.name]

        for k in np.unique(coupling.targets).tolist():
            chosen = (coupling.targets == k) & (coupling.weights != 0)
            links = list(zip(coupling.weights[chosen].tolist(), coupling.sources[chosen].tolist(), strict=True))
            for key, tree in terms.terms if links else ():
                total = self.printer.total((w, self.printer.text(tree, partial(lookup, k, j))) for w, j in links)
                self.incoming[terms.target, k, key].append(self.printer.apply("*", self.scales[c], total))

    def rates(self, g: int, k: int) -> Iterator[str]:
        equations = self.system.groups[g]
        for name, tree in zip(equations.states, equations.rates, strict=True):
            total = self.printer.total((1, term) for term in [self.formula(tree, g, k), *self.incoming[g, k, name]])
            yield f"{self.meanings[g, k, name].text}'={total.text}"


def _of(value: PerElement, k: int) -> float:
    return value if isinstance(value, int | float) else value[k]


def _comment(text: str) -> str:
    """One line that stays a comment: XPPAUT would continue it at a backslash."""
    words = "".join(letter if letter.isprintable() else " " for letter in text[:200]).replace("\\", "/")
    return f"# {words}".rstrip()


def _listed(command: str, items: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f", {item}"
        else:
            lines.append(f"{command} {item}")
    return lines
