"""The elements that an edge list's ends stand for: names, positions or ids."""

import math
import re
from collections import Counter, defaultdict
from decimal import Decimal

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.formats.networks.cells import Row, folded, value_of
from netphase_core.formats.networks.result import Options, ambiguous, counted, refusal
from netphase_core.study.fields import first_few, quoted
from netphase_core.study.limits import MAX_ELEMENTS

Numbering = tuple[Ints, list[str], int, list[str]]  # each end's element from 0, the names, their number, and notes

_LONGEST_GAP = 10  # of numbers without a link, below the first that has one


def numbering(ends: list[str], rows: list[Row], options: Options) -> Numbering:
    """`ends` are each row's source and target in turn."""
    values = {name: value_of(name) for name in dict.fromkeys(ends)}
    numbers = {name: value for name, value in values.items() if value is not None}
    if words := [name for name in values if name not in numbers]:
        if len(words) <= 2 and len(values) > 2 * len(words) and sum(map(ends.count, words)) == len(words):
            line = rows[ends.index(words[0]) // 2].line
            raise refusal(f"{quoted(words[0])} is not a number, though the other elements are numbered.", line)
        return _by_name(ends, rows, options)
    if "first_index" not in options and _are_ids(sorted(set(numbers.values())), options.get("size")):
        return _by_id(ends, rows, numbers)
    return _by_position(np.array([numbers[name] for name in ends]), ends, rows, options)


def _are_ids(numbers: list[float], size: int | None) -> bool:
    """Whether the numbers, in rising order, would leave most positions empty."""
    if size not in (None, len(numbers)) or not all(value >= 0 and value.is_integer() for value in numbers):
        return False
    *others, highest = numbers
    if highest > MAX_ELEMENTS and others and others[-1] <= len(others):
        return False  # one enormous number after 1, 2, 3 is a slip
    return numbers[0] > _LONGEST_GAP or highest > 2 * len(numbers) + _LONGEST_GAP


def _by_name(ends: list[str], rows: list[Row], options: Options) -> Numbering:
    uses = Counter(ends)
    for name in uses:
        if re.fullmatch(r"[(\[]\d++", name):
            line = rows[ends.index(name) // 2].line
            raise refusal(
                f"{quoted(name)} is half of a pair in brackets. Put a name that holds a comma in quotes.", line
            )
    spellings = defaultdict(list)
    for name, _ in uses.most_common():
        spellings[folded(name)].append(name)
    alike = [(names[0], other) for names in spellings.values() for other in names[1:]]
    merge = options.get("merge_names")
    # A spelling that is used once is most likely a slip, but A and a are often two elements.
    for usual, odd in alike if merge is None else []:
        if uses[odd] == 1 and not (len(odd) == 1 and odd == usual.swapcase()):
            place = f"line {rows[ends.index(odd) // 2].line}"
            message = f"{place}: {quoted(odd)} and {quoted(usual)} are nearly the same name. Are they one element?"
            raise ambiguous(message, "merge_names", [True, False])
    notes = ["The elements are numbered in the order in which their names first appear."]
    pairs = first_few([f"{quoted(usual)} and {quoted(odd)}" for usual, odd in alike], 5, "; ")
    if alike and merge:
        ends = [spellings[folded(name)][0] for name in ends]
        notes.append(f"Took nearly the same names as one element: {pairs}.")
    elif alike and merge is None:
        offer = "If they are the same, set the option 'merge_names' (--merge-names)."
        notes.insert(0, f"Nearly the same names are taken as different elements: {pairs}. {offer}")
    position = {name: k for k, name in enumerate(dict.fromkeys(ends))}
    return np.array([position[name] for name in ends]), list(position), len(position), notes


def _by_id(ends: list[str], rows: list[Row], numbers: dict[str, float]) -> Numbering:
    """A database's ids may have more digits than a float holds."""
    ids = {name: int(name) if name.isdecimal() else int(value) for name, value in numbers.items()}
    for name, value in numbers.items():
        # Spreadsheets shorten numbers of twelve digits or more to the form 7.20576E+17.
        shortened = re.fullmatch(r"[\d.]++[eE]\+?\d++", name) and len(Decimal(name).as_tuple().digits) <= math.log10(
            value or 1
        )
        if not name.isdecimal() and (value >= 2**53 or (value >= 1e11 and shortened)):
            message = f"The id {quoted(name)} has lost its last digits. Save the ids as text or as whole numbers."
            raise refusal(message, rows[ends.index(name) // 2].line)
    labels = {number: name if name.isascii() and name.isdecimal() else str(number) for name, number in ids.items()}
    position = {number: k for k, number in enumerate(sorted(labels))}
    note = "The elements' numbers leave wide gaps, so they were taken as names, in rising order."
    if max(labels) <= MAX_ELEMENTS:
        note += " If they are positions, set the option 'first_index' (--first-index) or 'size' (--nodes)."
    return np.array([position[ids[name]] for name in ends]), [labels[n] for n in position], len(position), [note]


def _by_position(numbers: Floats, ends: list[str], rows: list[Row], options: Options) -> Numbering:
    first = int(options.get("first_index", 0 if numbers.min() == 0 else 1))
    limit = min(options.get("size", math.inf), MAX_ELEMENTS)
    for k in np.flatnonzero((numbers < first) | (numbers - first >= limit) | (np.floor(numbers) != numbers))[:1]:
        rule = f"a whole number from {first} to {'the limit of ' if limit == MAX_ELEMENTS else ''}{limit + first - 1:,}"
        raise refusal(f"{quoted(ends[k])} cannot be an element: expected {rule}, or a name.", rows[k // 2].line)
    nodes = numbers.astype(np.int64) - first
    size = options.get("size", int(nodes.max()) + 1)
    notes = [f"The file counts elements from {first}" + ("." if first else "; here they count from 1.")]
    if unlinked := size - len(np.unique(nodes)):
        notes.append(f"No link touches {counted(unlinked, 'element')}.")
    return nodes, [], size, notes
