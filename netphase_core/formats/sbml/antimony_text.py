"""Antimony text -> SBML, through the optional `antimony` package."""

import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from netphase_core.formats.sbml.refusals import fault
from netphase_core.study.limits import check_limit

MAX_CHARACTERS = 1_000_000
SECONDS = 30

_MODEL = re.compile(r"^[ \t]*+(model|module)[ \t]++\*?[ \t]*+\w++[ \t]*+(\(|$|//|#)", re.MULTILINE)
_END = re.compile(r"\bend\b")
_REACTION = re.compile(r"^[\w $:+.\t]*+[-=]>[\w $+.\t]*+;[ \t]*+[\w(-]", re.MULTILINE)
_VALUE = re.compile(r"\w[ \t]*+=[ \t]*+[\d.]")
_IMPORT = re.compile(r"(?<![A-Za-z_])import(?![A-Za-z0-9_])", re.IGNORECASE)
_DISGUISE = "_kept_from_antimony"


def is_antimony(head: str, suffix: str) -> bool:
    if suffix in (".ant", ".antimony"):
        return bool(head)
    if suffix in (".ode", ".toml", ".json") or head.startswith(("<", "{")):
        return False
    if _MODEL.search(head) and _END.search(head):
        return True
    return bool(_REACTION.search(head) and _VALUE.search(head)) and "{" not in head  # a graph in DOT has arrows too


def to_sbml(text: str) -> bytes:
    check_limit(len(text), MAX_CHARACTERS, "characters of Antimony")
    if found := re.search(r'(?:^|;)[ \t]*+import[ \t]*+"', text, re.MULTILINE):
        message = "Antimony's 'import' would read another file, which netphase never does. Paste that model in."
        raise fault(text.count("\n", 0, found.start()) + 1, message)
    if find_spec("antimony") is None:
        raise fault(0, "Reading Antimony needs an extra: pip install 'netphase[antimony]'. Or save the model as SBML.")
    # However the word is hidden among comments and quotes, the library never sees it.
    text = _IMPORT.sub(rf"\g<0>{_DISGUISE}", text)
    # The library can crash, or run for ever on modules that nest, and it keeps every model in global state.
    command = [sys.executable, "-P", str(Path(__file__).with_name("antimony_process.py"))]
    try:
        result = subprocess.run(command, input=f"{text}\n".encode(), capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise fault(0, f"Antimony did not finish reading this model in {SECONDS} s.") from None
    output = result.stdout.replace(_DISGUISE.encode(), b"")
    if result.returncode == 0:
        return output
    cause = " ".join(output.decode(errors="replace").split())[:400] or "It is too large or too deeply nested."
    raise fault(0, f"Antimony cannot read this model. {cause}")
