"""`special` arrays: convolutions and products with a matrix, written out as sums."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from netphase_core.formats.xpp.equations import Term, literal
from netphase_core.formats.xpp.scope import Scope
from netphase_core.formats.xpp.source import Declaration, fault, quoted

if TYPE_CHECKING:
    from netphase_core.formats.xpp.translate import Translator

_SIZES = r"(?P<n>[0-9]{1,9}),(?P<m>[0-9]{1,9}),(?P<weights>[^,]+)"
_ARRAYS = r"(?P<first>[^,]+)(?(f),(?P<second>[^,]+),(?P<function>[^,]+))"
_FORMS = {
    "conv": re.compile(rf"(?P<f>f)?conv\w*\((?P<ends>[ep0z])\w*,{_SIZES},{_ARRAYS}\)"),
    "sparse": re.compile(rf"(?P<f>f)?spar\w*\({_SIZES},(?P<indices>[^,]+),{_ARRAYS}\)"),
    "mmult": re.compile(rf"(?P<f>f)?mmul\w*\({_SIZES},{_ARRAYS}\)"),
}


def special(translator: "Translator", owner: Declaration, index: int, scope: Scope) -> Term:
    text = "".join(owner.text.lower().split())
    found = next(((kind, match) for kind, form in _FORMS.items() if (match := form.fullmatch(text))), None)
    if found is None:
        known = "conv, sparse, mmult, fconv, fsparse and fmmult, each with all its arguments"
        raise fault(owner.line, f"netphase cannot read {quoted(owner.text)}. Of 'special' it has {known}.")
    kind, parts = found
    if not 0 <= index < int(parts["m" if kind == "mmult" else "n"]):
        raise fault(scope.line, f"{quoted(owner.name)} has no entry {index}.")
    translator.foresee(owner.line, int(parts["n" if kind == "mmult" else "m"]))
    inner = scope._replace(line=owner.line, arguments={}, calling=(*scope.calling, owner.name))
    weights, terms = _declared(translator, parts["weights"], "table", owner), []
    for entry, other in _links(translator, owner, kind, parts, index):
        translator.spend(owner.line, 3)
        weight = translator.tables.entry(weights, entry)
        if literal(weight) == 0:
            continue
        term = translator.shifted(parts["second"] or parts["first"], other, inner)
        if parts["f"]:
            function = _declared(translator, parts["function"], "function", owner)
            if len(function.arguments) != 2:
                raise fault(owner.line, f"{quoted(function.name)} must take 2 arguments.")
            term = translator.function(function, [term, translator.shifted(parts["first"], index, inner)], inner)
        terms.append(translator.equations.apply("*", weight, term))
    return translator.equations.total(terms)


def _declared(translator: "Translator", key: str, role: str, owner: Declaration) -> Declaration:
    found = translator.source.names.get(key)
    if found is None or found.role != role:
        raise fault(owner.line, f"{quoted(key)} is not a {role}.")
    return found


def _links(
    translator: "Translator", owner: Declaration, kind: str, parts: re.Match[str], index: int
) -> Iterator[tuple[int, int]]:
    """The weight's place in its table, and the place in the array that it multiplies."""
    n, m = int(parts["n"]), int(parts["m"])
    if kind == "mmult":
        yield from ((index * n + k, k) for k in range(n))
    elif kind == "sparse":
        indices = _declared(translator, parts["indices"], "table", owner)
        for entry in range(index * m, (index + 1) * m):
            tree = translator.tables.entry(indices, entry).tree
            if (k := int(translator.value(tree, owner.line, "An index", freeze=True))) >= 0:
                yield entry, k
    else:
        for entry, k in enumerate(range(index - m, index + m + 1)):
            if parts["ends"] == "p":
                yield entry, k % n
            elif parts["ends"] == "e" and abs(k) < 2 * n:
                yield entry, abs(k) if abs(k) < n else abs(2 * n - 2 - abs(k))
            elif 0 <= k < n:
                yield entry, k
