"""XPPAUT's formulas -> syntax trees. A formula is looked at only when something needs it."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from random import Random

from netphase_core.expression.dependence import needed
from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.parser import MAX_DEPTH
from netphase_core.expression.tokens import nearest
from netphase_core.expression.tree import Expression, Symbol
from netphase_core.formats.xpp.equations import Equations, Term, number
from netphase_core.formats.xpp.formula import Call, Chain, Formula, parse_formula
from netphase_core.formats.xpp.functions import built_in, check_count
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.source import Declaration, Line, Source, fault, not_an_ode, quoted
from netphase_core.formats.xpp.special import special
from netphase_core.formats.xpp.tables import Tables
from netphase_core.study.limits import MAX_ODE_TERMS
from netphase_core.study.system import TIME

_SHORT = 3  # an argument this deep is written out wherever the function uses it
_CALLED = ("function", "table", "special")


class Translator:
    def __init__(self, source: Source, starts: Mapping[str, float]) -> None:
        """`starts` are the initial values, by the variables' keys."""
        self.source = source
        self.starts = starts
        self.equations = Equations(each.name for each in source.names.values())
        self.declared = {self.equations.names[key]: each for key, each in source.names.items()}
        self.constants: dict[str, float] = {}  # the names on which the equations' very shape depends
        self.tables = Tables(self)
        self.draws = 0  # of random numbers
        self._values: dict[str, float] = {}
        self._marked = {key for key in source.names if not key.isidentifier() and any(map(str.isalpha, key))}
        self._formulas: dict[str, Formula] = {}
        self._calls: dict[tuple[object, ...], Term] = {}
        self.steps = self._nesting = 0
        # shift() counts along one of XPPAUT's two lists.
        variables = [key for role in ("state", "fixed") for key, each in source.names.items() if each.role == role]
        self._places = {key: (row, k) for row in (source.slots, variables) for k, key in enumerate(row)}
        # Counting operators is far quicker than translating up to the limit.
        operands = 0
        for each in source.names.values():
            operands += 1 + sum(map(each.text.count, "+-*/^")) if each.role == "state" else 0
            self.foresee(each.line, operands)

    def tree(self, declaration: Declaration) -> Expression:
        scope = Scope(declaration, declaration.line)
        if declaration.role == "derived":
            scope = scope._replace(time=number(0), draw=Random(declaration.name), at_start=True)
        return self.read(declaration.text, scope).tree

    def read(self, text: str, scope: Scope) -> Term:
        if text not in self._formulas:
            self._formulas[text] = parse_formula(Line(scope.line, text), self._marked)
        return self.term(self._formulas[text], scope)

    def needed(
        self, trees: Iterable[Expression], known: Container[str] = ()
    ) -> Iterator[tuple[str, Expression | None]]:
        """The names under these trees in the order of evaluation. States and parameters have no definition."""
        return needed(trees, self._definition, self._circular, known)

    def moving(self, tree: Expression) -> list[str]:
        """The variables under a tree, and the time."""
        names = (name for name, definition in self.needed([tree]) if definition is None)
        return [name for name in names if name == TIME or self.declared[name].role == "state"]

    def value(self, tree: Expression, line: int, what: str, freeze: bool = False) -> float:
        """`freeze` records that the equations hold for today's values of the parameters only."""
        values = self.constants if freeze else self._values
        with self._deeper(line, 3):
            for name, definition in self.needed([tree], values):
                if definition is not None:
                    values[name] = evaluate(definition, values)
                elif name == TIME and not freeze:
                    values[name] = self.source.start_time
                elif name == TIME or self.declared[name].role == "state":
                    raise fault(line, f"{what} may depend on parameters only, not on the variable {quoted(name)}.")
                else:
                    values[name] = self.declared[name].value
        return evaluate(tree, values)

    def forget(self, constants: dict[str, float]) -> None:
        """Goes back to earlier constants. Calls that were written out since may rest on the later ones."""
        if constants.keys() != self.constants.keys():
            self.constants, self.tables = constants, Tables(self)
            self._calls.clear()

    def whole(self, formula: Formula, scope: Scope, what: str) -> int:
        value = self.value(self.term(formula, scope).tree, scope.line, what, freeze=True)
        if not abs(value) < 2**31:
            raise fault(scope.line, f"{what} is {value:g}, which cannot be counted to.")
        return int(value)

    def _definition(self, name: str) -> Expression | None:
        if name != TIME and name not in self.equations.helpers and self.declared[name].role in ("fixed", "derived"):
            self.equations.helpers[name] = self.tree(self.declared[name])
        return self.equations.helpers.get(name)

    def _circular(self, names: list[str]) -> Exception:
        circle = [self.declared[name] for name in names if name in self.declared]
        through = " → ".join(quoted(each.name) for each in [*circle[:8], circle[0]])
        return fault(circle[0].line, f"{quoted(circle[0].name)} is defined through itself ({through}).")

    def foresee(self, line: int, steps: int) -> None:
        if self.steps + steps > MAX_ODE_TERMS:
            message = f"With its functions and sums written out, the model passes the limit of {MAX_ODE_TERMS:,} terms."
            raise fault(line, message)

    def spend(self, line: int, steps: int) -> None:
        self.foresee(line, steps)
        self.steps += steps

    @contextmanager
    def _deeper(self, line: int, levels: int = 1) -> Iterator[None]:
        self.spend(line, 1)
        if self._nesting + levels > MAX_DEPTH:
            raise fault(line, f"Operations and functions are nested more deeply than the limit of {MAX_DEPTH} levels.")
        self._nesting += levels
        try:
            yield
        finally:
            self._nesting -= levels

    def term(self, formula: Formula, scope: Scope) -> Term:
        if not isinstance(formula, Chain | Call):
            self.spend(scope.line, 1)
            return self._name(formula, scope) if isinstance(formula, str) else number(formula)
        with self._deeper(scope.line):
            if isinstance(formula, Call):
                return self._call(formula, scope)
            term = self.term(formula.first, scope)
            for operation, operand in formula.rest:
                term = self.equations.apply(operation, term, self.term(operand, scope))
            return term

    def _name(self, key: str, scope: Scope) -> Term:
        if key in scope.arguments:
            return scope.arguments[key]
        if key in self.source.names:
            return self._symbol(key, scope)
        if key == "pi":
            return number(math.pi)
        if key == "i'" and scope.counter is not None:
            return number(scope.counter)
        if key == "i'":
            raise fault(scope.line, "The index i' has a meaning only inside sum(...)of(...).")
        if key == TIME:
            return scope.time or Term(Symbol(TIME))
        if output := next((each for each in self.source.outputs if each.name.lower() == key), None):
            message = (
                f"{quoted(output.name)} is only an output ('aux' on line {output.line}), which no formula can use."
            )
            raise fault(scope.line, f"{message} Define it on a line without 'aux'.")
        known = (each.name for each in self.source.names.values() if each.role not in _CALLED)
        raise fault(scope.line, f"{quoted(key)} is not defined.", nearest(key, known))

    def _symbol(self, key: str, scope: Scope) -> Term:
        found, note = self.source.names[key], partial(self.source.note, scope.owner.line)
        if found.role == "unsupported":
            raise not_an_ode(scope.line, f"{quoted(found.name)} (line {found.line})", found.text)
        if found.role in _CALLED:
            raise fault(scope.line, f"{quoted(found.name)} is a function, and needs its arguments in brackets.")
        if found.role == "state" and scope.at_start:
            if scope.owner.role == "derived":
                note(f"A derived parameter is worked out once, so {quoted(found.name)} counts at its initial value.")
            return number(self.starts.get(key, 0.0))
        if found.role == scope.owner.role == "fixed" and found.line > scope.owner.line:
            message = f"{quoted(found.name)} is used before line {found.line} defines it."
            note(f"{message} XPPAUT takes its previous value, netphase its present one.", "order")
        elif found.role == "fixed" and scope.draw:
            note(f"XPPAUT works this out while {quoted(found.name)} is still 0; netphase uses its value.")
        return scope.assigned.get(key) or Term(Symbol(self.equations.names[key]))

    def shifted(self, base: Formula, step: int, scope: Scope) -> Term:
        """The name that is declared so many places after another."""
        if not isinstance(base, str) or base in scope.arguments:
            raise fault(scope.line, "The first argument of 'shift' must be the name of a variable or a parameter.")
        if base not in self._places or base not in self.source.names:
            self._name(base, scope)
            raise fault(scope.line, f"{quoted(base)} cannot be shifted.")
        row, place = self._places[base]
        if not 0 <= place + step < len(row) or row[place + step] not in self.source.names:
            raise fault(scope.line, f"A shift of {quoted(base)} by {step} leads past the names that are declared.")
        return self._symbol(row[place + step], scope)

    def _call(self, call: Call, scope: Scope) -> Term:
        found = self.source.names.get(call.name)
        if not found or found.role not in _CALLED or call.name in ("if", "sum", "shift"):
            return built_in(self, call, scope)
        check_count(call, len(found.arguments) or 1, scope)
        if found.name in scope.calling:
            raise fault(found.line, f"{quoted(found.name)} calls itself. Write it without recursion.")
        if found.role == "special":
            return special(
                self, found, self.whole(call.arguments[0], scope, f"The index of {quoted(found.name)}"), scope
            )
        terms = [self.term(argument, scope) for argument in call.arguments]
        return self.tables.at(found, terms[0], scope) if found.role == "table" else self.function(found, terms, scope)

    def function(self, function: Declaration, terms: list[Term], scope: Scope) -> Term:
        """Each distinct call becomes one helper line, unless it draws a random number."""
        terms = [
            term if term.depth <= _SHORT else self.equations.named(term, f"{function.name}_{argument}")
            for argument, term in zip(function.arguments, terms, strict=True)
        ]
        key = (function.name, scope.context, *terms)
        if key in self._calls:
            return self._calls[key]
        arguments, draws = dict(zip(function.arguments, terms, strict=True)), self.draws
        inner = scope._replace(line=function.line, arguments=arguments, calling=(*scope.calling, function.name))
        names = [term.tree.name for term in terms if isinstance(term.tree, Symbol)]
        telling = len(names) == len(terms) and all(name in self.declared for name in names)
        stem = "_".join([function.name, *names]) if telling else function.name
        term = self.equations.named(self.read(function.text, inner), stem, not telling)
        if draws == self.draws:
            self._calls[key] = term
        return term
