"""XPPAUT's own functions."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tokens import nearest
from netphase_core.expression.tree import FUNCTIONS, symbols
from netphase_core.formats.xpp.equations import Term, literal, number
from netphase_core.formats.xpp.formula import Call, Formula
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.source import fault, not_an_ode, quoted
from netphase_core.study.limits import MAX_ODE_TERMS

if TYPE_CHECKING:
    from netphase_core.formats.xpp.translate import Translator

_PLAIN = {**{name: name for name in FUNCTIONS}, "ln": "log", "flr": "floor", "-": "neg", "not": "not"}
_RANDOM = {"ran": 1, "normal": 2, "poisson": 1}
_OF_CONSTANTS = {"besselj": "jv", "bessely": "yv", "besseli": "iv", "lgamma": "gammaln"}  # as scipy.special has them
_MISSING = ("ishift", "hom_bcs")
_TRIAL = 10  # terms of a sum after which the cheapest one foretells the rest


def built_in(translator: "Translator", call: Call, scope: Scope) -> Term:
    name = call.name
    if name in _FORMS:
        count, form = _FORMS[name]
        check_count(call, count, scope)
        return form(translator, scope, *call.arguments)
    if name in _PLAIN:
        check_count(call, FUNCTIONS.get(_PLAIN[name], 1), scope)
        terms = [translator.term(argument, scope) for argument in call.arguments]
        return _remainder(translator, *terms) if name == "mod" else translator.equations.apply(_PLAIN[name], *terms)
    if name in _RANDOM:
        return _random(translator, call, scope)
    if name in _OF_CONSTANTS:
        return _of_constants(translator, call, scope)
    if name in _MISSING:
        raise fault(scope.line, f"netphase does not have XPPAUT's function {quoted(name)}.")
    known = [*_PLAIN, *(each.name for each in translator.source.names.values() if each.role == "function")]
    raise fault(scope.line, f"{quoted(name)} is not a function.", nearest(name, known))


def check_count(call: Call, count: int, scope: Scope) -> None:
    if len(call.arguments) != count:
        wanted = "1 argument" if count == 1 else f"{count} arguments"
        raise fault(scope.line, f"{quoted(call.name)} takes {wanted}, not {len(call.arguments)}.")


def _choice(translator: "Translator", scope: Scope, condition: Formula, then: Formula, otherwise: Formula) -> Term:
    test = translator.term(condition, scope)
    if (known := literal(test)) is not None:  # as at an array's ends, where the other branch may name nothing
        return translator.term(then if known else otherwise, scope)
    return translator.equations.apply("if", test, translator.term(then, scope), translator.term(otherwise, scope))


def _sum(translator: "Translator", scope: Scope, first: Formula, last: Formula, body: Formula) -> Term:
    if scope.counter is not None:
        raise fault(scope.line, "A sum cannot stand inside another, as XPPAUT has only one index i'.")
    indices = range(translator.whole(first, scope, "A sum's limit"), translator.whole(last, scope, "A sum's limit") + 1)
    translator.foresee(scope.line, len(indices))
    terms, least = [], MAX_ODE_TERMS
    for done, index in enumerate(indices, 1):
        before = translator.steps
        terms.append(translator.term(body, scope._replace(counter=index)))
        least = min(least, translator.steps - before)
        if done > _TRIAL:
            translator.foresee(scope.line, least * (len(indices) - done))
    return translator.equations.total(terms)


def _shift(translator: "Translator", scope: Scope, base: Formula, offset: Formula) -> Term:
    return translator.shifted(base, translator.whole(offset, scope, "The step of 'shift'"), scope)


def _delay(translator: "Translator", scope: Scope, variable: Formula, lag: Formula) -> Term:
    _check_no_lag(translator, scope, lag, "delay")
    return translator.term(variable, scope)


def _delayed_shift(translator: "Translator", scope: Scope, base: Formula, offset: Formula, lag: Formula) -> Term:
    _check_no_lag(translator, scope, lag, "del_shft")
    return _shift(translator, scope, base, offset)


def _check_no_lag(translator: "Translator", scope: Scope, lag: Formula, word: str) -> None:
    tree = translator.term(lag, scope).tree
    if translator.moving(tree) or translator.value(tree, scope.line, "A lag", freeze=True) != 0:
        raise not_an_ode(scope.line, quoted(word), "a delay")


_FORMS: dict[str, tuple[int, Callable[..., Term]]] = {
    "if": (3, _choice),
    "sum": (3, _sum),
    "shift": (2, _shift),
    "delay": (2, _delay),
    "del_shft": (3, _delayed_shift),
}


def _random(translator: "Translator", call: Call, scope: Scope) -> Term:
    """Drawn where XPPAUT draws once, as that is part of the model. Elsewhere it is noise, and counts at its mean."""
    check_count(call, _RANDOM[call.name], scope)
    first, *spread = (translator.term(argument, scope) for argument in call.arguments)
    apply = translator.equations.apply
    if scope.draw is None or call.name == "poisson":
        translator.source.note(scope.line, f"{quoted(call.name)} is noise, and counts at its mean.")
        return apply("/", first, number(2)) if call.name == "ran" else first
    translator.draws += 1
    translator.source.note(scope.line, "The random numbers are drawn with a fixed seed, and are not XPPAUT's draw.")
    if spread:
        return apply("+", first, apply("*", number(scope.draw.gauss(0, 1)), spread[0]))
    return apply("*", first, number(scope.draw.random()))


def _of_constants(translator: "Translator", call: Call, scope: Scope) -> Term:
    import scipy.special

    check_count(call, 1 if call.name == "lgamma" else 2, scope)
    what = f"In netphase, the argument of {quoted(call.name)}"
    trees = [translator.term(argument, scope).tree for argument in call.arguments]
    *order, x = (translator.value(tree, scope.line, what, freeze=True) for tree in trees)
    value = float(getattr(scipy.special, _OF_CONSTANTS[call.name])(*(n - math.modf(n)[0] for n in order), x))
    if not math.isfinite(value):
        raise fault(scope.line, f"{quoted(call.name)} has no finite value at {x:g}.")
    return number(value)


def _remainder(translator: "Translator", dividend: Term, divisor: Term) -> Term:
    """XPPAUT's mod is a study's if the divisor is positive. Otherwise it is C's, plus the divisor if negative."""
    apply, named, zero = translator.equations.apply, translator.equations.named, number(0)
    used = {symbol.name: translator.declared.get(symbol.name) for symbol in symbols(divisor.tree)}
    values = {name: each.value for name, each in used.items() if each and each.role == "parameter"}
    if len(values) == len(used) and evaluate(divisor.tree, values) > 0:
        return apply("mod", dividend, divisor)
    x, y = named(dividend, "dividend"), named(divisor, "divisor")
    rest = named(apply("mod", x, y), "rest")
    unusual = apply("if", apply(">", x, zero), apply("mod", x, apply("neg", y)), apply("+", rest, y))
    return apply("if", apply("and", apply("<", y, zero), apply("!=", rest, zero)), unusual, rest)
