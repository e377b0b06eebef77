"""A table as an edge list."""

import math
import re
from collections.abc import Sequence

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.formats.networks.cells import Row, Table, counts_up, is_number, is_text, value_of, values_of
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, counted, coupling_file, refusal
from netphase_core.study.fields import hint, shown
from netphase_core.study.limits import MAX_ELEMENTS

_SOURCE = "sources?|from|src|pre|presynaptic|sender|origin|tail|start|col|column|quelle|von|origen|fuente|origem"
_TARGET = "targets?|to|tgt|trg|dst|dest|destination|post|postsynaptic|receiver|head|end|row|ziel|nach|cible|destino"
_WEIGHT = "weights?|w|strength|value|coupling|gewicht|poids|peso"
QUOTE_NAMES = " If names hold spaces, put them in quotes, or separate the cells with commas or tabs."
_NOT_WEIGHT = "|id|index|key|label|unnamed|type|no|nr"
_PAIRS = {("i", "j"), ("j", "i"), ("u", "v"), ("node", "node"), ("endnodes", "endnodes"), ("neuron", "neuron")}


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:100]).lower())


def _columns(header: Sequence[str], pattern: str) -> list[int]:
    """The columns named by one of the words alone, or else by one among a few words."""
    words = [_words(cell) for cell in header]
    exact = [k for k, each in enumerate(words) if re.fullmatch(pattern, "".join(each))]
    return exact or [
        k for k, each in enumerate(words) if len(each) <= 3 and any(re.fullmatch(pattern, w) for w in each)
    ]


