"""What a reader of coupling files takes and gives."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netphase_core.arrays import Floats, Ints
from netphase_core.errors import NetphaseError
from netphase_core.study import fields
from netphase_core.study.limits import MAX_ELEMENTS, MAX_LABEL, check_limit
from netphase_core.study.links import Links, canonical

Layout = Literal["matrix", "edges", "graph"]


class Options(TypedDict, total=False):
    """Each settles something that a file can leave open."""

    transpose: bool
    undirected: bool
    layout: Literal["matrix", "edges"]
    header: bool
    first_index: int
    size: int
    decimal: Literal[".", ","]
    encoding: str
    name: str  # of a sheet, an array, a column or an edge attribute
    merge_names: bool


@dataclass(frozen=True, eq=False)
class CouplingFile:
    """A square network, and how it was read."""

    size: int
    sources: Ints
    targets: Ints
    weights: Floats
    layout: Layout
    labels: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # numeric columns or attributes, which the option `name` would make the weights

    def noting(self, *notes: str) -> "CouplingFile":
        return replace(self, notes=(*self.notes, *notes))

    def transposed(self) -> "CouplingFile":
        sources, targets, weights = canonical(self.targets, self.sources, self.weights)
        return replace(self, sources=sources, targets=targets, weights=weights)


def coupling_file(
    size: int, sources: ArrayLike, targets: ArrayLike, weights: ArrayLike, layout: Layout, labels: Sequence[str] = ()
) -> CouplingFile:
    check_limit(size, MAX_ELEMENTS, "elements")
    if size < 1:
        raise refusal("The network has no elements.")
    links = canonical(sources, targets, weights)
    for k in np.flatnonzero(~np.isfinite(links[2]))[:1]:
        place = f"from {links[0][k] + 1} to {links[1][k] + 1} (row {links[1][k] + 1}, column {links[0][k] + 1})"
        raise refusal(f"The weight {place} is {links[2][k]}, not a finite number. Write 0 for no link.")
    if list(labels) in ([str(k + first) for k in range(size)] for first in (0, 1)):
        labels = ()
    return CouplingFile(size, *links, layout, tuple(fields.text(label, "A name", MAX_LABEL) for label in labels))


def finished(found: CouplingFile, options: Options) -> CouplingFile:
    """Applies the options that mean the same for every format, and puts a summary first."""
    size = options.get("size", found.size)
    if size != found.size:
        raise refusal(f"The size was given as {size}, but the file has {found.size} elements.")
    if options.get("undirected"):
        found = both_ways(found).noting("Each link was made to go both ways.")
    elif "undirected" not in options and found.layout == "matrix":
        found = found.noting(*_one_sided(found))
    if options.get("transpose"):
        found = found.transposed()
    direction = {
        "matrix": ("a matrix whose rows are targets and columns sources", "a matrix whose rows are sources"),
        "edges": ("an edge list, each link from its source to its target", "an edge list, with each link reversed"),
        "graph": ("a graph, each link from its source to its target", "a graph, with each link reversed"),
    }[found.layout][bool(options.get("transpose"))]
    summary = f"Read {counted(size, 'element')} and {counted(len(found.weights), 'link')} as {direction}."
    return replace(found, notes=(summary, *found.notes))


def _one_sided(found: CouplingFile) -> list[str]:
    above, below = (found.sources > found.targets).any(), (found.sources < found.targets).any()
    if above == below:
        return []
    offer = "If it is half of a symmetric one, set the option 'undirected' (--undirected) to make them go both ways."
    return [f"The matrix is zero on one side of its diagonal, so all links go one way. {offer}"]


def with_returns(sources: Ints, targets: Ints, weights: Floats, mutual: NDArray[np.bool_]) -> Links:
    """Each mutual link is listed in both directions."""
    back = mutual & (sources != targets)
    return np.r_[sources, targets[back]], np.r_[targets, sources[back]], np.r_[weights, weights[back]]


def both_ways(found: CouplingFile) -> CouplingFile:
    keys = np.r_[found.targets * found.size + found.sources, found.sources * found.size + found.targets]
    weights = np.r_[found.weights, found.weights]
    unique, first, position = np.unique(keys, return_index=True, return_inverse=True)
    for k in np.flatnonzero(weights != weights[first][position])[:1]:
        pair = " and ".join(str(end + 1) for end in divmod(keys[k], found.size))
        raise refusal(f"The network cannot be undirected: the two links between elements {pair} differ in weight.")
    return replace(found, sources=unique % found.size, targets=unique // found.size, weights=weights[first])


def checked_options(options: Mapping[str, Any]) -> Options:
    """Options may come from a browser. One left at None counts as not given."""
    given = fields.table(options, "options", Options.__annotations__)
    allowed: dict[str, tuple[object, ...]] = {
        "layout": ("matrix", "edges"),
        "decimal": (".", ","),
        "first_index": (0, 1),
    }
    for key, value in given.items():
        if key == "size":
            given[key] = fields.whole(value, key, MAX_ELEMENTS)
        elif key in ("name", "encoding"):
            fields.text(value, key, MAX_LABEL)
        elif value not in (choices := allowed.get(key, (True, False))):
            raise fields.fault(key, f"Expected {' or '.join(map(repr, choices))}, not {fields.quoted(value)}.")
    return cast(Options, given)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def refusal(message: str, line: int | None = None) -> NetphaseError:
    if line is None:
        return NetphaseError("input", message)
    return NetphaseError("input", f"line {line}: {message}", details={"line": line})


def ambiguous(message: str, option: str, choices: Sequence[object]) -> NetphaseError:
    """A refusal that an option settles; the page offers the choices."""
    choices = list(choices[:20])
    advice = f"Set the option '{option}' to {' or '.join(map(fields.quoted, choices))}."
    return NetphaseError("input", f"{message} {advice}", details={"option": option, "choices": choices})


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Other libraries' parsers warn of, and raise, all sorts of things on a broken file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except NetphaseError:
        raise
    except RecursionError:
        raise refusal(f"This {kind} file is nested too deeply.") from None
    except Exception as error:
        raise refusal(f"This {kind} file is damaged or of a kind that cannot be read ({str(error)[:150]}).") from None
