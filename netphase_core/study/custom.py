"""The `custom` table of a study's forcing: the user's own input."""

from dataclasses import fields as fields_of
from typing import Any

from netphase_core.study import fields
from netphase_core.study.fields import fault
from netphase_core.study.schema import CustomInput, Shape

MAX_SAMPLES = 10_000
MAX_SAMPLE_VALUES = 200_000
MAX_PULSES = 100
NARROWEST = 1e-5  # of the period

SHAPES: dict[Shape, tuple[str, ...]] = {  # with the keys that each takes
    "pulses": ("width", "count", "invert"),
    "biphasic": ("width", "gap", "count", "invert"),
    "square": ("width", "count", "invert"),
    "samples": ("samples", "times", "invert"),
}


def read_custom(value: object, place: str = "forcing.custom") -> CustomInput:
    """From a table, or from a shape's name alone."""
    keys = [field.name for field in fields_of(CustomInput)]
    given = fields.table({"shape": value} if isinstance(value, str) else value, place, keys)
    usual = "samples" if "samples" in given else CustomInput.shape
    shape = fields.choice(given.pop("shape", usual), f"{place}.shape", SHAPES, "shape")
    if unused := [key for key in given if key not in SHAPES[shape]]:
        raise fault(f"{place}.{unused[0]}", f"The shape '{shape}' takes only {', '.join(SHAPES[shape])}.")
    readers: dict[str, Any] = {
        "width": fields.number,
        "gap": fields.number,
        "count": lambda entry, at: fields.whole(entry, at, MAX_PULSES),
        "invert": read_switch,
        "samples": _samples,
        "times": _numbers,
    }
    custom = CustomInput(shape, **{key: readers[key](entry, f"{place}.{key}") for key, entry in given.items()})
    (_check_samples if shape == "samples" else _check_pulses)(custom, place)
    return custom


def custom_table(custom: Any) -> Any:
    """What differs from the defaults. Anything but a CustomInput is left for `read_custom` to judge."""
    if not isinstance(custom, CustomInput):
        return custom
    values = {field.name: (fields.plain(getattr(custom, field.name)), field.default) for field in fields_of(custom)}
    table = {key: value for key, (value, usual) in values.items() if key == "shape" or value != usual}
    if "samples" in table and table["shape"] == CustomInput.shape:
        table["shape"] = "samples"
    return table


def pulse_width(custom: CustomInput) -> float:
    if custom.width is not None:
        return custom.width
    return (0.5 if custom.shape == "square" else 0.1) / custom.count


def read_switch(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise fault(place, f"Expected true or false, not {fields.quoted(value)}.")
    return value


def _check_pulses(custom: CustomInput, place: str) -> None:
    width = pulse_width(custom)
    if width < NARROWEST:
        raise fault(f"{place}.width", f"A width is a fraction of the period, {NARROWEST:g} or more, not {width:g}.")
    if custom.gap < 0:
        raise fault(f"{place}.gap", f"Expected 0 or more, not {custom.gap:g}.")
    both = custom.shape == "biphasic"
    filled = custom.count * (width * (1 + both) + custom.gap)
    if filled > 1 + (1e-12 if both else -NARROWEST):
        message = f"The pulses fill {filled:.4g} periods. Widths and gaps are fractions of one period: lessen them."
        raise fault(f"{place}.width", message)


def _numbers(value: object, place: str) -> tuple[float, ...]:
    return tuple(fields.number(entry, f"{place}[{k}]") for k, entry in enumerate(_listed(value, place), 1))


def _listed(value: Any, place: str) -> list[Any]:
    if fields.is_list(value) and len(value) > MAX_SAMPLES:
        raise fault(place, f"The list has {len(value):,} entries; the limit is {MAX_SAMPLES:,}.")
    return fields.items(value, place)


def _samples(value: object, place: str) -> tuple[float, ...] | tuple[tuple[float, ...], ...]:
    rows = _listed(value, place)
    if len(rows) < 2:
        raise fault(place, "An input needs at least 2 samples.")
    if not fields.is_list(rows[0]):
        return _numbers(rows, place)
    width = len(rows[0])
    if not 0 < width * len(rows) <= MAX_SAMPLE_VALUES:
        raise fault(place, f"Expected from 2 to {MAX_SAMPLE_VALUES:,} values in all, not {width * len(rows):,}.")
    for k, row in enumerate(rows, 1):
        if not fields.is_list(row) or len(row) != width:
            raise fault(f"{place}[{k}]", f"Expected a list of {width} numbers, as in the first row.")
    return tuple(_numbers(row, f"{place}[{k}]") for k, row in enumerate(rows, 1))


def _check_samples(custom: CustomInput, place: str) -> None:
    if custom.samples is None:
        raise fault(f"{place}.samples", "The shape 'samples' needs the input's values over one period.")
    if len(set(custom.samples)) == 1:
        raise fault(f"{place}.samples", "The samples are all the same, and a constant input cannot hold a phase.")
    if (times := custom.times) is None:
        return
    if len(times) != len(custom.samples):
        raise fault(f"{place}.times", f"There are {len(times)} times for {len(custom.samples)} samples.")
    if list(times) != sorted(times) or not 0 <= times[0] < times[-1] <= 1:
        raise fault(f"{place}.times", "The times are fractions of the period, and must rise from 0 to 1 at most.")
