"""Text that follows a statement and is no part of it, which must not vanish unseen."""

import re

from netphase_core.formats.xpp.source import Source, fault, quoted


def check_percent(source: Source, line: int, formula: str, rest: str) -> None:
    """XPPAUT stops at any % in a formula. Words that cannot be a divisor are let through as a comment."""
    words = re.match(r"%*\s*([^\W\d]\w*+)(?!\s*[(\[])(\s+\w)?", rest)
    if not (formula[-1:].isspace() and words and (words[2] or not _is_known(source, words[1].lower()))):
        message = f"XPPAUT has no operator %, as in {quoted(f'{formula[-12:]}%{rest}')}."
        raise fault(line, f"{message} Write a remainder as mod(a,b), and start a comment with #.")
    source.note(line, f"{quoted(f'%{rest}')} is taken for a comment. XPPAUT would stop at it.", "%")


def _is_known(source: Source, name: str) -> bool:
    return name in ("t", "pi") or name in source.names or any(name in each.arguments for each in source.names.values())


def note_dropped(source: Source, line: int, text: str, after: str) -> None:
    """XPPAUT reads nothing past a backslash, a closing brace or the range that opens a block."""
    if (text := text.strip(" \t;,\\")) and not text.startswith(("#", "%")):
        source.note(line, f"{quoted(text)} follows {after}, and is not read, as in XPPAUT.", after)
