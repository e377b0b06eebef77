"""Runs that events bring to a halt: they slide along a switch, or their resets pile up."""

from netphase_core.integrate.kernels.steps import PAUSED, PILED_UP, SLIDING
from netphase_core.integrate.switchboard import Event

_STREAK = 8  # flips in a row, each sooner than the last
_SHRUNK = 1e-5


class Chatter:
    """Watches the time that each switch takes to flip there and back."""

    def __init__(self) -> None:
        # For each switch: its last two times, the span that ended at each, the streak, and the span that began it.
        self._seen: dict[int, tuple[float, float, float, float, int, float]] = {}
        self._last_reset = -1.0

    def status(self, event: Event, time: float, step: float) -> int:
        """PAUSED if the run may go on. `time` counts through all of a stepper's runs."""
        self._last_reset = time if event.after is not event.before else self._last_reset
        for switch in event.crossed.tolist():
            older, last, older_span, span, streak, first = self._seen.get(switch, (0.0, 0.0, 0.0, 0.0, 0, 0.0))
            new = time - older
            stuck = new <= 1e-10 * step + 1e-14 * time
            streak = streak + 1 if stuck or new < 0.999 * older_span else 0
            first = new if streak <= 3 else first  # the first few may hold a long silence
            self._seen[switch] = last, time, span, new, streak, first
            if streak >= _STREAK and (stuck or new < _SHRUNK * first):
                return PILED_UP if self._last_reset >= older or not stuck else SLIDING
        return PAUSED


def explain(status: int, name: str) -> str:
    if status == SLIDING:
        return (
            f"The solution is sliding along a switch on {name}: the field on each side points into the other, so the "
            "equations do not say how it goes on. Smooth the step, such as (1 + tanh(x/0.01))/2 for heav(x)."
        )
    return (
        f"Events on {name} pile up: they come ever faster, and time cannot pass the point where they gather. "
        "Make each reset move the state well away from its condition, or add a refractory period."
    )
