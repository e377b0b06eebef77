"""XPPAUT's formulas -> syntax trees. Only what the differential equations use is ever looked at."""

import math
import random
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.parser import MAX_DEPTH
from netphase_core.expression.tokens import nearest
from netphase_core.expression.tree import FUNCTIONS, Expression, Symbol, symbols
from netphase_core.formats.xpp.equations import Equations, Term, needed, number
from netphase_core.formats.xpp.formula import Call, Chain, Formula, parse_formula
from netphase_core.formats.xpp.source import Declaration, Line, Source, fault, not_an_ode, quoted
from netphase_core.study.limits import MAX_ODE_TERMS

_BUILT_IN = {**{name: name for name in FUNCTIONS}, "ln": "log", "flr": "floor", "-": "neg", "not": "not"}
_REFUSED = {"delay": "a delay", "del_shft": "a delay", "ran": "noise", "normal": "noise", "poisson": "noise"}
_MISSING = ("besselj", "bessely", "besseli", "lgamma", "ishift", "hom_bcs")
_TRIAL = 10  # terms of a sum after which the cheapest one foretells the rest
_SHORT = 3  # an argument this deep is written out wherever the function uses it


class _Scope(NamedTuple):
    owner: Declaration  # the equation or quantity that is being translated
    line: int
    arguments: Mapping[str, Term]
    calling: tuple[str, ...] = ()
    counter: int | None = None  # i' of the sum that this is inside


