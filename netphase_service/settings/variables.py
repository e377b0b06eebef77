"""Which environment variables are meant for netphase. pydantic-settings would pass over a misspelt one in silence."""

import difflib
import re
from collections.abc import Collection, Mapping

from netphase_core.errors import NetphaseError

PREFIX = "NETPHASE_"


def our_variables(environment: Mapping[str, str]) -> dict[str, str]:
    """Those that begin with the prefix, or with a slip for it. An empty one counts as unset."""
    return {name: text for name, text in environment.items() if text and _ending(name) and not _is_injected(name, text)}


def check_spelling(variable: str, settings: Collection[str]) -> None:
    """Refuse a slip for a setting. A name that is far from all may be another program's."""
    if variable.startswith(PREFIX) and variable.removeprefix(PREFIX) in settings:
        return
    name = re.sub(r"^PASS.*|^PWD?$|.*PASSW.*", "PASSWORD", _ending(variable))  # the one whose loss would go unseen
    if meant := difflib.get_close_matches(name, settings, n=1, cutoff=0.7):
        raise NetphaseError("input", f"{variable} is not a setting. Did you mean {PREFIX}{meant[0]}?")


def _ending(variable: str) -> str:
    """The letters after the prefix, which may itself have one letter missing, added or out of place."""
    letters = re.sub(r"[\W_]", "", variable.upper())
    likeness, length = max((difflib.SequenceMatcher(None, letters[:n], "NETPHASE").ratio(), n) for n in (7, 8, 9))
    return letters[length:] if likeness >= 7 / 8 else ""


def _is_injected(variable: str, text: str) -> bool:
    """Kubernetes and Docker's links describe each neighbour, which may be called netphase or netphase-scheduler."""
    return bool(
        re.search(r"_SERVICE_(HOST$|PORT(_|$))|_PORT_[0-9]+_(TCP|UDP|SCTP)(_|$)|_ENV_", variable)
        or (variable.endswith("_PORT") and re.fullmatch(r"(tcp|udp|sctp)://\S+:[0-9]+", text))
        or (variable.endswith("_NAME") and text.startswith("/"))
    )
