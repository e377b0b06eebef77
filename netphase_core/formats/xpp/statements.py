"""Sorts the lines of an .ode file into declarations."""

import math
import re
from dataclasses import replace
from itertools import chain

from netphase_core.formats.disk import Beside
from netphase_core.formats.xpp.lines import statements
from netphase_core.formats.xpp.old_style import modernised
from netphase_core.formats.xpp.source import (
    MARKOV,
    NUMBER,
    Declaration,
    Line,
    Role,
    Source,
    fault,
    items,
    not_an_ode,
    quoted,
)

_NAME = r"(?P<name>[^\s=/'(),#!@]+)"
_FORMS = {
    "state": re.compile(rf"{_NAME}\s*'\s*="),
    "derivative": re.compile(rf"d{_NAME}\s*/\s*(?:d\w*|t)\s*'?\s*=", re.IGNORECASE),
    "map": re.compile(rf"{_NAME}\(\s*t\s*\+\s*1\s*\)\s*=", re.IGNORECASE),
    "initial": re.compile(rf"{_NAME}\s*\(\s*0\s*\)\s*="),
    "function": re.compile(rf"{_NAME}\s*\((?P<arguments>[^()=]*)\)\s*="),
    "derived": re.compile(rf"!\s*{_NAME}\s*="),
    "fixed": re.compile(rf"{_NAME}\s*="),
}
_COMMAND = re.compile(r"([^\s=/'(]+)(?:\s+(.*))?", re.DOTALL)
_NAMED = re.compile(r"([^\s=]+)\s*=?(.*)", re.DOTALL)
_INTEGRAL = re.compile(r"\bint[{\[]", re.IGNORECASE)
# XPPAUT knows a command by its first letters.
_REFUSED = {"v": "an integral equation", "ex": "compiled code"}
_IGNORED = ("b", "o")  # boundary conditions, `only` and `options`