class Translator:
    def __init__(self, source: Source, at_start: bool = False) -> None:
        """`at_start` is for initial values, in which t is 0 and random numbers are drawn."""
        self.source = source
        self.equations = Equations(each.name for each in source.names.values())
        self.declared = {self.equations.names[key]: each for key, each in source.names.items()}
        self.constants: dict[str, float] = {}  # the names on which the equations' very shape depends
        self._values: dict[str, float] = {}
        self._random = random.Random(0) if at_start else None
        self._marked = {key for key in source.names if not key.isidentifier() and any(map(str.isalpha, key))}
        self._formulas: dict[str, Formula] = {}
        self._calls: dict[tuple[str, int | None, tuple[Term, ...]], Term] = {}
        self._steps = self._nesting = 0
        # shift() counts along one of XPPAUT's two lists.
        variables = [key for role in ("state", "fixed") for key, each in source.names.items() if each.role == role]
        self._places = {key: (row, k) for row in (source.slots, variables) for k, key in enumerate(row)}
        # Counting operators is far quicker than translating up to the limit.
        operands = 0
        for each in source.names.values():
            operands += 1 + sum(map(each.text.count, "+-*/^")) if each.role == "state" else 0
            self._foresee(each.line, operands)

    def tree(self, declaration: Declaration) -> Expression:
        return self._term(self._parsed(declaration), _Scope(declaration, declaration.line, {})).tree

    def needed(
        self, trees: Iterable[Expression], known: Container[str] = ()
    ) -> Iterator[tuple[str, Expression | None]]:
        """The names under these trees in the order of evaluation. States and parameters have no definition."""
        return needed(trees, self._definition, self._circular, known)

    def value(self, tree: Expression, line: int, what: str, freeze: bool = False) -> float:
        """`freeze` records that the equations hold for today's values of the parameters only."""
        values = self.constants if freeze else self._values
        self._descend(line, 3)
        for name, definition in self.needed([tree], values):
            if definition is None and self.declared[name].role == "state":
                raise fault(line, f"{what} may depend on parameters only, not on the variable {quoted(name)}.")
            values[name] = self.declared[name].value if definition is None else evaluate(definition, values)
        self._nesting -= 3
        return evaluate(tree, values)

    def _definition(self, name: str) -> Expression | None:
        if name not in self.equations.helpers and self.declared[name].role in ("fixed", "derived"):
            self.equations.helpers[name] = self.tree(self.declared[name])
        return self.equations.helpers.get(name)

    def _circular(self, names: list[str]) -> Exception:
        circle = [self.declared[name] for name in names if name in self.declared]
        through = " → ".join(quoted(each.name) for each in [*circle[:8], circle[0]])
        return fault(circle[0].line, f"{quoted(circle[0].name)} is defined through itself ({through}).")

    def _parsed(self, declaration: Declaration) -> Formula:
        if declaration.text not in self._formulas:
            self._formulas[declaration.text] = parse_formula(Line(declaration.line, declaration.text), self._marked)
        return self._formulas[declaration.text]

    def _foresee(self, line: int, steps: int) -> None:
        if self._steps + steps > MAX_ODE_TERMS:
            message = f"With its functions and sums written out, the model passes the limit of {MAX_ODE_TERMS:,} terms."
            raise fault(line, message)

    def _descend(self, line: int, levels: int = 1) -> None:
        self._foresee(line, 1)
        self._steps += 1
        self._nesting += levels
        if self._nesting > MAX_DEPTH:
            raise fault(line, f"Operations and functions are nested more deeply than the limit of {MAX_DEPTH} levels.")

    def _term(self, formula: Formula, scope: _Scope) -> Term:
        self._descend(scope.line)
        if isinstance(formula, Chain):
            term = self._term(formula.first, scope)
            for operation, operand in formula.rest:
                term = self.equations.apply(operation, term, self._term(operand, scope))
        elif isinstance(formula, Call):
            term = self._call(formula, scope)
        else:
            term = self._name(formula, scope) if isinstance(formula, str) else number(formula)
        self._nesting -= 1
        return term

    def _name(self, key: str, scope: _Scope) -> Term:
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
        if key == "t" and self._random:
            return number(0)
        if key == "t":
            raise not_an_ode(scope.line, "'t'", "explicit time")
        known = (each.name for each in self.source.names.values() if each.role not in ("function", "output"))
        raise fault(scope.line, f"{quoted(key)} is not defined.", nearest(key, known))

    def _symbol(self, key: str, scope: _Scope) -> Term:
        found = self.source.names[key]
        if found.role == "unsupported":
            subject = f"{quoted(found.name)} ({quoted(found.arguments[0])} on line {found.line})"
            raise not_an_ode(scope.line, subject, found.text)
        if found.role == "function":
            raise fault(scope.line, f"{quoted(found.name)} is a function, and needs its arguments in brackets.")
        if found.role == "output":
            message = f"{quoted(found.name)} is only an output ('aux' on line {found.line}), which no formula can use."
            raise fault(scope.line, f"{message} Define it on a line without 'aux'.")
        if found.role == scope.owner.role == "fixed" and found.line > scope.owner.line:
            message = f"{quoted(found.name)} is used before line {found.line} defines it."
            self.source.note(scope.owner.line, f"{message} XPPAUT takes its previous value, netphase its present one.")
        elif found.role == "fixed" and scope.owner.role == "derived":
            message = f"XPPAUT works this out while {quoted(found.name)} is still 0; netphase uses its value."
            self.source.note(scope.owner.line, message)
        return Term(Symbol(self.equations.names[key]))

    def _call(self, call: Call, scope: _Scope) -> Term:
        name, found = call.name, self.source.names.get(call.name)
        if name in ("if", "sum", "shift"):
            _check_count(call, 2 if name == "shift" else 3, scope)
            if name == "shift":
                return self._shift(scope, *call.arguments)
            return (self._choice if name == "if" else self._sum)(scope, *call.arguments)
        if found and found.role == "function":
            _check_count(call, len(found.arguments), scope)
            return self._function(found, [self._term(argument, scope) for argument in call.arguments], scope)
        if found and found.role == "unsupported":
            return self._symbol(name, scope)
        if name in _BUILT_IN:
            _check_count(call, FUNCTIONS.get(_BUILT_IN[name], 1), scope)
            terms = [self._term(argument, scope) for argument in call.arguments]
            return self._remainder(*terms) if name == "mod" else self.equations.apply(_BUILT_IN[name], *terms)
        if name in ("ran", "normal") and self._random:
            _check_count(call, 1 if name == "ran" else 2, scope)
            *mean, width = (self.value(self._term(each, scope).tree, scope.line, "A start") for each in call.arguments)
            self.source.note(scope.line, "The random start is drawn with a fixed seed, and is not XPPAUT's draw.")
            return number(self._random.gauss(mean[0], width) if mean else width * self._random.random())
        if name in _REFUSED:
            raise not_an_ode(scope.line, quoted(name), _REFUSED[name])
        if name in _MISSING:
            raise fault(scope.line, f"netphase does not have XPPAUT's function {quoted(name)}.")
        known = [*_BUILT_IN, *(each.name for each in self.source.names.values() if each.role == "function")]
        raise fault(scope.line, f"{quoted(name)} is not a function.", nearest(name, known))

    def _function(self, function: Declaration, terms: list[Term], scope: _Scope) -> Term:
        """Each distinct call becomes one helper line."""
        if function.name in scope.calling:
            raise fault(function.line, f"{quoted(function.name)} calls itself. Write it without recursion.")
        terms = [
            term if term.depth <= _SHORT else self.equations.named(term, f"{function.name}_{argument}")
            for argument, term in zip(function.arguments, terms, strict=True)
        ]
        key = (function.name, scope.counter, tuple(terms))
        if key not in self._calls:
            arguments = dict(zip(function.arguments, terms, strict=True))
            inner = scope._replace(line=function.line, arguments=arguments, calling=(*scope.calling, function.name))
            names = [term.tree.name for term in terms if isinstance(term.tree, Symbol)]
            telling = len(names) == len(terms) and all(name in self.declared for name in names)
            stem = "_".join([function.name, *names]) if telling else function.name
            self._calls[key] = self.equations.named(self._term(self._parsed(function), inner), stem, not telling)
        return self._calls[key]

    def _choice(self, scope: _Scope, condition: Formula, then: Formula, otherwise: Formula) -> Term:
        test = self._term(condition, scope)
        if not any(symbols(test.tree)):  # as at an array's ends, where the other branch may name nothing
            return self._term(then if evaluate(test.tree, {}) else otherwise, scope)
        return self.equations.apply("if", test, self._term(then, scope), self._term(otherwise, scope))

    def _whole(self, formula: Formula, scope: _Scope, what: str) -> int:
        value = self.value(self._term(formula, scope).tree, scope.line, what, freeze=True)
        if not abs(value) < 2**31:
            raise fault(scope.line, f"{what} is {value:g}, which cannot be counted to.")
        return int(value)

    def _sum(self, scope: _Scope, first: Formula, last: Formula, body: Formula) -> Term:
        if scope.counter is not None:
            raise fault(scope.line, "A sum cannot stand inside another, as XPPAUT has only one index i'.")
        indices = range(self._whole(first, scope, "A sum's limit"), self._whole(last, scope, "A sum's limit") + 1)
        self._foresee(scope.line, len(indices))
        total, least = None, MAX_ODE_TERMS
        for done, index in enumerate(indices, 1):
            before = self._steps
            term = self._term(body, scope._replace(counter=index))
            least = min(least, self._steps - before)
            if done > _TRIAL:
                self._foresee(scope.line, least * (len(indices) - done))
            total = term if total is None else self.equations.apply("+", total, term)
        return total or number(0)

    def _shift(self, scope: _Scope, base: Formula, offset: Formula) -> Term:
        if not isinstance(base, str) or base in scope.arguments:
            raise fault(scope.line, "The first argument of 'shift' must be the name of a variable or a parameter.")
        if base not in self._places or base not in self.source.names:
            self._name(base, scope)
            raise fault(scope.line, f"{quoted(base)} cannot be shifted.")
        row, place = self._places[base]
        step = self._whole(offset, scope, "The step of 'shift'")
        if not 0 <= place + step < len(row) or row[place + step] not in self.source.names:
            raise fault(scope.line, f"A shift of {quoted(base)} by {step} leads past the names that are declared.")
        return self._symbol(row[place + step], scope)

    def _remainder(self, dividend: Term, divisor: Term) -> Term:
        """XPPAUT's mod is a study's if the divisor is positive. Otherwise it is C's, plus the divisor if negative."""
        apply, zero = self.equations.apply, number(0)
        used = {symbol.name: self.declared.get(symbol.name) for symbol in symbols(divisor.tree)}
        values = {name: each.value for name, each in used.items() if each and each.role == "parameter"}
        if len(values) == len(used) and evaluate(divisor.tree, values) > 0:
            return apply("mod", dividend, divisor)
        x, y = self.equations.named(dividend, "dividend"), self.equations.named(divisor, "divisor")
        rest = self.equations.named(apply("mod", x, y), "rest")
        unusual = apply("if", apply(">", x, zero), apply("mod", x, apply("neg", y)), apply("+", rest, y))
        return apply("if", apply("and", apply("<", y, zero), apply("!=", rest, zero)), unusual, rest)


def _check_count(call: Call, count: int, scope: _Scope) -> None:
    if len(call.arguments) != count:
        message = f"{quoted(call.name)} takes {count} argument{'s' * (count > 1)}, not {len(call.arguments)}."
        raise fault(scope.line, message)
