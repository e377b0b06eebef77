"""The table of design methods. Read it where it is used, and ask an entry what it needs: never test its name."""

from netphase_core.control.methods import custom, feedback, global_, penalty, phase, sinusoid
from netphase_core.control.methods.method import Method
from netphase_core.errors import NetphaseError

TABLE: dict[str, Method] = {
    method.name: method
    for method in (
        sinusoid.METHOD,
        phase.METHOD,
        penalty.METHOD,
        feedback.METHOD,
        global_.METHOD,
        custom.METHOD,
    )
}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in TABLE:
        raise NetphaseError("input", f"There is no method {name!r}. The methods are {', '.join(TABLE)}.")
    return TABLE[name]


def method_of(label: str) -> Method:
    """For a waveform or a run. One that a user has relabelled is their own input."""
    return TABLE.get(label, custom.METHOD)


def default_methods() -> tuple[str, ...]:
    return tuple(name for name, method in TABLE.items() if method.default)