def edge_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The source's and the target's column, if the row names them."""
    if len(header) > 30 or any(map(is_number, header)):
        return None
    words = {word for cell in header for word in _words(cell)}
    if "matrix" in words or (words & {"row", "rows", "columns"} and words & {"source", "sources", "from", "pre"}):
        return None  # a remark such as "rows are targets, columns are sources"
    sources, targets = _columns(header, _SOURCE), _columns(header, _TARGET)
    if {"from", "source", "to", "target"} <= words and len(sources) == len(targets) == 2:
        return None
    return (sources[0], targets[0]) if sources and targets and sources[0] != targets[0] else None


def weight_among(names: Sequence[str], options: Options, what: str) -> int | None:
    """Which of the numeric columns or attributes holds the weights."""
    if (wanted := options.get("name")) in names:
        return names.index(wanted or "")
    if wanted is not None and what == "attribute":
        raise refusal(f"No edge has a numeric attribute {shown(wanted)}. {hint(wanted, names)}")
    named = _columns(names, "weights?") or _columns(names, _WEIGHT)
    candidates = named or [k for k, name in enumerate(names) if not re.fullmatch(_NOT_WEIGHT, "".join(_words(name)))]
    if len(candidates) > 1:
        raise ambiguous(f"More than one {what} could hold the weights.", "name", [names[k] for k in candidates])
    return candidates[0] if candidates else None


def role_of(name: str) -> str | None:
    """ "source" or "target", if the name can mean nothing else."""
    word = "".join(_words(name))
    if re.fullmatch("(?:sources?|from|src|pre|presynaptic|sender)(?:node|neuron|cell|id)?", word):
        return "source"
    is_target = re.fullmatch("(?:targets?|to|tgt|dst|post|postsynaptic|receiver)(?:node|neuron|cell|id)?", word)
    return "target" if is_target else None


def is_weight(name: str) -> bool:
    return bool(_columns([name], _WEIGHT))


def read_edges(table: Table, options: Options) -> CouplingFile:
    header, rows = _split_header(table.rows, options)
    if not rows:
        raise refusal("The edge list has a header but no edges.")
    source, target, weight = _roles(header, rows, options)
    needed = max(source, target, weight or 0) + 1
    for row in rows:
        cells = row.cells
        if len(cells) < needed or not (cells[source] and cells[target]):
            raise refusal(f"This edge lacks its source, target or weight: {shown(' '.join(cells))}.", row.line)
        if len(cells) > max(needed, len(header)):
            advice = " Do commas both separate cells and mark decimals?" * (table.separator == ",")
            advice += QUOTE_NAMES * (table.separator == " ")
            raise refusal(
                f"This edge has {len(cells)} cells, but {max(needed, len(header))} were expected.{advice}", row.line
            )
    weights = np.ones(len(rows)) if weight is None else _weights(rows, weight, table.separator, options)
    ends = [row.cells[k] for row in rows for k in (source, target)]
    nodes, labels, size, notes = _numbering(ends, rows, options)
    if labels and not header and weight is None and len(labels) == len(ends):
        raise refusal("This is neither a study nor a coupling matrix. For an edge list, add the header source, target.")
    if labels and len(labels) < len(ends):
        notes += _check_strays(ends, rows, not header and "header" not in options, table.separator, weight is None)
    sources, targets = nodes[::2], nodes[1::2]
    if repeats := len(rows) - len(np.unique(sources * size + targets)):
        notes.append(f"Added up the weights of {counted(repeats, 'repeated link')}.")
    if weight is None:
        notes.append("There are no weights, so each link has the weight 1.")
    if header and any(map(is_number, header[2:])) and is_text(header[0]):
        notes.append(f"Skipped the first line, {shown(' '.join(header))}.")
    elif header and not edge_columns(header):
        notes.append(f"Took {shown(header[source])} as the source and {shown(header[target])} as the target.")
    for k in _columns(header, "type")[:1]:  # as Gephi writes it
        back = np.array([row.cells[k : k + 1] in (["Undirected"], ["undirected"]) for row in rows]) & (
            sources != targets
        )
        sources, targets, weights = (
            np.r_[sources, targets[back]],
            np.r_[targets, sources[back]],
            np.r_[weights, weights[back]],
        )
        notes += ["Undirected links go both ways."] * bool(back.any())
    return coupling_file(size, sources, targets, weights, "edges", labels).noting(*notes)


def _check_strays(ends: list[str], rows: list[Row], may_be_title: bool, separator: str, unweighted: bool) -> list[str]:
    """A title or a remark can pass for a named edge, but then no other edge shares its names."""
    if separator != " " and not unweighted:
        return []
    first, last = (shown(" ".join(row.cells)) for row in (rows[0], rows[-1]))
    if may_be_title and set(ends[:2]).isdisjoint(ends[2:]):
        message = f"The first line, {first}, may be a title or an edge: no other edge has its names."
        raise ambiguous(message, "header", [True, False])
    if set(ends[-2:]).isdisjoint(ends[:-2]):
        return [
            f"The last line, {last}, was read as an edge, but no other has its names. If it is a remark, delete it."
        ]
    return []


def _split_header(rows: list[Row], options: Options) -> tuple[list[str], list[Row]]:
    first, rest = rows[0].cells, rows[1:]
    if not options.get("header", True):
        return [], rows
    if "header" not in options and not _is_header(first, rest):
        return [], rows
    if rest and len(rest[0].cells) == len(first) + 1 and counts_up([row.cells[0] for row in rest]):
        first = ["", *first]  # R leaves out the corner above its row numbers
    return first, rest


def _is_header(first: list[str], rest: list[Row]) -> bool:
    names = {cell for row in rest for cell in row.cells[:2]}
    if edge_columns(first):
        return names.isdisjoint(first[:2]) or len(first) > 2
    if not rest or len(first) < 2:
        return False
    if not first[0]:
        return counts_up([row.cells[0] for row in rest])
    if first == ["0", "1", "2"][: len(first)]:  # pandas' own column names, or a link
        if not any(map(is_number, names)):
            return True
        if len(first) == 3 and len(rest) > 1 and all(re.search("[.,]", row.cells[-1]) for row in rest):
            raise ambiguous("The first row, 0 1 2, may be a header or a link of weight 2.", "header", [True, False])
    if not all(map(is_text, first)) or not names.isdisjoint(first[:2]):
        return False
    pair = tuple("".join(_words(cell)) for cell in first[:2])
    return is_number(rest[0].cells[-1]) or (pair in _PAIRS and not re.search(r"\d", rest[0].cells[0]))


def _roles(header: list[str], rows: list[Row], options: Options) -> tuple[int, int, int | None]:
    named = edge_columns(header)
    if named is None:
        start = int(bool(header) and not header[0])
        width = len(header) or max(len(row.cells) for row in rows[:1000])
        if width < start + 2 or (width > start + 3 and len(rows[0].cells) > start + 3):
            raise refusal("An edge list has two or three columns, or a header that names source, target and weight.")
        return start, start + 1, start + 2 if width > start + 2 else None

    def is_numeric(k: int) -> bool:
        return is_weight(header[k]) or any(is_number(cell) for row in rows[:100] for cell in row.cells[k : k + 1])

    others = [k for k in range(len(header)) if k not in named and is_numeric(k)]
    if len(header) == 2 < len(rows[0].cells):
        return *named, 2
    chosen = weight_among([header[k] for k in others], options, "column")
    return *named, None if chosen is None else others[chosen]


def _weights(rows: list[Row], column: int, separator: str, options: Options) -> Floats:
    values = values_of((row.cells[column] for row in rows), separator, options.get("decimal"))
    weights = np.array([values[row.cells[column]] for row in rows])
    for k in np.flatnonzero(np.isnan(weights))[:1]:
        raise refusal(f"The weight {shown(rows[k].cells[column])} is not a finite number.", rows[k].line)
    return weights


def _numbering(ends: list[str], rows: list[Row], options: Options) -> tuple[Ints, list[str], int, list[str]]:
    """Each end's element from 0, the names, the number of elements, and notes."""
    values = {name: value_of(name) for name in dict.fromkeys(ends)}
    words = [name for name, value in values.items() if value is None]
    if words:
        if len(words) <= 2 and len(values) > 2 * len(words) and sum(map(ends.count, words)) == len(words):
            line = rows[ends.index(words[0]) // 2].line
            raise refusal(f"{shown(words[0])} is not a number, though the other elements are numbered.", line)
        position = {name: k for k, name in enumerate(values)}
        note = "The elements are numbered in the order in which their names first appear."
        return np.array([position[name] for name in ends]), list(values), len(values), [note]
    numbers = np.array([values[name] for name in ends], dtype=float)
    first = int(options.get("first_index", 0 if numbers.min() == 0 else 1))
    limit = min(options.get("size", math.inf), MAX_ELEMENTS)
    for k in np.flatnonzero((numbers < first) | (numbers - first >= limit) | (np.floor(numbers) != numbers))[:1]:
        rule = f"a whole number from {first} to {'the limit of ' * (limit == MAX_ELEMENTS)}{limit + first - 1:,}"
        raise refusal(f"{shown(ends[k])} cannot be an element: expected {rule}, or a name.", rows[k // 2].line)
    nodes = numbers.astype(np.int64) - first
    size = options.get("size", int(nodes.max()) + 1)
    notes = [f"The file counts elements from {first}" + ("." if first else "; here they count from 1.")]
    if unlinked := size - len(np.unique(nodes)):
        notes.append(f"No link touches {counted(unlinked, 'element')}.")
    return nodes, [], size, notes
