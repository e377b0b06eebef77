"""libsbml's syntax trees -> a study's, with the model's functions written out."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import libsbml

from netphase_core.expression.parser import chain
from netphase_core.expression.tree import Apply, Expression, Number, Symbol, walk
from netphase_core.formats.sbml.draft import Draft
from netphase_core.formats.sbml.operators import applied, number
from netphase_core.formats.sbml.refusals import fault, unsupported
from netphase_core.study.fields import quoted
from netphase_core.study.limits import check_limit
from netphase_core.study.system import TIME

MAX_TERMS = 300_000  # read or written, with functions written out; more than a study's text can hold
MAX_CALLS = 50  # within each other

_SHORT = 3  # nodes of an argument that may be repeated
_LONG = 30  # nodes of an inner function's value that gets a line of its own
_CONSTANTS: dict[int, Expression] = {
    libsbml.AST_CONSTANT_E: Apply("exp", (Number(1.0),)),
    libsbml.AST_CONSTANT_PI: Number(math.pi),
    libsbml.AST_CONSTANT_TRUE: Number(1.0),
    libsbml.AST_CONSTANT_FALSE: Number(0.0),
    libsbml.AST_NAME_AVOGADRO: Number(6.02214179e23),  # SBML fixes this value
    libsbml.AST_NAME_TIME: Symbol(TIME),
}


class _Place(NamedTuple):
    line: int
    owner: str  # such as "The rule for 'x'"
    local: Mapping[str, Expression]  # a reaction's parameters, or a function's arguments
    calls: tuple[str, ...] = ()


class Formulas:
    def __init__(self, model: libsbml.Model, draft: Draft) -> None:
        self._draft = draft
        self._functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self._values: dict[tuple[str, tuple[Expression, ...]], Expression] = {}
        self._terms = 0

    def of(
        self, element: libsbml.SBase, owner: str, local: Mapping[str, Expression] | None = None
    ) -> Expression | None:
        """The element's formula. Level 3 version 2 lets it be missing, and the element then has no effect."""
        if element is None:
            return None
        if not element.isSetMath():
            if element.getLevel() == 1:  # its formulas are text, and libsbml reports no error in them
                raise fault(element.getLine(), f"{owner} has a formula that cannot be read.")
            return None
        return self._tree(element.getMath(), _Place(element.getLine(), owner, local or {}))

    def _tree(self, root: libsbml.ASTNode, place: _Place) -> Expression:
        """Not recursive: some programs write a table of hundreds of values as choices within choices."""
        stack: list[tuple[libsbml.ASTNode, list[tuple[str, libsbml.ASTNode]], list[Expression]]]
        stack = [(root, _operands(root), [])]
        while True:
            node, operands, done = stack[-1]
            if len(done) < len(operands):
                child = operands[len(done)][1]
                stack.append((child, _operands(child), []))
                continue
            self._count(1)
            if operands and operands[-1][0]:
                tree = chain(done[0], [(sign, term) for (sign, _), term in zip(operands[1:], done[1:], strict=True)])
            else:
                tree = self._node(node, done, place)
            stack.pop()
            if not stack:
                return self._draft.shallow(tree)
            stack[-1][2].append(self._draft.shallow(tree))

    def _count(self, terms: int) -> None:
        self._terms += terms
        check_limit(self._terms, MAX_TERMS, "terms in the model's formulas, with its functions written out")

    def _node(self, node: libsbml.ASTNode, operands: list[Expression], place: _Place) -> Expression:
        kind = node.getType()
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if kind == libsbml.AST_REAL_E and math.isfinite(node.getMantissa()):
            digits, _, exponent = repr(node.getMantissa()).partition("e")  # multiplying would round twice
            return number(float(f"{digits}e{int(exponent or 0) + node.getExponent()}"))
        if node.isNumber():
            return number(node.getValue())
        if kind == libsbml.AST_NAME:
            return self._name(node.getName() or "", place)
        if kind == libsbml.AST_FUNCTION:
            return self._call(node.getName() or "", tuple(operands), place)
        if kind == libsbml.AST_FUNCTION_DELAY:
            raise unsupported("delays", place.line, f"{place.owner} uses an earlier value through 'delay'")
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            return self._rate_of(tuple(operands), place)
        if (tree := applied(kind, operands, self._draft)) is None:
            operator = quoted(node.getName() or node.getOperatorName() or "an unknown operator")
            raise fault(
                place.line, f"{place.owner} applies {operator} to {len(operands)} values, which has no meaning."
            )
        return tree

    def _name(self, key: str, place: _Place) -> Expression:
        if key in place.local:
            return place.local[key]
        if key not in self._draft.names:
            raise fault(place.line, f"{place.owner} uses {quoted(key)}, which the model does not define.")
        return Symbol(self._draft.names[key])

    def _rate_of(self, operands: tuple[Expression, ...], place: _Place) -> Expression:
        if len(operands) != 1 or not isinstance(operands[0], Symbol) or operands[0].name == TIME:
            raise fault(place.line, f"{place.owner} must give 'rateOf' a single id.")
        return self._draft.slope(operands[0].name)

    def _call(self, key: str, arguments: tuple[Expression, ...], place: _Place) -> Expression:
        function, start = self._functions.get(key), f"{place.owner} calls {quoted(key)}"
        if function is None:
            raise fault(place.line, f"{start}, which the model does not define.")
        body = function.getBody()
        if body is None or body.isNaN():  # how programs write what older levels lack
            if key == "rateOf":
                return self._rate_of(arguments, place)
            raise fault(place.line, f"{start}, which has no formula.")
        if "sbml.org/annotations/distribution" in function.getAnnotationString():
            raise unsupported("random numbers", place.line, f"{start}, which draws from a distribution")
        if len(arguments) != function.getNumArguments():
            raise fault(place.line, f"{start} with {len(arguments)} values; it takes {function.getNumArguments()}.")
        if key in place.calls or len(place.calls) >= MAX_CALLS:
            raise fault(place.line, f"{start} within itself, or within more than {MAX_CALLS} other functions.")
        if (key, arguments) not in self._values:
            uses = Counter(node.getName() for node in _nodes(body) if node.getType() == libsbml.AST_NAME)
            local = {}
            for k, tree in enumerate(arguments):
                name = function.getArgument(k).getName()
                repeated = uses[name] > 1 and _size(tree) > _SHORT
                local[name] = self._draft.named(tree, f"{key}_{name}") if repeated else tree
            value = self._tree(body, place._replace(local=local, calls=(*place.calls, key)))
            long = place.calls and _size(value) > _LONG
            self._values[key, arguments] = self._draft.named(value, f"{key}_value") if long else value
        self._count(_size(self._values[key, arguments]))
        return self._values[key, arguments]


def _operands(node: libsbml.ASTNode) -> list[tuple[str, libsbml.ASTNode]]:
    """The children. A sum or product that leans to the left is made flat, and its terms come with their signs."""
    signs = {libsbml.AST_PLUS: "+", libsbml.AST_MINUS: "-"}
    signs = signs if node.getType() in signs else {libsbml.AST_TIMES: "*"}
    terms = []
    while node.getType() in signs and node.getNumChildren() == 2:
        terms.append((signs[node.getType()], node.getChild(1)))
        node = node.getChild(0)
    if terms:
        return [("", node), *reversed(terms)]
    return [("", node.getChild(k)) for k in range(node.getNumChildren())]


def _nodes(root: libsbml.ASTNode) -> Iterator[libsbml.ASTNode]:
    stack = [root]
    while stack:
        yield (node := stack.pop())
        stack.extend(map(node.getChild, range(node.getNumChildren())))


def _size(tree: Expression) -> int:
    return sum(1 for _ in walk(tree))
