"""MathML's operators in terms of a study's."""

import math
from collections import Counter
from itertools import pairwise

import libsbml

from netphase_core.expression.parser import chain, parse
from netphase_core.expression.tree import Apply, Expression, Number, substituted, symbols
from netphase_core.formats.sbml.draft import Draft

UNDEFINED = Apply("/", (Number(0.0), Number(0.0)))

_SAME = (
    "abs exp floor sin cos tan sinh cosh tanh sec csc cot sech csch coth arcsin arccos arctan arcsinh arccosh arctanh"
)
_FORMULAS = {
    **{f"FUNCTION_{name.upper()}": f"{name}(a)" for name in _SAME.split()},
    "FUNCTION_ARCSEC": "acos(1/a)",
    "FUNCTION_ARCCSC": "asin(1/a)",
    "FUNCTION_ARCCOT": "atan(1/a)",
    "FUNCTION_ARCSECH": "acosh(1/a)",
    "FUNCTION_ARCCSCH": "asinh(1/a)",
    "FUNCTION_ARCCOTH": "atanh(1/a)",
    "FUNCTION_CEILING": "ceil(a)",
    "FUNCTION_LN": "log(a)",
    "FUNCTION_LOG": "log(b)/log(a)",
    "FUNCTION_ROOT": "b^(1/a)",
    "FUNCTION_POWER": "a^b",
    "POWER": "a^b",
    "DIVIDE": "a/b",
    "MINUS": "a - b",
    "FUNCTION_QUOTIENT": "if(a/b < 0, ceil(a/b), floor(a/b))",
    "FUNCTION_REM": "sign(a)*mod(abs(a), abs(b))",
    # Stirling's series, rounded. It is exact up to 15!, and good to 13 digits beyond.
    "FUNCTION_FACTORIAL": "if(a < 0, 0/0, if(a < 2, 1, floor(0.5 + sqrt(2*pi*a)*(a/exp(1))^a"
    "*exp(1/(12*a) - 1/(360*a^3) + 1/(1260*a^5) - 1/(1680*a^7)))))",
    "LOGICAL_NOT": "not a",
    "LOGICAL_IMPLIES": "not a or b",
}
_TEMPLATES = {getattr(libsbml, f"AST_{kind}"): parse(formula) for kind, formula in _FORMULAS.items()}
# With its own first argument, an operator has a plainer form.
_USUAL = {(libsbml.AST_FUNCTION_LOG, 10.0): "log10", (libsbml.AST_FUNCTION_ROOT, 2.0): "sqrt"}
# Of any number of operands, with the value for none.
_CHAINS: dict[int, tuple[str, Expression]] = {
    libsbml.AST_PLUS: ("+", Number(0.0)),
    libsbml.AST_TIMES: ("*", Number(1.0)),
    libsbml.AST_FUNCTION_MIN: ("min", UNDEFINED),
    libsbml.AST_FUNCTION_MAX: ("max", UNDEFINED),
    libsbml.AST_LOGICAL_AND: ("and", Number(1.0)),
    libsbml.AST_LOGICAL_OR: ("or", Number(0.0)),
    libsbml.AST_LOGICAL_XOR: ("!=", Number(0.0)),
}
_RELATIONS = {
    libsbml.AST_RELATIONAL_EQ: "==",
    libsbml.AST_RELATIONAL_NEQ: "!=",
    libsbml.AST_RELATIONAL_LT: "<",
    libsbml.AST_RELATIONAL_LEQ: "<=",
    libsbml.AST_RELATIONAL_GT: ">",
    libsbml.AST_RELATIONAL_GEQ: ">=",
}
_LOGIC = (*_RELATIONS.values(), "and", "or", "not")


def number(value: float) -> Expression:
    """Equations have no word for infinity or NaN."""
    if math.isfinite(value):
        return Number(float(value))
    return UNDEFINED if math.isnan(value) else Apply("/", (Number(math.copysign(1.0, value)), Number(0.0)))


def applied(kind: int, operands: list[Expression], draft: Draft) -> Expression | None:
    """None if there is no such operator for this many operands."""
    if kind in _CHAINS:
        operation, empty = _CHAINS[kind]
        if operation in _LOGIC and (operation == "!=" or len(operands) == 1):
            operands = [_truth(operand) for operand in operands]
        return joined(operation, operands) if operands else empty
    if kind in _RELATIONS and operands:
        operands[1:-1] = [draft.named(middle, "part") for middle in operands[1:-1]]
        return joined("and", [Apply(_RELATIONS[kind], pair) for pair in pairwise(operands)] or [Number(1.0)])
    if kind == libsbml.AST_FUNCTION_PIECEWISE:
        return _piecewise(operands, draft)
    if kind == libsbml.AST_MINUS and len(operands) == 1:
        return Apply("neg", (operands[0],))
    for (usual, first), function in _USUAL.items():
        if kind == usual and operands and operands[:-1] in ([], [Number(first)]):
            return Apply(function, (operands[-1],))
    if kind == libsbml.AST_FUNCTION_FACTORIAL:
        operands = [Apply("floor", (operand,)) for operand in operands]
    return _filled(_TEMPLATES[kind], operands, draft) if kind in _TEMPLATES else None


def joined(operation: str, operands: list[Expression]) -> Expression:
    return chain(operands[0], [(operation, operand) for operand in operands[1:]])


def _truth(tree: Expression) -> Expression:
    return tree if isinstance(tree, Apply) and tree.operation in _LOGIC else Apply("!=", (tree, Number(0.0)))


def _piecewise(operands: list[Expression], draft: Draft) -> Expression:
    """The operands are value, condition, value, condition, and so on, and perhaps a last value."""
    tree = operands[-1] if len(operands) % 2 else UNDEFINED
    for value, condition in reversed(list(zip(operands[::2], operands[1::2], strict=False))):
        tree = Apply("if", (condition, value, draft.shallow(tree)))
    return tree


def _filled(template: Expression, operands: list[Expression], draft: Draft) -> Expression | None:
    uses = Counter(symbol.name for symbol in symbols(template))
    if len(uses) != len(operands):
        return None
    pairs = zip(sorted(uses), operands, strict=True)
    return substituted(template, {key: draft.named(tree, "part") if uses[key] > 1 else tree for key, tree in pairs})
