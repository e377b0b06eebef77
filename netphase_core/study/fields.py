"""Reads the values of a study's document. Each error names the key's place."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.expression.numbers import read_number
from netphase_core.expression.tokens import MAX_NAME, nearest
from netphase_core.study.schema import PerElement

Word = TypeVar("Word", bound=str)


def fault(place: str, message: str) -> NetphaseError:
    return NetphaseError("input", f"{place}: {message}", details={"key": place})


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts a key's place in front of the errors raised inside."""
    try:
        yield
    except NetphaseError as error:
        message = f"{place}{',' if error.message.startswith('line ') else ':'} {error.message}"
        raise NetphaseError(error.kind, message, details={"key": place, **error.details}) from None


def quoted(value: object) -> str:
    """A value of any size, briefly."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple | np.ndarray):
        return "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    words = repr(value[:60]) if isinstance(value, str) else str(value)
    return words if len(words) <= 50 else words[:50] + "…"


def hint(word: str, known: Collection[str]) -> str:
    if meant := nearest(word, known):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {first_few(list(known), 20)}." if known else "There are none."


def first_few(words: list[str], most: int, between: str = ", ") -> str:
    return between.join([*words[:most], "…"] if len(words) > most else words)


def table(value: object, place: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    """A table's entries. JSON's null counts as leaving a known key out."""
    if not isinstance(value, Mapping):
        raise fault(place, f"Expected a table of keys and values, not {quoted(value)}.")
    for key in value:
        if not isinstance(key, str) or not key.isprintable():
            raise fault(place, f"{quoted(key)} cannot be a key.")
        if keys is not None and key not in keys:
            raise fault(place, f"Unknown key {quoted(key)}. {hint(key, keys)}")
    return {key: entry for key, entry in value.items() if entry is not None or keys is None}


def by_name(value: object, place: str, read: Callable[..., Any], *limits: int) -> dict[str, Any]:
    """A table whose keys are the user's own names, with each entry read at its own place."""
    return {name: read(entry, f"{place}.{name[:MAX_NAME]}", *limits) for name, entry in table(value, place).items()}


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def items(value: Any, place: str) -> list[Any]:
    if not is_list(value):
        raise fault(place, f"Expected a list, not {quoted(value)}.")
    return list(value)


def one_or_more(value: Any) -> list[Any]:
    return list(value) if is_list(value) else [value]


def text(value: object, place: str, longest: int) -> str:
    if not isinstance(value, str):
        raise fault(place, f"Expected text in quotes, not {quoted(value)}.")
    if len(value) > longest:
        raise fault(place, f"The text has {len(value):,} characters; the limit is {longest:,}.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise fault(place, "The text holds a broken Unicode character.") from None
    return str(value)


def term(text: str) -> tuple[str, str]:
    key, equals, term = text.partition("=")
    if not equals:
        raise NetphaseError("input", f'expected a name and its term, such as "v=v_j - v_i", not {text!r}')
    return key.strip(), term


def choice(value: object, place: str, known: Collection[Word], what: str = "value") -> Word:
    for word in known:
        if isinstance(value, str) and word == value:
            return word
    raise fault(place, f"Unknown {what} {quoted(value)}. {hint(value if isinstance(value, str) else '', known)}")


def number(value: object, place: str) -> float:
    if isinstance(value, str):
        with located(place):
            return read_number(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise fault(place, f"Expected a number, not {quoted(value)}.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise fault(place, f"Expected a finite number, not {quoted(value)}.")
    return result


def whole(value: object, place: str, highest: int) -> int:
    """A count, or an index counted from 1."""
    count = value
    if isinstance(value, str):
        with suppress(NetphaseError):
            # As decimals these would be 1 and 10, where thousands are likelier.
            count = None if re.fullmatch(r"\s*[0-9]{1,3}\.000\s*", value) else read_number(value)
    if isinstance(count, float) and count.is_integer():
        count = int(count)
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= highest:
        advice = " Write it in digits alone." if isinstance(value, str) and re.search("[.,]000", value) else ""
        raise fault(place, f"Expected a whole number from 1 to {highest:,}, not {quoted(value)}.{advice}")
    return int(count)


def per_element(value: Any, place: str, size: int) -> PerElement:
    if not is_list(value):
        return number(value, place)
    if len(value) != size:
        raise fault(place, f"Expected one number or a list of {size} (one per element), but the list has {len(value)}.")
    return tuple(number(entry, f"{place}[{k}]") for k, entry in enumerate(value, 1))


def plain(value: Any) -> Any:
    """A number or a list as JSON holds it, whatever NumPy made of it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [plain(entry) for entry in value] if is_list(value) else value
