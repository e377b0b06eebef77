"""The one exception that netphase raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from netphase_core.arrays import Floats

Kind = Literal["input", "equilibrium", "divergence", "aperiodic", "neutral", "infeasible", "unresolved", "limit"]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What the network did, thinned for plotting."""

    times: Floats
    states: Floats  # (times, variables)
    variables: tuple[str, ...]


class NetphaseError(Exception):
    """A refusal. The message names the place and the cause, and says what to try."""

    def __init__(
        self,
        kind: Kind,
        message: str,
        *,
        trajectory: Trajectory | None = None,
        details: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(message)
        self.kind: Kind = kind
        self.message = message
        self.trajectory = trajectory
        self.details = details or {}  # plain JSON values: key, line, column, least_power

    def __reduce__(self) -> tuple[Any, ...]:
        # The default would lose the kind on its way out of a user's process pool.
        return type(self), (self.kind, self.message), self.__dict__


@contextmanager
def suppress_refusal(*kinds: Kind) -> Iterator[None]:
    """Leaves the block on a refusal of these kinds. Any other goes on."""
    try:
        yield
    except NetphaseError as error:
        if error.kind not in kinds:
            raise
