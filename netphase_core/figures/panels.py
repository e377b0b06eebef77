"""Which variables get a panel, and how it is labelled."""

from collections.abc import Mapping, Sequence

from netphase_core.figures.style import escape
from netphase_core.study.labels import authors_name, label_of, with_label
from netphase_core.study.schema import Study

MOST_PANELS = 6  # variables drawn when none are named
_ON_AN_AXIS = 14  # characters, which fit beside a low panel
_IN_A_CAPTION = 60


def selection(merits: Mapping[str, float], most: int) -> list[str]:
    """The names of greatest merit, in their own order."""
    best = set(sorted(merits, key=lambda name: -merits[name])[:most])
    return [name for name in merits if name in best]


def share(drawn: int, count: int, what: str = "") -> str:
    """For the end of an axis title."""
    words = f"{drawn} of {count:,} {what}".strip()
    return f"<br>({words})" if drawn < count else ""


def short(name: str, most: int = _ON_AN_AXIS) -> str:
    """Escaped, and cut in the middle, since long names often differ only at one end."""
    return escape(name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}")


def element_name(labels: Sequence[str], element: int, most: int = 2 * _ON_AN_AXIS) -> str:
    """Such as "3 (tip)"."""
    return with_label(element, short(label_of(labels, element), most))


def caption(study: Study | None, name: str, element: int | None = None) -> str:
    """The authors' name for a variable, or its own where `short` had to cut it."""
    return short(authors_name(study, name, element) or (name if len(name) > _ON_AN_AXIS else ""), _IN_A_CAPTION)


def titled(study: Study | None, name: str, symbol: str = "") -> str:
    """For a long axis, which has room for the authors' name beside the variable's own or its `symbol`."""
    words = short(authors_name(study, name), _IN_A_CAPTION // 2)
    own = symbol or short(name, _IN_A_CAPTION // 2)
    return f"{words} ({own})" if words else own
