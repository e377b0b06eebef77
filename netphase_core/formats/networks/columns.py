"""What the name of a column, or of an edge's attribute, says that it holds."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from netphase_core.formats.networks.cells import is_number
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, refusal
from netphase_core.study.fields import hint, quoted

_SOURCE = "sources?|from|src|pre|presynaptic|sender|origin|tail|start|col|column|quelle|von|origen|fuente|origem"
_TARGET = "targets?|to|tgt|trg|dst|dest|destination|post|postsynaptic|receiver|head|end|row|ziel|nach|cible|destino"
_WEIGHT = "weights?|w|strength|value|coupling|gewicht|poids|peso"
_NOT_WEIGHT = re.compile(
    "(?:edge|link|row|s|su|u|uu|gu|e)?ids?|idx|index|key|label|unnamed|type|no|nr|serial|directed|selected"
    "|time|timestamp|date|year|delay|latency|length|distance|colou?r|betweenness"
)


def words_of(cell: str) -> list[str]:
    return re.findall(
        r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", cell[:100])).lower()
    )


def columns_named(header: Sequence[str], pattern: str) -> list[int]:
    """The columns named by one of the words alone, or else by one among a few words."""
    words = [words_of(cell) for cell in header]
    exact = [k for k, each in enumerate(words) if re.fullmatch(pattern, "".join(each))]
    return exact or [
        k for k, each in enumerate(words) if len(each) <= 3 and any(re.fullmatch(pattern, w) for w in each)
    ]


def edge_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The source's and the target's column, if the row names them."""
    if len(header) > 30 or any(map(is_number, header)):
        return None
    words = {word for cell in header for word in words_of(cell)}
    if "matrix" in words or (words & {"row", "rows", "columns"} and words & {"source", "sources", "from", "pre"}):
        return None  # a remark such as "rows are targets, columns are sources"
    sources, targets = columns_named(header, _SOURCE), columns_named(header, _TARGET)
    if {"from", "source", "to", "target"} <= words and len(sources) == len(targets) == 2:
        return None
    return (sources[0], targets[0]) if sources and targets and sources[0] != targets[0] else None


def weight_among(columns: Sequence[tuple[str, Sequence[float | None]]], options: Options, what: str) -> int | None:
    """Which of the numeric columns or attributes, each a name and its values, holds the weights."""
    names = [name for name, _ in columns]
    if (wanted := options.get("name")) in names:
        return names.index(wanted or "")
    if wanted is not None:
        raise refusal(f"No edge has a numeric {what} {quoted(wanted)}. {hint(wanted, names)}")
    named = columns_named(names, "weights?") or columns_named(names, _WEIGHT)
    candidates = named or [k for k, column in enumerate(columns) if _may_be_weights(*column)]
    if len(candidates) > 1:
        raise ambiguous(f"More than one {what} could hold the weights.", "name", [names[k] for k in candidates])
    return candidates[0] if candidates else None


def _may_be_weights(name: str, values: Sequence[float | None]) -> bool:
    """Not if the name says otherwise, or if the values only count the edges."""
    words = words_of(name)
    if not words or _NOT_WEIGHT.fullmatch(words[-1]) or _NOT_WEIGHT.fullmatch("".join(words)) or words[0] == "id":
        return False
    whole = {value for value in values if value is not None and value.is_integer()}
    return not (len(whole) == len(values) > 5 and max(whole) - min(whole) == len(whole) - 1)


def unweighted(found: CouplingFile, numeric: Sequence[str]) -> CouplingFile:
    """With a note that the links have no weights, which offers the numbers that they do have."""
    found = found.noting("There are no weights, so each link has the weight 1.")
    if not (names := tuple(filter(None, numeric))[:5]):
        return found
    offer = f"If they are, set the option 'name' (--name {shlex.quote(names[0][:50])})."
    note = f"The numbers in {' and '.join(map(quoted, names))} do not look like weights. {offer}"
    return replace(found, unused=names).noting(note)


def role_of(name: str) -> str | None:
    """ "source" or "target", if the name can mean nothing else."""
    word = "".join(words_of(name))
    if re.fullmatch("(?:sources?|from|src|pre|presynaptic|sender)(?:node|neuron|cell|id)?", word):
        return "source"
    is_target = re.fullmatch("(?:targets?|to|tgt|dst|post|postsynaptic|receiver)(?:node|neuron|cell|id)?", word)
    return "target" if is_target else None


def is_weight(name: str) -> bool:
    return bool(columns_named([name], _WEIGHT))
