"""A study to and from its document: the plain tables and lists that a TOML or JSON file holds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from netphase_core.expression.tokens import MAX_CHARACTERS
from netphase_core.study import fields, links
from netphase_core.study.fields import fault
from netphase_core.study.library.couplings import expand
from netphase_core.study.library.models import is_library_model, with_model
from netphase_core.study.limits import MAX_ELEMENTS, MAX_GROUPS, MAX_LABEL, MAX_TITLE, MAX_TOPOLOGY_LINKS, check_limit
from netphase_core.study.resolve import check_forcing, resolve
from netphase_core.study.schema import Coupling, Forcing, Group, Origin, PerElement, Study
from netphase_core.study.settings import forcing_table, read_forcing, read_origin, settings_table

FORMAT = 1

_STUDY_KEYS = ("format", "title", "group", "coupling", "cycle", "forcing", "time_unit", "sets")
_GROUP_KEYS = ("name", "size", "equations", "model", "parameters", "initial", "angles", "labels", "noise", "names")
_LINK_KEYS = ("matrix", "edges", "topology")
_COUPLING_KEYS = ("source", "target", "terms", "model", "variable", "parameters", "scale", *_LINK_KEYS, "seed")


def from_document(document: Mapping[str, Any]) -> Study:
    """Reads and checks everything, so the study that comes back can be computed."""
    version = fields.table(document, "study").get("format", FORMAT)
    if fields.number(version, "format") != FORMAT:
        raise fault("format", f"This netphase reads format {FORMAT}, not {fields.quoted(version)}. A newer one may.")
    given = fields.table(document, "study", _STUDY_KEYS)
    groups = [_read_group(table, k) for k, table in enumerate(_tables(given, "group"), 1)]
    if not groups:
        raise fault("group", "A study needs at least one [[group]] with 'equations' or a 'model'.")
    check_limit(sum(group.size for group in groups), MAX_ELEMENTS, "elements")
    couplings, made = [], 0
    for k, table in enumerate(_tables(given, "coupling"), 1):
        couplings.append(_read_coupling(table, k, groups))
        made += len(couplings[-1].weights) if table.get("topology") else 0
        check_limit(made, MAX_TOPOLOGY_LINKS, "links from topologies")
    study = Study(
        # A model that a synapse has added to is no longer the library's.
        tuple(group if is_library_model(group) else replace(group, model=None) for group in groups),
        tuple(couplings),
        read_origin(fields.table(given.get("cycle", {}), "cycle", ["origin"]).get("origin", {})),
        read_forcing(given.get("forcing", {})),
        fields.text(given.get("title", ""), "title", MAX_TITLE),
        time_unit=fields.text(given.get("time_unit", ""), "time_unit", MAX_LABEL),
        sets=_read_sets(given.get("sets", {})),
    )
    resolve(study)
    check_forcing(study, study.forcing)
    return study


def to_document(study: Study, *, as_edges: bool = False) -> dict[str, Any]:
    """Plain JSON values that `from_document` turns back into the same study."""
    sizes = {group.name: group.size for group in study.groups}
    document = {
        "format": FORMAT,
        "title": study.title,
        "time_unit": study.time_unit,
        "group": [_group_table(group) for group in study.groups],
        "coupling": [_coupling_table(coupling, sizes, as_edges) for coupling in study.couplings],
        "cycle": {"origin": settings_table(study.origin)} if study.origin != Origin() else {},
        "forcing": forcing_table(study.forcing) if study.forcing != Forcing() else {},
        "sets": {name: {key: float(value) for key, value in values.items()} for name, values in study.sets.items()},
    }
    return {key: value for key, value in document.items() if value}


def _tables(given: Mapping[str, Any], key: str) -> list[Any]:
    tables = fields.one_or_more(given.get(key, []))  # [group] for [[group]] is a common slip
    check_limit(len(tables), MAX_GROUPS, f"{key}s")
    return tables


def _read_sets(value: object) -> dict[str, dict[str, float]]:
    """Their names are checked when a set is chosen, so that a set does not stand in the way of an edit."""
    sets = fields.table(value, "sets")
    check_limit(len(sets), MAX_GROUPS, "named sets")
    return {
        fields.text(name, "sets", MAX_LABEL): fields.by_name(values, f"sets.{name}", fields.number)
        for name, values in sets.items()
    }


def _read_group(value: object, number: int) -> Group:
    place = f"group[{number}]"
    given = fields.table(value, place, _GROUP_KEYS)
    size = fields.whole(given.get("size", 1), f"{place}.size", MAX_ELEMENTS)

    def values(key: str) -> dict[str, PerElement]:
        return fields.by_name(given.get(key, {}), f"{place}.{key}", fields.per_element, size)

    def texts(key: str) -> tuple[str, ...]:
        return tuple(
            fields.text(entry, f"{place}.{key}", MAX_LABEL) for entry in fields.one_or_more(given.get(key, []))
        )

    if ("equations" in given) == ("model" in given):
        raise fault(
            place, "Give either 'equations' or a library 'model'" + (", not both." if "model" in given else ".")
        )
    lines = fields.one_or_more(given.get("equations", ""))  # JSON has no multi-line text
    group = Group(
        name=fields.text(given.get("name", f"group {number}"), f"{place}.name", MAX_LABEL),
        size=size,
        equations="\n".join(fields.text(line, f"{place}.equations", MAX_CHARACTERS) for line in lines),
        parameters=values("parameters"),
        initial=values("initial"),
        angles=tuple(dict.fromkeys(texts("angles"))),
        labels=texts("labels"),
        noise=values("noise"),
        names=fields.by_name(given.get("names", {}), f"{place}.names", fields.text, MAX_LABEL),
    )
    return with_model(group, given["model"], place) if "model" in given else group


def _read_coupling(value: object, number: int, groups: list[Group]) -> Coupling:
    place = f"coupling[{number}]"
    given = fields.table(value, place, _COUPLING_KEYS)
    sizes = {group.name: group.size for group in groups}

    def end(role: str) -> str:
        if role not in given and len(groups) > 1:
            raise fault(place, f"With several groups, a coupling needs a '{role}'. {fields.hint('', sizes)}")
        return fields.choice(given.get(role, groups[0].name), f"{place}.{role}", sizes, "group")

    source, target = end("source"), end("target")
    linked = _read_links(given, place, sizes[source], sizes[target], source == target)
    terms = fields.by_name(given.get("terms", {}), f"{place}.terms", fields.text, MAX_CHARACTERS)
    parameters = fields.by_name(given.get("parameters", {}), f"{place}.parameters", fields.number)
    scale = fields.number(given.get("scale", 1.0), f"{place}.scale")
    coupling = Coupling(source, target, terms, *linked, parameters, scale)
    if "model" not in given:
        if "variable" in given:
            raise fault(f"{place}.variable", "This goes with a library 'model'; 'terms' name their own variables.")
        return coupling
    if "terms" in given:
        raise fault(place, "Give either 'terms' or a library 'model', not both.")
    return expand(coupling, given["model"], given.get("variable"), groups, place)


def _read_links(given: Mapping[str, Any], place: str, sources: int, targets: int, within: bool) -> links.Links:
    keys = [key for key in _LINK_KEYS if key in given]
    if len(keys) != 1:
        raise fault(place, "Give either a 'matrix' or 'edges' or a 'topology'" + (", not both." if keys else "."))
    at, value = f"{place}.{keys[0]}", given[keys[0]]
    if keys != ["topology"]:
        if "seed" in given:
            raise fault(f"{place}.seed", "This goes with a 'topology'.")
        return (links.read_matrix if keys == ["matrix"] else links.read_edges)(value, at, sources, targets)
    if not within:
        raise fault(at, "A topology links a group to itself. Between two groups, give a 'matrix' or 'edges'.")
    return links.read_topology(value, fields.number(given.get("seed", 0), f"{place}.seed"), at, sources)


def _group_table(group: Group) -> dict[str, Any]:
    table = {
        "name": group.name,
        "size": int(group.size),
        **({"model": group.model} if is_library_model(group) else {"equations": group.equations}),
        "parameters": {name: fields.plain(value) for name, value in group.parameters.items()},
        "initial": {name: fields.plain(value) for name, value in group.initial.items()},
        "angles": list(group.angles),
        "labels": list(group.labels),
        "noise": {name: fields.plain(value) for name, value in group.noise.items()},
        "names": dict(group.names),
    }
    return {key: value for key, value in table.items() if value or key == "name"}


def _coupling_table(coupling: Coupling, sizes: Mapping[str, int], as_edges: bool) -> dict[str, Any]:
    table: dict[str, Any] = {"source": coupling.source, "target": coupling.target} if len(sizes) > 1 else {}
    table["terms"] = dict(coupling.terms)
    if coupling.parameters:
        table["parameters"] = {name: float(value) for name, value in coupling.parameters.items()}
    if coupling.scale != 1:
        table["scale"] = float(coupling.scale)
    return table | links.links_table(coupling, sizes[coupling.source], sizes[coupling.target], as_edges)
