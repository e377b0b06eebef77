"""Phases for long runs, where relaxing every state would cost far more than the run does."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.curve import wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction

_PROJECTED = 0.05  # of the cycle's diameter: this near, a projection is good enough for counting turns


class PhaseEstimator:
    """Its phases are rough, but vary smoothly with the state, so they show exactly when a run repeats."""

    def __init__(self, reduction: Reduction, monitor: Monitor) -> None:
        self.locator = Locator(reduction, None, 1e-2, monitor)
        self._near, self._misled = _PROJECTED, False

    def __call__(self, states: Floats) -> Floats:
        if not len(states) or not np.isfinite(states).all():
            return np.full(len(states), np.nan)
        theta, gaps = self.locator.project(states)
        distances = np.nan_to_num(np.abs(gaps / self.locator.units).max(axis=1), nan=np.inf)
        # Project as far out as that has proved good.
        if self._near < distances.max() < 0.5 and not self._misled:
            k = int(distances.argmax())
            self._misled = not abs(wrap(self.locator(states[k : k + 1])[0][0] - theta[k])) < 0.3
            self._near = self._near if self._misled else 1.3 * distances[k]
        if (far := (distances > self._near) | ~self.locator.is_clear(theta)).any():
            theta[far] = self.locator(states[far])[0]
        return theta

    def returns(self, states: Floats) -> bool:
        """Whether they would come back to the rhythm, which a projection from afar takes for granted."""
        return self._near == _PROJECTED or bool(np.isfinite(self.locator(states)[0]).all())

    def compared(self, states: Floats) -> Floats:
        """Themselves, and their offsets from the cycle: a cell that fires just then is seen now before, now after."""
        return np.reshape(np.stack([states, self.locator.project(states)[1]]) / self.locator.units, (2, -1))
