"""A model's unit of time, as an axis shows it."""

import math

import libsbml

from netphase_core.study.fields import quoted

_SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0, "week": 604800.0}
_WORDS = {"millisecond": "ms", "second": "s", "minute": "min", "hour": "h", "day": "d"}


def time_unit(model: libsbml.Model) -> tuple[str, list[str]]:
    """The unit, and a note if the file contradicts itself.

    Level 2 takes seconds for granted, but a file that declares nothing is as often in minutes or hours.
    """
    key = model.getTimeUnits() if model.getLevel() >= 3 else "time"
    definition = model.getUnitDefinition(key)
    if definition is None:
        return "s" if key == "second" else "", []
    parts = [part for part in definition.getListOfUnits() if not part.isDimensionless()]
    if len(parts) != 1 or not parts[0].isSecond() or parts[0].getExponentAsDouble() != 1:
        return "", []
    seconds = parts[0].getMultiplier() * float(f"1e{parts[0].getScale()}")
    if not 0 < seconds < math.inf:
        return "", []
    unit = next((unit for unit, length in _SECONDS.items() if math.isclose(seconds, length)), f"{seconds:g} s")
    name = definition.getName() or definition.getId()
    called = _WORDS.get(name.lower().partition(" ")[0].removesuffix("s"), unit)
    if called != unit:
        return "", [
            f"The file calls its unit of time {quoted(name)} but defines it as {seconds:g} s, so none is shown."
        ]
    return unit, []
