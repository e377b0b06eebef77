"""The equation editor's draft: a study's groups and couplings as the text in its boxes.

Each part remembers in `was` which part of the study it came from, whose labels or links it keeps. A group has
`main`, its usual variable, once a library model has taken its place.
"""

import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import orjson

from callbacks.editing import typed
from callbacks.editing.carried import carried
from layouts.state import Json, Values
from netphase_core.errors import NetphaseError
from netphase_core.expression.equations import definitions
from netphase_core.study import fields
from netphase_core.study.document import from_document, to_document
from netphase_core.study.limits import MAX_ELEMENTS, MAX_GROUPS
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, PerElement, Study

LONGEST = 5_000_000  # characters in one box
_PLACE = re.compile(r"(group|coupling)\[([0-9]+)\]\.?(\w*)\.?([^\s,:\[]*)")
_BOXES = {"initial": "initial state"}


def lines_of(values: Mapping[str, PerElement | str]) -> str:
    def written(value: PerElement | str) -> str:
        return f"[{', '.join(map(written, value))}]" if isinstance(value, tuple) else str(value).removesuffix(".0")

    return "\n".join(f"{name} = {written(value)}" for name, value in values.items())


def draft_of(study: Study) -> Json:
    names = [group.name for group in study.groups]
    groups = [
        {
            "name": group.name,
            "size": group.size,
            "equations": group.equations.strip("\n"),
            "parameters": lines_of(group.parameters),
            "initial": lines_of(group.initial),
            "angles": ", ".join(group.angles),
            "was": k,
        }
        for k, group in enumerate(study.groups)
    ]
    couplings = [
        {
            "source": names.index(coupling.source),
            "target": names.index(coupling.target),
            "terms": lines_of({key: " ".join(text.split()) for key, text in coupling.terms.items()}),
            "parameters": lines_of(coupling.parameters),
            "was": k,
        }
        for k, coupling in enumerate(study.couplings)
    ]
    draft = {"groups": groups, "couplings": couplings}
    return {**draft, "untouched": _checksum(draft)}


def _checksum(draft: Mapping[str, object]) -> int:
    return zlib.crc32(orjson.dumps([draft.get("groups"), draft.get("couplings")], option=orjson.OPT_SORT_KEYS))


def is_changed(draft: Values) -> bool:
    return bool(draft.raw("untouched") != _checksum(draft.given))


def states_in(group: Values) -> list[str]:
    """The state variables that a group's text defines, as far as it can be read."""
    with suppress(NetphaseError):
        return [name for name, line in definitions(group.text("equations", longest=LONGEST)).items() if line.is_state]
    return []


def _assignments(part: Values, key: str, place: str) -> dict[str, tuple[int, int, str]]:
    """For each `name = value` line: its number, the column where the value starts, and the value."""
    found: dict[str, tuple[int, int, str]] = {}
    for number, line in enumerate(part.text(key, longest=LONGEST).splitlines(), 1):
        left, equals, value = line.partition("#")[0].partition("=")
        name = left.strip().removesuffix("'")
        if name or equals:
            if not (name and equals) or name in found:
                why = f"{fields.quoted(name)} is given twice." if name in found else "Write one name = value a line."
                raise _fault(f"{place}.{key}", number, 1, why)
            found[name] = number, len(left) + 2 + len(value) - len(value.lstrip()), value.strip()
    return found


def _fault(place: str, line: int, column: int, message: str) -> NetphaseError:
    details = {"key": place, "line": line, "column": column}
    return NetphaseError("input", f"{place}, line {line}, column {column}: {message}", details=details)


def _numbers(part: Values, key: str, place: str, old_size: int = 0, size: int = 1) -> Json:
    values: Json = {}
    for name, (line, column, text) in _assignments(part, key, place).items():
        try:
            numbers = typed.numbers(text)
        except NetphaseError as error:
            raise _fault(f"{place}.{key}", line, column, error.message) from None
        numbers = np.resize(numbers, size).tolist() if len(numbers) == old_size > 1 else numbers
        values[name] = numbers if len(numbers) > 1 else numbers[0]
    return values


def _was(part: Values, count: int) -> int | None:
    return part.one_of("was", range(count), None)


