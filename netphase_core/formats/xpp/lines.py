"""Text -> one line for each statement: continuations joined, comments dropped, arrays written out."""

import re
from collections.abc import Iterator
from itertools import takewhile

from netphase_core.formats.decoding import decode
from netphase_core.formats.xpp.source import Line, Source, fault, quoted
from netphase_core.study.limits import MAX_LABEL, MAX_ODE_CHARACTERS, MAX_ODE_LINE

_PHYSICAL = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_RANGE = re.compile(r"\[ *([-+]?[0-9]{1,9}) *\.\. *([-+]?[0-9]{1,9}) *\]")
_BLOCK = re.compile(rf"%\s*{_RANGE.pattern}")
_INDEX = re.compile(r"\[(?:j *(?:([-+*]) *([0-9]{1,9}) *)?| *(-?[0-9]{1,9}) *)\]")
_ARRAY_START = re.compile(r"\]\(0\)\s*=")
_MEMBER = re.compile(r"(?<!\w)(\w+)\[j[^\[\]]*\](\w*)")
_INCLUDE = re.compile(r"#include\s+(\S+)")
_END = re.compile(r"#?done|d", re.IGNORECASE)
_MOST_INCLUDES = 20
_COMMENT_MARKS = ("#", "%", '"', "//", ";", "''")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "′": "'", "\ufeff": None, "\u200b": None, "\x1a": None})


def statements(text: str, source: Source) -> Iterator[tuple[Line, bool]]:
    """Each statement, and whether it is the one kind of start, `x[1..5](0)=...`, that takes a formula.

    Lazy, because anything may follow `done`.
    """
    written = 0
    for lines, indices in _repeated(_included(_joined(text, source), source, []), source):
        written += len(indices) * sum(len(line.text) + 1 for line in lines)
        if written > MAX_ODE_CHARACTERS:
            raise _too_long(lines[0].number)
        for line in lines:
            source.arrays.update(_MEMBER.findall(_RANGE.sub("[j]", line.text).lower()))
        for index in indices:
            for number, statement in lines:
                ranged, count = _RANGE.subn("[j]", statement)
                yield Line(number, _indexed(ranged, index)), bool(count and _ARRAY_START.search(ranged))


def _too_long(line: int) -> Exception:
    return fault(line, f"With its arrays written out, the file passes the limit of {MAX_ODE_CHARACTERS:,} characters.")


def _joined(text: str, source: Source) -> Iterator[Line]:
    """Any backslash continues a line, in a comment too, and what follows it is dropped."""
    pieces: list[str] = []
    for number, match in enumerate(_PHYSICAL.finditer(text[: MAX_ODE_CHARACTERS + 1]), 1):
        if match.end() > MAX_ODE_CHARACTERS:
            raise _too_long(number)
        piece, backslash, rest = match[1].translate(_TYPOGRAPHY).partition("\\")
        if pieces and pieces[0].lstrip().startswith(("#", "%")) and re.match(r"\s*[^\W\d][^=]*=", piece):
            source.skipped[number] = "A backslash in the comment above makes this line a comment too, as in XPPAUT."
        pieces.append(piece)
        if backslash and not pieces[0].lstrip().startswith(_COMMENT_MARKS) and "#" not in piece:
            source.note_dropped(number, rest, "a backslash")
        if not backslash:
            yield Line(number + 1 - len(pieces), "".join(pieces).strip())
            pieces = []


def _included(lines: Iterator[Line], source: Source, seen: list[str]) -> Iterator[Line]:
    """An included file's statements count as standing on the line that includes them."""
    for line in lines:
        if not (wanted := _INCLUDE.fullmatch(line.text)):
            yield line
            continue
        name, data = source.file(wanted[1])
        if data is None:
            source.skipped[line.number] = f"{quoted(name)} is not beside the model, so it is not included."
            continue
        seen.append(name)
        if len(seen) > _MOST_INCLUDES:
            raise fault(line.number, f"More than {_MOST_INCLUDES} files are included. Does one include itself?")
        inner = (Line(line.number, each.text) for each in _joined(decode(data, None)[0], Source()))
        yield from _included(takewhile(lambda each: not _END.fullmatch(each.text), inner), source, seen)


def _repeated(lines: Iterator[Line], source: Source) -> Iterator[tuple[list[Line], range | list[None]]]:
    """Runs of lines, each with the values that j takes in it."""
    begun = False
    for line in lines:
        if block := _BLOCK.match(line.text):
            source.note_dropped(line.number, line.text[block.end() :], "the block's range")
            if body := _block(line, lines):
                yield body, _span(*block.groups())
        elif _says_something(line):
            begun = True
            spans = {_span(*bounds) for bounds in _RANGE.findall(line.text.partition("#")[0])}
            if len(spans) > 1:
                raise fault(line.number, "One line can hold only one range such as [1..5]. Split it.")
            yield [line], spans.pop() if spans else [None]
        elif not (begun or source.title):
            source.title = _title(line.text)


def _block(opening: Line, lines: Iterator[Line]) -> list[Line]:
    body: list[Line] = []
    for line in lines:
        if line.text.startswith("%"):
            return body
        if _RANGE.search(line.text.partition("#")[0]):
            raise fault(line.number, f"A range cannot stand inside the block that opens on line {opening.number}.")
        if _says_something(line):
            body.append(line)
    raise fault(opening.number, "This block is never closed. End it with a line that holds only %.")


def _says_something(line: Line) -> bool:
    if not line.text or line.text.startswith(_COMMENT_MARKS):
        return False
    if len(line.text) > MAX_ODE_LINE:
        raise fault(line.number, f"This line is longer than the limit of {MAX_ODE_LINE:,} characters.")
    return True


def _title(comment: str) -> str:
    words = " ".join(comment.strip('#%"/;*=- \t').split())
    return words[:MAX_LABEL] if words.isprintable() and any(map(str.isalpha, words)) else ""


def _span(first: str, last: str) -> range:
    step = 1 if int(first) <= int(last) else -1
    return range(int(first), int(last) + step, step)


def _indexed(text: str, j: int | None) -> str:
    """Brackets of any other form stay, and the formula that holds them is refused if it is needed."""

    def number(match: re.Match[str]) -> str:
        operation, operand, plain = match.groups()
        if plain or j is None:
            return str(int(plain)) if plain else match[0]
        return str(j * int(operand) if operation == "*" else j + int(f"{operation}{operand}" if operation else 0))

    return _INDEX.sub(number, text) if "[" in text else text
