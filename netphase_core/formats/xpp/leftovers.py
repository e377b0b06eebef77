"""Text that follows a statement and is no part of it, which must not vanish unseen."""

import re

from netphase_core.formats.xpp.source import Source, fault, quoted


def check_percents(source: Source, percents: list[tuple[int, str, str]]) -> None:
    """XPPAUT stops at any % in a formula. Words that cannot be a divisor are let through as a comment."""
    known = {"t", "pi", *source.names, *(name for each in source.names.values() for name in each.arguments)}
    for line, formula, rest in percents:
        words = re.match(r"%*\s*([^\W\d]\w*+)(?!\s*[(\[])(\s+\w)?", rest)
        if not (formula[-1:].isspace() and words and (words[2] or words[1].lower() not in known)):
            message = f"XPPAUT has no operator %, as in {quoted(f'{formula[-12:]}%{rest}')}."
            raise fault(line, f"{message} Write a remainder as mod(a,b), and start a comment with #.")
        source.note(line, f"{quoted(f'%{rest}')} is taken for a comment. XPPAUT would stop at it.", "%")


def note_dropped(source: Source, line: int, text: str, after: str) -> None:
    """XPPAUT reads nothing past a backslash, a closing brace or the range that opens a block."""
    if (text := text.strip(" \t;,\\")) and not text.startswith(("#", "%")):
        source.note(line, f"{quoted(text)} follows {after}, and is not read, as in XPPAUT.", after)