def _group(part: Values, place: str, study: Study) -> Json:
    was, size = _was(part, len(study.groups)), part.whole("size", 1, MAX_ELEMENTS)
    old = Group("", 0, "") if was is None else study.groups[was]
    return {
        "name": part.text("name"),
        "size": size,
        "equations": part.text("equations", longest=LONGEST) + "\n",
        "parameters": _numbers(part, "parameters", place, old.size, size),
        "initial": _numbers(part, "initial", place, old.size, size),
        "angles": part.text("angles", longest=2000).replace(",", " ").split(),
        "labels": (*old.labels, *[""] * size)[:size] if old.labels else (),  # as the links are cut or kept
    }


def _coupling(part: Values, place: str, study: Study, groups: list[Json]) -> Json:
    source, target = (groups[part.whole(end, 0, len(groups) - 1)] for end in ("source", "target"))
    table = {
        "source": source["name"],
        "target": target["name"],
        "terms": {key: text for key, (_, _, text) in _assignments(part, "terms", place).items()},
        "parameters": _numbers(part, "parameters", place),
    }
    if (was := _was(part, len(study.couplings))) is not None:
        old = study.couplings[was]
        edges = np.column_stack([old.sources + 1, old.targets + 1, old.weights])
        fits = (old.sources < source["size"]) & (old.targets < target["size"])
        return {**table, "edges": edges[fits].tolist(), "scale": old.scale}
    # A new coupling starts as a ring within a group, and one to one between groups.
    step, count = int(source is target), max(source["size"], target["size"])
    return {**table, "edges": [[k % source["size"] + 1, (k + step) % target["size"] + 1, 0.1] for k in range(count)]}


def study_of(draft: Values, study: Study) -> Study:
    """The study with the draft's equations. Its origin and forcing are kept where they still make sense."""
    groups = [_group(part, f"group[{k}]", study) for k, part in enumerate(draft.tables("groups")[: MAX_GROUPS + 1], 1)]
    parts = draft.tables("couplings")[: MAX_GROUPS + 1]
    couplings = [_coupling(part, f"coupling[{k}]", study, groups) for k, part in enumerate(parts, 1)]
    document = {"group": groups, "coupling": couplings}
    sources = [None if "main" in part else _was(part, len(study.groups)) for part in draft.tables("groups")]
    new = _without_leftovers(document, study, draft.tables("groups"))
    if not set(resolve(study).groups[0].states) <= set(resolve(new).groups[0].states):
        return carried(new, study, sources)  # another model: the old title, power and origin would mislead
    for key in ("cycle", "forcing"):
        with suppress(NetphaseError):
            trial = {**document, key: to_document(study).get(key, {})}
            new, document = from_document(trial), trial
    return replace(carried(new, study, sources), title=study.title)


def _without_leftovers(document: Json, study: Study, parts: list[Values]) -> Study:
    """Reads the document, and drops from it the initial values of variables that are gone, which are no mistake."""
    bare = from_document({**document, "group": [{**group, "initial": {}} for group in document["group"]]})
    for group, parsed, part in zip(document["group"], resolve(bare).groups, parts, strict=True):
        if (was := _was(part, len(study.groups))) is not None:
            gone = study.groups[was].initial.keys() - parsed.states
            group["initial"] = {name: value for name, value in group["initial"].items() if name not in gone}
    return from_document(document)


def in_editor_words(draft: Values, error: NetphaseError) -> tuple[NetphaseError, str]:
    """The error with its place named as the editor's boxes are, and the text of that box."""
    if not (place := _PLACE.match(error.message)):
        return error, ""
    kind, number, key, name = place.groups()
    part = draft.tables(f"{kind}s")[int(number) - 1]
    details, rest = dict(error.details), error.message[place.end() :]
    if name and key in ("terms", "parameters", "initial") and name in (lines := _assignments(part, key, place[0])):
        line, start, _ = lines[name]
        details |= {"line": line, "column": start + details["column"] - 1 if "column" in details else 1}
        rest = f", line {line}, column {details['column']}:{rest.partition(':')[2]}"
    whose = part.text("name") or f"group {number}" if kind == "group" else f"coupling {number}"
    box = f"{_BOXES.get(key, key).capitalize()} of {whose}" if key else whose.capitalize()
    source = part.raw(key, "")
    return NetphaseError("input", box + rest, details=details), source if isinstance(source, str) else ""
