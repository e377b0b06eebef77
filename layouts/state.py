"""The page's stores, and how they are read. They live in the browser, so each value is checked as it is read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from dash import dcc

from netphase_core.figures import Style
from netphase_core.formats.load import load
from netphase_core.study import fields
from netphase_core.study.document import from_document, to_document
from netphase_core.study.fields import Word
from netphase_core.study.schema import Study

Json = dict[str, Any]
Path = tuple[str | int, ...]  # a store's id, and then keys within it
Choice = TypeVar("Choice")
Fallback = TypeVar("Fallback")


def stores() -> list[Any]:
    return [
        # These two are what the address holds: the study file's document, and the options of what is on view.
        dcc.Store("study"),
        dcc.Store("view"),
        dcc.Location("address", refresh=False),
        dcc.Store("first-study", data=to_document(load("ring"))),
        dcc.Store("network"),  # follows the study, without its title and forcing
        dcc.Store("change", data={}),  # how the study came to change last: see callbacks/changes.py
        dcc.Store("rhythm"),  # the last network that had a rhythm, and a state on it
        dcc.Store("facts", data={}),  # what the server has found out that the fields depend on
        dcc.Store("entered", data=[]),  # what was entered into fields and has not been read yet
        dcc.Store("launched", data={}),  # for each panel that waits to be launched, what it last was launched with
        dcc.Store("look", data={}),
        # These outlast a reload.
        dcc.Store("form", storage_type="session", data={}),  # the sheets' fields, and text that was refused
        dcc.Store("sheet", storage_type="session"),
        dcc.Store("tour", storage_type="session"),
        dcc.Store("pinned", storage_type="session"),
        dcc.Store("switches", storage_type="session", data={}),  # presentation mode, and whether the cycle plays
        dcc.Store("theme", storage_type="local"),
    ]


@dataclass(frozen=True)
class Values:
    """One table of a store. An error names the value as `place.key`."""

    given: Mapping[str, Any]
    place: str

    def __contains__(self, key: str) -> bool:
        return self.given.get(key) is not None

    def raw(self, key: str, default: object = None) -> Any:
        return self.given[key] if key in self else default

    def table(self, key: str) -> "Values":
        return Values(fields.table(self.raw(key, {}), self._at(key)), self._at(key))

    def tables(self, key: str) -> list["Values"]:
        at = self._at(key)
        return [Values(fields.table(entry, at), at) for entry in fields.items(self.raw(key, []), at)]

    def text(self, key: str, default: str = "", longest: int = 200) -> str:
        return fields.text(self.raw(key, default), self._at(key), longest)

    def number(self, key: str, default: float | None = None) -> float:
        return fields.number(self.raw(key, default), self._at(key))

    def whole(self, key: str, lowest: int, highest: int, default: int | None = None) -> int:
        value = self.number(key, default)
        if not (value.is_integer() and lowest <= value <= highest):
            raise fields.fault(self._at(key), f"Expected a whole number from {lowest} to {highest:,}, not {value:g}.")
        return int(value)

    def choice(self, key: str, known: Collection[Word], default: Word | None = None) -> Word:
        return fields.choice(self.raw(key, default), self._at(key), known)

    def among(self, key: str, known: Sequence[Any]) -> list[Any]:
        """The chosen ones that still exist. What is on view may outlive an edit that removed it."""
        chosen = {entry for entry in fields.one_or_more(self.raw(key, [])) if isinstance(entry, str | int)}
        return [entry for entry in known if entry in chosen]

    def one_of(self, key: str, known: Sequence[Choice], default: Fallback) -> Choice | Fallback:
        """The chosen one, if it still exists."""
        return next(iter(self.among(key, known)), default)

    def _at(self, key: str) -> str:
        return f"{self.place}.{key}" if self.place else key


class Page(Values):
    """Those of the stores that a callback was given, by their ids."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given, "")

    @cached_property
    def study(self) -> Study:
        return from_document(self.raw("study"))

    @property
    def view(self) -> Values:
        return self.table("view")

    @property
    def form(self) -> Values:
        return self.table("form")

    @property
    def style(self) -> Style:
        look = self.table("look")
        return Style(dark=look.raw("dark") is True, scale=1.35 if look.raw("present") else 1.0, transparent=True)

    def at(self, *path: str | int, default: Any = None) -> Any:
        """What is there, unchecked. A link may hold anything, and its fields must still be drawn."""
        found: Any = self.given
        for key in path:
            found = dict(enumerate(found)) if isinstance(found, list) else found
            found = found.get(key) if isinstance(found, Mapping) else None
        return default if found is None else found

    def put(self, path: Path, value: object) -> "Page":
        """None takes the value away."""
        return Page(_replaced(self.given, path, value))


def _replaced(holder: Any, path: Path, value: object) -> Any:
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(holder, list) and isinstance(key, int):
        return [_replaced(entry, rest, value) if k == key else entry for k, entry in enumerate(holder)]
    old = holder if isinstance(holder, Mapping) else {}
    new = {**old, key: _replaced(old.get(key), rest, value)}
    return {name: entry for name, entry in new.items() if entry is not None}
