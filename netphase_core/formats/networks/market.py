"""Matrix Market files.

SciPy's reader gets only lines that were checked here. In 1.17 it takes `1,5` for 1 and `1.5D2` for 1.5, fills a short
symmetric array with zeros, and ends the process on a last line that has a trailing space and no line end.
"""

import io
import re
from collections.abc import Iterator

from netphase_core.formats.networks.objects import check_square, from_array
from netphase_core.formats.networks.result import CouplingFile, Options, both_ways, counted, damaged, refusal
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS, MAX_LINKS, check_limit

_BANNER = re.compile(r"(?:%MatrixMarket\b|MatrixMarket\s++matrix\s++(?:coordinate|array)).*+", re.IGNORECASE)
_KIND = re.compile(
    r"matrix\s++(coordinate|array)\s++(real|double|integer|unsigned-integer|complex|pattern)"
    r"(?:\s++(general|symmetric|skew-symmetric|hermitian)(?:\s.*)?)?\s*$"
)
_LINE = re.compile(r".*+\n?")
_INDEX = r"(\d{1,18})"
_NUMBER = r"\+?(-?(?:\d++\.?\d*+|\.\d++)(?:[eEdD][-+]?\d{1,4})?)"


def is_market(head: str) -> bool:
    return _BANNER.search(head) is not None


def check_headless(text: str, suffix: str) -> None:
    """Without its banner, such a file would pass for an edge list: reversed, and with its size as one more link."""
    lines = _lines(text, 0)
    number, first = next(lines, (0, ""))
    if not (sizes := re.fullmatch(rf"{_INDEX}\s++\1\s++{_INDEX}", first)) or int(sizes[1]) < 2:
        return
    count = sum(1 for _ in lines)
    if count != 2 and (suffix == ".mtx" or count == int(sizes[2]) > 2):  # three rows may be a matrix
        banner = "%%MatrixMarket matrix coordinate real general"
        message = f"{quoted(first)} looks like the size of a Matrix Market file that has lost its first line."
        raise refusal(f"{message} Add it, such as '{banner}', or for an edge list add source target weight.", number)


def read_market(text: str, options: Options) -> CouplingFile:
    from scipy.io import mmread

    banner = next(_BANNER.finditer(text))
    kind = _KIND.search(banner[0][:200].lower())
    if kind is None or kind.group(1, 2) == ("array", "pattern"):
        message = "Expected 'matrix', 'coordinate' or 'array', a field such as 'real' and a symmetry such as 'general'"
        raise refusal(f"{message} after %%MatrixMarket.", text.count("\n", 0, banner.start()) + 1)
    layout, field, symmetry = kind[1], kind[2] if kind[2] in ("complex", "pattern") else "real", kind[3] or "general"
    check_limit(text.count("\n"), MAX_CELLS if layout == "array" else MAX_LINKS + 1000, "lines")
    lines = _lines(text, banner.end())
    size, count = _sizes(next(lines, None), layout, symmetry)
    entries = list(_entries(lines, size, layout, field))
    if len(entries) != count:
        cause = "It is cut short" if len(entries) < count else "Its size line is wrong"
        raise refusal(f"This Matrix Market file announces {counted(count, 'value')} but has {len(entries):,}. {cause}.")
    notes = [] if symmetry == "general" else [f"The file declares the matrix {symmetry}, which gave its other half."]
    if field == "pattern":
        notes.append("There are no weights, so each link has the weight 1.")
    places = {tuple(entry.split()[:2]) for entry in entries} if layout == "coordinate" else None
    if places is not None and len(places) < count:
        notes.append(f"Added up the weights of {counted(count - len(places), 'repeated link')}.")
    # SciPy would add each half to the other.
    whole = symmetry != "general" and any(i != j and (j, i) in places for i, j in places) if places else False
    if symmetry == "skew-symmetric" and (whole or any(i == j for i, j in places or ())):
        raise refusal("A skew-symmetric file lists one side of the diagonal only. If this is all of it, say 'general'.")
    head = f"%%MatrixMarket matrix {layout} {field} {'general' if whole else symmetry}"
    sizes = f"{size} {size}" if places is None else f"{size} {size} {count}"
    with damaged("Matrix Market"):
        matrix = mmread(io.BytesIO("\n".join([head, sizes, *entries, ""]).encode()), spmatrix=False)
    found = from_array(matrix, {"layout": "matrix"})
    return both_ways(found) if whole else found.noting(*notes)


def _lines(text: str, start: int) -> Iterator[tuple[int, str]]:
    for number, match in enumerate(_LINE.finditer(text, start), text.count("\n", 0, start) + 1):
        if line := match[0].partition("%")[0].partition("#")[0].strip():
            yield number, line


def _sizes(first: tuple[int, str] | None, layout: str, symmetry: str) -> tuple[int, int]:
    """The numbers of rows, and of the entries that must follow."""
    if first is None:
        raise refusal("This Matrix Market file ends before its size line. It is cut short.")
    wanted = "rows and columns" if layout == "array" else "rows, columns and entries"
    if not (match := re.fullmatch(r"\s++".join([_INDEX] * (2 if layout == "array" else 3)), first[1])):
        raise refusal(f"Expected the numbers of {wanted}, not {quoted(first[1])}.", first[0])
    size, columns, *listed = map(int, match.groups())
    check_square((size, columns))
    if not size:
        raise refusal("The network has no elements.")
    below = size * (size - 1) // 2
    return size, listed[0] if listed else {"general": size * size, "skew-symmetric": below}.get(symmetry, below + size)


def _entries(lines: Iterator[tuple[int, str]], size: int, layout: str, field: str) -> Iterator[str]:
    """Each line, spelt as SciPy reads it correctly."""
    indices = ["a row", "a column"] if layout == "coordinate" else []
    values = {"pattern": [], "real": ["a value such as -1.5"], "complex": ["a real part", "an imaginary part"]}[field]
    pattern = re.compile(r"\s++".join([_INDEX] * len(indices) + [_NUMBER] * len(values)))
    for number, line in lines:
        if not (match := pattern.fullmatch(line.replace("−", "-"))):
            raise refusal(f"Expected {' and '.join(indices + values)}, not {quoted(line)}.", number)
        place = [int(index) for index in match.groups()[: len(indices)]]
        if not all(1 <= index <= size for index in place):
            raise refusal(
                f"Rows and columns count from 1 to {size:,}, so {quoted(line)} is outside the matrix.", number
            )
        numbers = (float(value.lower().replace("d", "e")) for value in match.groups()[len(indices) :])
        yield " ".join(map(repr, (*place, *numbers)))
