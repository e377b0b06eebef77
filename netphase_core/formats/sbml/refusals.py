"""The errors of the SBML reader."""

from collections.abc import Iterable

from netphase_core.errors import NetphaseError
from netphase_core.study.fields import quoted


def fault(line: int, message: str) -> NetphaseError:
    if not line:
        return NetphaseError("input", message)
    return NetphaseError("input", f"line {line}: {message}", details={"line": line})


def unsupported(feature: str, line: int, finding: str) -> NetphaseError:
    """For valid SBML that a study cannot express. `details["feature"]` names the cause."""
    error = fault(line, f"{finding}, and netphase does not support {feature}.")
    error.details["feature"] = feature
    return error


def listed(names: Iterable[str], most: int = 8) -> str:
    words = [quoted(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")
