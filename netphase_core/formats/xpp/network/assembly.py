"""Puts the groups, their couplings and the named sets together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.expression.text import to_text
from netphase_core.expression.tree import Expression, Number, symbols
from netphase_core.formats.xpp.equations import number
from netphase_core.formats.xpp.field import Field
from netphase_core.formats.xpp.network.cells import split_cells
from netphase_core.formats.xpp.network.forms import Form, filled, form_of
from netphase_core.formats.xpp.network.groups import as_group
from netphase_core.formats.xpp.network.layout import Cell, Layout, has_arrays
from netphase_core.formats.xpp.network.terms import Link, Terms
from netphase_core.formats.xpp.source import Source, quoted
from netphase_core.study.limits import MAX_GROUPS, check_limit
from netphase_core.study.schema import Coupling, Study

# Source group, target group, the number of an input or the variable that is kicked, term -> source, target, weight.
_Bundles = dict[tuple[int, int, int | str, Expression], list[tuple[int, int, float]]]


def as_study(field: Field, source: Source) -> Study:
    if not has_arrays(field, source):
        message = "The file has no array of variables, such as v[1..10]'=..., to read as a network."
        raise NetphaseError("input", f"{message} Open it without --as-network.")
    # A parameter that a reset sets is a variable, and so lives in one cell.
    changing = {name: value for name, value in field.parameters.items() if name in field.assigned}
    rates = {**field.rates, **dict.fromkeys(changing, Number(0.0))}
    field = _without(replace(field, rates=rates, initial={**changing, **field.initial}), changing)
    given = field.parameters
    while True:
        terms = Terms(Layout(field, source))
        study, cells = _study(terms, source)
        # A slider would move only some of the uses of a parameter that has also gone into weights.
        sliders = {name for group in study.groups for name in group.parameters}
        torn = {name: value for name, value in field.parameters.items() if name in sliders and name in terms.baked}
        if not torn:
            break
        constants = {name: number(value).tree for name, value in torn.items()}
        field = _without(replace(field, helpers={**constants, **field.helpers}), torn)
    fixed = {name: value for name, value in given.items() if name in terms.baked or name not in field.parameters}
    return replace(study, sets=dict(_sets(terms.layout, study, cells, fixed, source)))


def _without(field: Field, names: Mapping[str, float]) -> Field:
    return replace(field, parameters={name: value for name, value in field.parameters.items() if name not in names})


def _study(terms: Terms, source: Source) -> tuple[Study, list[Cell]]:
    """With the cells in the order of their elements."""
    alike: defaultdict[object, list[Form]] = defaultdict(list)
    for cell, equations in split_cells(terms, source).items():
        form = form_of(cell, equations, terms.layout)
        alike[cell.population, form.field.angles, form.field.text()].append(form)
    kinds = list(alike.values())
    check_limit(len(kinds), MAX_GROUPS, "kinds of cell to read as a network")
    bundles = _bundles(kinds)
    check_limit(len(bundles), MAX_GROUPS, "kinds of link to read as a network")
    read: defaultdict[int, set[str]] = defaultdict(set)
    for start, end, _, term in bundles:
        for symbol in symbols(term):
            read[start if symbol.side == "j" else end].add(symbol.name)
    made = [as_group(name, kinds[g], terms, read[g]) for g, name in enumerate(_group_names(kinds))]
    couplings = []
    for (start, end, fed, term), links in bundles.items():
        text, (sources, targets, weights) = to_text(filled(term, {})), map(np.array, zip(*links, strict=True))
        feeding = {fed: f"on spike: {text}"} if isinstance(fed, str) else {made[end][1][fed]: text}
        couplings.append(Coupling(made[start][0].name, made[end][0].name, feeding, sources, targets, weights))
    return Study(tuple(group for group, _ in made), tuple(couplings)), [form.cell for forms in kinds for form in forms]


def _bundles(kinds: list[list[Form]]) -> _Bundles:
    places = {form.cell: (g, k) for g, forms in enumerate(kinds) for k, form in enumerate(forms)}
    bundles: _Bundles = {}
    for form in (form for forms in kinds for form in forms):
        received: list[tuple[int | str, Link]] = [(k, link) for k, links in enumerate(form.inputs) for link in links]
        for fed, link in [*received, *form.kicks]:
            (start, j), (end, i) = places[link.source], places[form.cell]
            bundles.setdefault((start, end, fed, link.term), []).append((j, i, link.weight))
    return bundles


def _group_names(kinds: list[list[Form]]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for first, *_ in kinds:
        name = "scalars" if first.cell.number is None else f"{next(iter(first.field.rates))} cells"
        counts[name] += 1
        yield name if counts[name] == 1 else f"{name} {counts[name]}"


def _sets(
    layout: Layout, study: Study, cells: list[Cell], fixed: Mapping[str, float], source: Source
) -> Iterator[tuple[str, dict[str, float]]]:
    """An array's member is named as `--set` takes it: v_3 is the third element's."""
    holders: defaultdict[str, list[str]] = defaultdict(list)
    groups = (group for group in study.groups for _ in range(group.size))
    for element, (cell, group) in enumerate(zip(cells, groups, strict=True), 1):
        for name in (*map(layout.local, layout.states[cell]), *group.parameters):
            member = layout.member(name, cell)
            holders[member or name].append(f"{name}_{element}" if member else name)
    for title, values in layout.field.sets.items():
        if changed := [name for name, value in values.items() if fixed.get(name, value) != value]:
            remark = f"The set {quoted(title)} is left out, as it changes {quoted(changed[0])}"
            source.note(source.sets[0].number, f"{remark}, which has gone into the network's weights or its cells.")
        elif placed := {label: value for name, value in values.items() for label in holders[name]}:
            yield title, placed
