"""Octave's text format, which its `save` writes unless told otherwise. Each variable is read by its `# type` line."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from netphase_core.formats.networks.objects import NO_MATRIX, from_cells, from_variables
from netphase_core.formats.networks.result import CouplingFile, Options, counted, damaged, refusal
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_CELLS, MAX_ELEMENTS, MAX_LABEL, MAX_LINKS, check_limit

Variables = Iterator[tuple[str, Any]]

_START = re.compile(r"^[#%] *+name:.*+\s++[#%] *+type: *+(?:global )?(.*+)(\s++[#%] *+(?:rows|ndims|nnz):)?", re.M)
_KEYWORD = re.compile(r"[#%] *+(\w++): *+(.*+)")
_NUMERIC = re.compile(r"(?:sparse |float |u?int(?:8|16|32|64) |null_)?(?:complex |bool )?(?:diagonal )?matrix")
_SCALAR = re.compile(r"(?:float |u?int(?:8|16|32|64) )?(?:complex )?scalar|bool")
_STRINGS = ("string", "sq_string", "null_string", "null_sq_string")


def is_octave(head: str, suffix: str) -> bool:
    """A table's comments may give a name and a type too."""
    if not (start := _START.search(head)):
        return False
    kind = start[1].strip()
    known = _SCALAR.fullmatch(kind) or kind.endswith(("string", "range", "function handle"))
    return bool(start[2] or known or suffix == ".mat" or "Created by Octave" in head or "# size:" in head)


def read_octave(text: str, options: Options) -> CouplingFile:
    return from_variables(variables_in(text), options)


def variables_in(text: str) -> dict[str, Any]:
    check_limit(text.count("\n"), MAX_LINKS + 1000, "lines")
    source, variables = _Source(text), dict[str, Any]()
    with damaged("Octave"):
        while source.peek():
            if source.has("name"):
                variables.update(_variable(source))
            elif not source.take().startswith(("#", "%")):
                raise refusal("This is outside any variable. Is the size of the one above wrong?", source.line)
    return variables


class _Source:
    """The lines, and the number of the last one that was taken."""

    def __init__(self, text: str) -> None:
        self.lines, self.line = text.split("\n"), 0

    def peek(self) -> str:
        """The next line that is not blank."""
        while self.line < len(self.lines) and not self.lines[self.line].strip():
            self.line += 1
        return self.lines[self.line].strip() if self.line < len(self.lines) else ""

    def take(self) -> str:
        if not (line := self.peek()):
            raise refusal("This Octave file ends in the middle of a variable. It is cut short.")
        self.line += 1
        return line

    def has(self, keyword: str) -> bool:
        return (match := _KEYWORD.match(self.peek())) is not None and match[1] == keyword

    def value(self, keyword: str) -> str:
        if not (match := _KEYWORD.match(line := self.take())) or match[1] != keyword:
            raise refusal(f"Expected '# {keyword}:', not {quoted(line)}.", self.line)
        return match[2]

    def count(self, keyword: str) -> int:
        if not re.fullmatch(r"\d{1,18}", value := self.value(keyword)):
            raise refusal(f"{quoted(value)} is not a count.", self.line)
        return int(value)

    def shape(self) -> tuple[int, ...]:
        if not self.has("ndims"):
            return self.count("rows"), self.count("columns")
        return tuple(int(length) for length in self.numbers(min(self.count("ndims"), 32)))

    def numbers(self, count: int, width: int = 0) -> Any:
        """So many numbers, on lines of `width` each if that is given."""
        check_limit(count, MAX_CELLS, "cells")
        values: list[complex] = []
        while len(values) < count:
            words = self.take().split()
            if words[0][0] in "#%":
                raise refusal("The variable above has fewer values than its size says.", self.line)
            if len(words) != (width or len(words)) or len(values) + len(words) > count:
                raise refusal(f"This row has {counted(len(words), 'value')}, against the variable's size.", self.line)
            values += map(self._number, words)
        return np.array(values)

    def _number(self, word: str) -> complex:
        try:
            if word.startswith("("):
                real, imaginary = word.strip("()").replace("NA", "nan").split(",")
                return complex(float(real), float(imaginary))
            return math.nan if word == "NA" else float(word)
        except ValueError:
            raise refusal(f"{quoted(word)} is not a number.", self.line) from None

    def string(self, length: int) -> str:
        """Its length is in bytes, and it may hold line breaks."""
        start, taken = self.line, -1
        while taken < length:
            taken += len(self.lines[self.line].encode()) + 1
            self.line += 1
        return "\n".join(self.lines[start : self.line])[:MAX_LABEL]


def _variable(source: _Source, path: str = "") -> Variables:
    """The arrays in one variable, named as in a MATLAB file."""
    name = path + source.value("name")[:MAX_LABEL].replace("<cell-element>", "")
    kind = source.value("type").removeprefix("global ")
    if _SCALAR.fullmatch(kind):
        yield name, source.numbers(1).reshape(1, 1)
    elif _NUMERIC.fullmatch(kind) or kind == "permutation matrix":
        yield name, _matrix(source, kind)
    elif kind in _STRINGS:
        yield name, _strings(source)
    elif kind == "cell":
        yield from from_cells(name, [list(_variable(source)) for _ in range(math.prod(source.shape()))])
    elif kind in ("scalar struct", "struct"):
        if source.has("ndims"):
            source.shape()
        for _ in range(source.count("length")):
            yield from _variable(source, f"{name}.")
    elif kind == "lazy_index":
        yield from ((name, value) for _, value in _variable(source))
    elif kind in ("range", "double_range", "function handle", "inline function", "class"):
        while source.peek() and not source.has("name") and not source.has("length"):
            source.take()
        for _ in range(source.count("length") if source.has("length") else 0):
            list(_variable(source))  # what a function has captured, or an object's fields
        yield name, NO_MATRIX
    else:
        message = f"The variable {quoted(name)} has the type {quoted(kind)}, which cannot be read."
        raise refusal(f"{message} Save the matrix alone.", source.line)


def _matrix(source: _Source, kind: str) -> Any:
    from scipy.sparse import coo_array

    if kind == "permutation matrix":
        size, by_columns = source.count("size"), source.value("orient") == "c"
        places = source.numbers(size) - 1, np.arange(size)
        shape, values, (rows, columns) = [size, size], np.ones(size), places if by_columns else places[::-1]
    elif kind.startswith("sparse"):
        count, shape = source.count("nnz"), list(source.shape())
        rows, columns, values = (source.numbers(3 * count, 3).reshape(count, 3) - [1, 1, 0]).T
    elif "diagonal" in kind:
        shape = list(source.shape())
        values = source.numbers(min(shape))
        rows = columns = np.arange(len(values))
    else:
        by_rows, shape = source.has("rows"), list(source.shape())
        return source.numbers(math.prod(shape), shape[1] if by_rows else 0).reshape(shape, order="FC"[by_rows])
    check_limit(max(shape), MAX_ELEMENTS, "elements")
    for indices, length in zip((rows.real, columns.real), shape, strict=True):
        if not np.isin(indices, np.arange(length)).all():
            raise refusal("The matrix that ends here has an entry outside its rows and columns.", source.line)
    return coo_array((values, (rows.real.astype(int), columns.real.astype(int))), shape=tuple(shape))


def _strings(source: _Source) -> Any:
    if source.has("ndims"):
        if length := math.prod(source.shape()):
            source.string(length)
        return NO_MATRIX
    rows = source.count("elements") if source.has("elements") else 1
    return np.array([source.string(source.count("length")) for _ in range(rows)], dtype=str)