def read_source(text: str, beside: Beside | None = None) -> Source:
    source = Source(beside)
    reader = _Reader(source)
    lines = statements(text, source)
    if first := next(lines, None):
        count = re.fullmatch(r"[1-9][0-9]{0,5}(\s[^=]*)?", first[0].text)
        if count and (first[0].number == 1 or not count[1]):
            lines = ((line, False) for line in modernised(first[0], (line for line, _ in lines)))
        else:
            lines = chain([first], lines)
    for line, takes_formula in lines:
        if not reader.read(line, takes_formula):
            break
    reader.finish()
    return source


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.method = Line(0, "")
        # Declared only if nothing else takes the name: prose may look like a command, and XPPAUT reads comments.
        self.tentative: list[Declaration] = []
        self.percents: list[tuple[int, str, str]] = []  # a line, and its formula before and after a %

    def read(self, line: Line, takes_formula: bool) -> bool:
        """False once the file is done."""
        if line.text.startswith("@"):
            self.options(line)
        elif line.text.startswith("{") or re.match(r"0\s*=", line.text):
            pass  # a Markov table's row, or an algebraic condition, whose variable is refused where it is used
        elif found := next(((form, m) for form, pattern in _FORMS.items() if (m := pattern.match(line.text))), None):
            self.definition(line, *found, takes_formula)
        elif command := _COMMAND.fullmatch(line.text):
            return self.command(Line(line.number, command[2] or ""), command[1])
        elif re.match(r"[^\s=]+''", line.text):
            raise fault(line.number, "Write a second-order equation as two of first order: x'=y and y'=...")
        else:
            message = f"{quoted(line.text)} is neither an equation nor a declaration."
            raise fault(line.number, f"{message} To continue the line above, end that one with a backslash.")
        return True

    def definition(self, line: Line, form: str, match: re.Match[str], takes_formula: bool) -> None:
        name, text = match["name"], line.text[match.end() :]
        is_value = form == "initial" and not takes_formula
        formula = _values(text)[0].strip() if is_value else self.formula(line.number, text)
        if form == "map":
            raise not_an_ode(line.number, quoted(f"{name}(t+1)"), "a map")
        if form == "initial" and takes_formula:
            self.source.initial_formulas.append(Declaration(name, "state", line.number, formula))
        elif is_value:
            self.source.initial.append(self.valued(name, formula, line.number))
        elif form == "function":
            arguments = tuple(argument.strip().lower() for argument in match["arguments"].split(","))
            if arguments == ("t",) and _INTEGRAL.search(formula):
                raise not_an_ode(line.number, quoted(f"{name}(t)"), "an integral equation")
            if len(set(arguments)) < len(arguments) or "" in arguments:
                raise fault(line.number, f"Each argument of {quoted(name)} needs a name of its own.")
            self.source.declare(Declaration(name, "function", line.number, formula, arguments=arguments))
        else:
            role: Role = "fixed" if form == "fixed" else "derived" if form == "derived" else "state"
            self.source.declare(Declaration(name, role, line.number, formula))
            self.source.slots += [name.lower()] if role == "derived" else []

    def formula(self, line: int, text: str) -> str:
        """Without its comment. Whether a % starts one is known only when all the names are."""
        formula, percent, rest = text.partition("#")[0].partition("%")
        if percent:
            self.percents.append((line, formula, rest))
        return formula.strip()

    def command(self, rest: Line, word: str) -> bool:
        start = word.lower()
        if start.startswith("d"):
            if not "done".startswith(start[:4]):
                self.source.skipped[rest.number] = f"XPPAUT takes {quoted(word)} for 'done', and reads no further."
            return False
        if start.startswith(("p", "n")):
            self.parameters(rest)
        elif start.startswith("i"):
            for name, value in items(_values(rest.text)[0]):
                self.source.initial.append(self.valued(name.removesuffix("(0)"), value, rest.number))
        elif start.startswith("au"):
            name, _, formula = rest.text.partition("=")
            formula = self.formula(rest.number, formula)
            self.source.outputs.append(Declaration(name.strip(), "fixed", rest.number, formula))
        elif start.startswith("g") and ("{" in rest.text or start.startswith("glob")):
            self.source.resets.append(rest)
        elif start.startswith("se"):
            self.source.sets.append(rest)
        elif what := _REFUSED.get(start[:1]) or _REFUSED.get(start[:2]):
            if "=" in rest.text or "{" in rest.text:  # anything else is prose that lacks its comment mark
                raise not_an_ode(rest.number, quoted(word), what)
        elif start.startswith("w"):
            self.tentative += [Declaration(name, "noise", rest.number) for name, _ in items(rest.text)]
            self.source.slots += [name.lower() for name, _ in items(rest.text)]
        elif start.startswith(("ma", "ta", "sp", "so")) and (named := _NAMED.fullmatch(rest.text)):
            self.tentative.append(_named(start[:2], named[1], named[2], rest.number))
        elif not start.startswith(_IGNORED) and (rest.text or start != "end"):
            self.source.skipped[rest.number] = f"{quoted(f'{word} {rest.text}')} is skipped, as in XPPAUT."
        return True

    def parameters(self, line: Line) -> None:
        self.source.slots += [name.lower() for name, _ in items(line.text)]
        listed, *comment = _values(line.text)
        if bare := re.search(r"(?<![^\s,;])([^\s,;=]++)\s*+=\s*+(?:[,;]|$)", listed):
            self.source.note(line.number, f"{quoted(bare[1])} has nothing after its '=', and counts as 0.")
        for name, value in items(listed):
            if value or name.isidentifier():
                self.source.declare(self.valued(name, value, line.number))
            else:  # the rest of `a=0,5` or `a=1 / 3`
                remark = f"{quoted(name)} is not part of any value: a value ends at a comma or a space."
                self.source.note(line.number, f"{remark} Write one plain number, with a decimal point.")
        # XPPAUT reads on through a comment here.
        for name, value in items("".join(comment)):
            if name.isidentifier() and NUMBER.fullmatch(value) and math.isfinite(float(value)):
                self.tentative.append(Declaration(name, "parameter", line.number, value=float(value)))

    def valued(self, name: str, text: str, line: int) -> Declaration:
        return Declaration(name, "parameter", line, value=self.source.number(name, text, line))

    def options(self, line: Line) -> None:
        for name, value in items(line.text[1:].partition("#")[0]):
            option = name.lower()
            if option.startswith("meth"):
                self.method = Line(line.number, value)
            elif option == "t0":
                self.source.start_time = self.source.number(name, value, line.number)
            elif option.startswith("fold"):
                self.source.folded.append(value.lower())
            elif option.startswith("tor_per"):
                self.source.fold_period = self.source.number(name, value, line.number)
                if not 1e-100 < self.source.fold_period < 1e100:
                    raise fault(line.number, f"'tor_per' must be a positive number, not {quoted(value)}.")

    def finish(self) -> None:
        if self.method.text.lower().startswith(("d", "0")):
            raise not_an_ode(self.method.number, f"With {quoted(f'meth={self.method.text}')} the model", "a map")
        for declaration in self.tentative:
            self.source.names.setdefault(declaration.name.lower(), declaration)
        _check_percents(self.source, self.percents)
        for start in self.source.initial:
            if (found := self.source.names.get(start.name.lower())) and found.text == MARKOV:
                self.source.names[start.name.lower()] = replace(found, value=start.value)


def _check_percents(source: Source, percents: list[tuple[int, str, str]]) -> None:
    """XPPAUT stops at any % in a formula. Words that cannot be a divisor are let through as a comment."""
    known = {"t", "pi", *source.names, *(name for each in source.names.values() for name in each.arguments)}
    for line, formula, rest in percents:
        words = re.match(r"%*\s*([^\W\d]\w*+)(?!\s*[(\[])(\s+\w)?", rest)
        if not (formula[-1:].isspace() and words and (words[2] or words[1].lower() not in known)):
            message = f"XPPAUT has no operator %, as in {quoted(f'{formula[-12:]}%{rest}')}."
            raise fault(line, f"{message} Write a remainder as mod(a,b), and start a comment with #.")
        source.note(line, f"{quoted(f'%{rest}')} is taken for a comment. XPPAUT would stop at it.", "%")


def _values(text: str) -> list[str]:
    """A list of values, and any comment. The % of 5%2 stays in its value, which then gets a note."""
    return re.split(r"#|(?<!\S)%|%(?![0-9(.])", text, maxsplit=1)


def _named(command: str, name: str, text: str, line: int) -> Declaration:
    """What `markov`, `solve`, `table` or `special` declares, by the command's first two letters."""
    if command == "ma":
        return Declaration(name, "parameter", line, MARKOV)
    if command == "so":
        return Declaration(name, "unsupported", line, "an algebraic equation")
    return Declaration(name, "table" if command == "ta" else "special", line, text.partition("#")[0].strip())
