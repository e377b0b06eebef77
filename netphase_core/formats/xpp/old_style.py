"""XPPAUT's first format, which opens with the number of equations and gives their right-hand sides in order."""

import re
from collections.abc import Iterable, Iterator

from netphase_core.formats.xpp.source import Line, fault, not_an_ode


def modernised(count: Line, lines: Iterable[Line]) -> Iterator[Line]:
    """The same statements as today's format spells them."""
    heads: dict[str, list[str]] = {"v": [], "f": [], "a": []}  # variables, fixed and auxiliary quantities
    sides: list[Line] = []
    for line in lines:
        word, *others = line.text.split(maxsplit=1)
        letter, rest = word[0].lower(), "".join(others)
        if letter == "d":
            break
        if letter in heads:
            names = [item.partition("=")[0] for item in re.findall(r"[^\s,]+", rest)]
            heads[letter] += [{"v": f"{name}'", "f": name, "a": f"aux {name}"}[letter] for name in names]
            if letter == "v":
                yield Line(line.number, f"init {rest}")
        elif letter == "o":
            sides.append(Line(line.number, rest))
        elif letter == "u":
            yield _function(Line(line.number, rest))
        elif letter in "ik":
            raise not_an_ode(line.number, "This line", "an integral equation")
        else:
            yield line
    wanted = [head for group in heads.values() for head in group]
    if not len(heads["v"]) + len(heads["f"]) <= len(sides) or not heads["v"]:
        message = "A file that opens with a number is in XPPAUT's old format, and needs a 'variables' line"
        raise fault(count.number, f"{message} and one 'ode' line for each variable and fixed quantity.")
    for head, side in zip(wanted, sides, strict=False):
        yield Line(side.number, f"{head}={side.text}")


def _function(line: Line) -> Line:
    parts = re.fullmatch(r"(\S+)\s+([1-9])\s+(.*)", line.text)
    if not parts:
        raise fault(line.number, "In XPPAUT's old format a function reads: user NAME COUNT FORMULA.")
    arguments = ",".join(f"arg{k + 1}" for k in range(int(parts[2])))
    return Line(line.number, f"{parts[1]}({arguments})={parts[3]}")
