"""The experiment that the PSF predicts."""

import numpy as np

from netphase_core.integrate.curve import wrap
from netphase_core.progress import Progress
from netphase_core.reduction.asymptotic import locate
from netphase_core.reduction.result import Reduction


def kick(reduction: Reduction, column: int, theta: float, size: float, progress: Progress | None = None) -> float:
    """The full network's lasting phase shift, in (-pi, pi], when one variable jumps by `size` at phase `theta`."""
    start, (moved, factors) = reduction.inner.orbit(theta), reduction.inner.pushes(np.array([column]))
    state = start.copy()
    state[moved] += size * factors
    return float(wrap(locate(reduction, state, None, progress, start)[0] - theta))
