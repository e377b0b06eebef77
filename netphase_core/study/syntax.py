"""TOML or JSON text -> a study's document."""

import json
import re
import tomllib
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_core.study.fields import quoted

MAX_NESTING = 20

# Unclosed strings match too, so that no stretch of text is scanned twice.
_STRING = r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|\'\'\'(?:[^']|'(?!''))*+'{0,5}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?'''
_TEXT = re.compile(rf"{_STRING}|\#[^\n]*", re.DOTALL)
_SLIPS = re.compile(
    rf"""{_STRING}|\#[^\n]*
    |[“„](?P<quoted>[^“”„"\n]*+)[”“]
    |(?P<minus>[−–])
    |(?P<space>[^\S\n\t ]|\u200b)
    |(?P<point>(?<![\w."'])\.(?=[0-9])|(?<=[0-9])\.(?![\w"']))
    |(?P<key>[^\W\d][\w\u0300-\u036f]*+)(?P<assigned>(?=[ \t]*+=))?""",
    re.DOTALL | re.VERBOSE,
)


def read_toml(text: str) -> dict[str, Any]:
    _check_nesting(text)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_SLIPS.sub(_mended, text))
    except ValueError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.DOTALL)
        if found is None:
            raise NetphaseError("input", f"This is not valid TOML: {str(error)[:200]}.") from None
        raise _invalid("TOML", found[1][:200], text, int(found[2]), int(found[3])) from None


def read_json(text: str) -> Any:
    _check_nesting(text)
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            return json.loads(_SLIPS.sub(_mended, text), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise _invalid("JSON", error.msg, text, error.lineno, error.colno) from None
    except ValueError:
        raise NetphaseError("input", "The JSON holds a number with thousands of digits.") from None


def _mended(match: re.Match[str]) -> str:
    """What people type outside quotes and the formats forbid: δ as a key, −0.3, .5, curly quotes."""
    if match["quoted"] is not None:
        return f'"{match["quoted"]}"'
    if match["assigned"] is not None and not match["key"].isascii():
        return f'"{match["key"]}"'
    if match["point"]:
        return ".0" if match.string[match.start() - 1].isdigit() else "0."
    return "-" if match["minus"] else " " if match["space"] else match[0]


def _check_nesting(text: str) -> None:
    """The parsers recurse on brackets, and take quadratic time on a.long.dotted.key."""
    bare = _TEXT.sub("x", text)
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            break
    if depth > MAX_NESTING or re.search(rf"(?:\.[^.,=\n]*+){{{MAX_NESTING}}}[=\n]", bare + "\n"):
        raise NetphaseError("input", f"Lists or tables are nested more deeply than the limit of {MAX_NESTING} levels.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise NetphaseError("input", f"The key {quoted(key)} is given twice in one table.")
        table[key] = value
    return table


def _advice(language: str, before: str, after: str) -> str:
    """For the usual slips, from the text on either side of the fault."""
    if re.search(r"= *-?\d+,\d", before.rpartition("\n")[2] + after.partition("\n")[0]):
        return " Write decimals with a point."
    if after.startswith("```"):
        return " Remove the lines of backticks around the study."
    if language == "JSON" and after.startswith(("//", "/*", "#")):
        return " JSON has no comments, as TOML does."
    if before.rstrip().endswith(",") and after.startswith(("}", "]")):
        return " Remove the comma before the closing bracket."
    return ""


def _invalid(language: str, cause: str, text: str, line: int, column: int) -> NetphaseError:
    rest = text.split("\n", line - 1)[-1]
    written, at = rest.partition("\n")[0].strip(), len(text) - len(rest) + column - 1
    advice = _advice(language, text[:at], text[at:])
    message = f"line {line}, column {column}: This is not valid {language} ({cause}): {quoted(written)}.{advice}"
    return NetphaseError("input", message, details={"line": line, "column": column})
