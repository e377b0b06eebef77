"""The [cycle] and [forcing] tables of a study's document."""

from dataclasses import fields as fields_of
from typing import Any

from netphase_core.expression.tokens import MAX_NAME
from netphase_core.study import fields
from netphase_core.study.custom import custom_table, read_custom, read_switch
from netphase_core.study.fields import fault
from netphase_core.study.limits import MAX_ELEMENTS, MAX_HARMONICS, MAX_PERIODS
from netphase_core.study.schema import Forcing, Origin


def read_origin(value: object) -> Origin:
    place = "cycle.origin"
    given = fields.table(value, place, [field.name for field in fields_of(Origin)])
    readers = {
        "element": lambda entry, at: fields.whole(entry, at, MAX_ELEMENTS),
        "variable": lambda entry, at: fields.text(entry, at, MAX_NAME),
        "at": lambda entry, at: fields.choice(entry, at, ("peak", "falling", "rising")),
        "level": fields.number,
    }
    return Origin(**_read(given, readers, place))


def read_forcing(value: object) -> Forcing:
    given = fields.table(value, "forcing", [field.name for field in fields_of(Forcing)])
    readers = {
        "elements": lambda entry, at: _distinct(
            [fields.whole(e, at, MAX_ELEMENTS) for e in fields.one_or_more(entry)], at
        ),
        "variables": lambda entry, at: _distinct([fields.text(e, at, MAX_NAME) for e in fields.one_or_more(entry)], at),
        "power": _power,
        "penalty_weight": _weights,
        "penalty_form": lambda entry, at: fields.choice(entry, at, ("network", "per-element")),
        "gain": _not_negative,
        "feedback_on": lambda entry, at: fields.choice(entry, at, ("all", "driven")),
        "periods": lambda entry, at: fields.whole(entry, at, MAX_PERIODS),
        **dict.fromkeys(("detuning", "target", "start"), fields.number),
        **dict.fromkeys(("margin", "peak_limit"), _positive),
        **dict.fromkeys(("zero_mean", "calibrate"), read_switch),
        "custom": read_custom,
        "harmonics": lambda entry, at: fields.whole(entry, at, MAX_HARMONICS),
    }
    return Forcing(**_read(given, readers, "forcing"))


def check_origin(origin: Origin) -> None:
    given = settings_table(origin)
    _refuse_text(given, settings_table(read_origin(given)), "cycle.origin")


def reread_forcing(forcing: Forcing) -> Forcing:
    given = forcing_table(forcing)
    _refuse_text(given, forcing_table(read := read_forcing(given)), "forcing")
    return read


def _refuse_text(given: dict[str, Any], read: dict[str, Any], place: str) -> None:
    """Settings made in Python are used as they are, so their numbers cannot be text as a document's may."""
    for key in given.keys() & read.keys():
        for old, new in zip(fields.one_or_more(given[key]), fields.one_or_more(read[key]), strict=True):
            if isinstance(old, str) and isinstance(new, int | float):
                raise fault(f"{place}.{key}", f"Expected a number, not the text {fields.quoted(old)}.")


def forcing_table(forcing: Forcing) -> dict[str, Any]:
    """The settings that few studies use are written only where they are used."""
    table = settings_table(forcing) | ({} if forcing.custom is None else {"custom": custom_table(forcing.custom)})
    unused = [key for key in ("margin", "zero_mean", "calibrate") if table.get(key) == getattr(Forcing, key)]
    return {key: value for key, value in table.items() if key not in unused}


def settings_table(settings: Origin | Forcing) -> dict[str, Any]:
    values = {field.name: getattr(settings, field.name) for field in fields_of(settings)}
    return {key: fields.plain(value) for key, value in values.items() if value is not None}


def _read(given: dict[str, Any], readers: dict[str, Any], place: str) -> dict[str, Any]:
    return {key: readers[key](entry, f"{place}.{key}") for key, entry in given.items()}


def _distinct(entries: list[Any], place: str) -> tuple[Any, ...]:
    if not entries:
        raise fault(place, "The list is empty: name at least one.")
    seen = set()
    for entry in entries:
        if entry in seen:
            raise fault(place, f"{fields.quoted(entry)} is listed twice.")
        seen.add(entry)
    return tuple(entries)


def _power(value: object, place: str) -> float:
    if (power := fields.number(value, place)) <= 0:
        raise fault(place, f"The power must be above 0, not {power:g}.")
    return power


def _positive(value: object, place: str) -> float:
    if (result := fields.number(value, place)) <= 0:
        raise fault(place, f"Expected a number above 0, not {result:g}.")
    return result


def _not_negative(value: object, place: str) -> float:
    if (result := fields.number(value, place)) < 0:
        raise fault(place, f"Expected 0 or more, not {result:g}.")
    return result


def _weights(value: Any, place: str) -> float | tuple[float, ...]:
    return tuple(_not_negative(w, place) for w in value) if fields.is_list(value) else _not_negative(value, place)
