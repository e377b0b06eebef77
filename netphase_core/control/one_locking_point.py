"""The solver of `global`: the most stable input with one locking point only.

With x = phi - target and the unstable point at x = u, the drift must keep -(Delta + Gamma) / s >= margin, where s is
the sine wave with zeros at 0 and u and slope 1 at 0. For each u that is a convex problem. It has a constraint at every
x, so the worst places of one solution join the constraints of the next.
"""

from dataclasses import dataclass
from math import floor, log, log10, tau

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.convex import Constraint, maximise
from netphase_core.control.gamma import correlate, fixed_points, stability_of
from netphase_core.control.optimum import Goal, Shape, out_of_reach, phase_optimum, sine_optimum
from netphase_core.control.spaces import MOST_HARMONICS, Bounded, Harmonics
from netphase_core.errors import NetphaseError, suppress_refusal
from netphase_core.integrate.curve import Curve, merge

_PRICE = 100.0  # of falling short of the margin: high enough that it happens only where it must
_ROUNDS = 40
_TRIALS = 34  # of places for the unstable point
_SCOUTING = 48  # harmonics, and places carried from one trial to the next, while the unstable point is sought
# Places run from 0 to 1 between the target and the unstable point, and from 1 to 2 on the way back.
_FIRST_PLACES = (np.arange(24) + 0.5) / 12
_CHECKED = np.concatenate([side + (1 - np.cos(np.linspace(0.02, np.pi - 0.02, 3000))) / 2 for side in (0, 1)])


@dataclass(frozen=True, eq=False)
class _Trial:
    unstable: float
    score: float
    margin: float  # that was kept everywhere
    unknowns: Floats


def one_point(goal: Goal, fraction: float, like: Curve | None = None) -> Shape:
    """The margin is `fraction` of the best sine wave's stability. `like` is the solution without the goal's limits."""
    free = phase_optimum(goal)  # refuses if no input at all can lock
    space = Bounded(goal, like) if like is not None and goal.peak else Harmonics(goal)
    notes = []
    try:
        reference = stability_of(goal.z, sine_optimum(goal).curve)
    except NetphaseError:
        scale = float(np.sqrt(goal.power * goal.z.mean_square()))
        reference = _Search(goal, space, scale, 1e3).best().margin
        if reference < 1e-6 * scale:
            raise _impossible(goal) from None
        notes.append("No sine wave can lock here, so the margin is a fraction of the widest that any input can keep.")
    search = _Search(goal, space, reference, fraction)
    if goal.peak is None and search.keeps_margin(free.curve):
        return Shape(free.curve, free.mu, free.nu, tuple(notes))
    found = search.best(like)
    if found.margin < fraction * reference * (1 - 1e-6):
        raise _too_wide(fraction, found.margin / reference) if found.margin > 0 else _impossible(goal)
    curve = space.curve(found.unknowns)
    _verify(goal, curve, found.unstable, fraction * reference)
    if space.share < 0.99:
        notes.append(
            f"The PSF is sharper than the {MOST_HARMONICS} harmonics at most that global uses, which hold "
            f"{space.share:.1%} of the stability of phase. A sharper input could be more stable."
        )
    return Shape(curve, notes=tuple(notes))


def _sine(x: Floats, unstable: float) -> Floats:
    return np.asarray(2 * np.sin(x / 2) * np.sin((unstable - x) / 2) / np.sin(unstable / 2))


class _Search:
    """Margins are in units of `reference` inside it."""

    def __init__(self, goal: Goal, space: Harmonics | Bounded, reference: float, wanted: float) -> None:
        self.goal, self.space, self.reference, self.wanted = goal, space, reference, wanted
        self.worth = float(np.sqrt(goal.power * goal.z.derivative().mean_square()))
        self.places, self.trials = _FIRST_PLACES, 0

    def keeps_margin(self, curve: Curve) -> bool:
        gamma = correlate(self.goal.z, curve)
        unstable = _only_unstable_point(gamma, self.goal.detuning)
        return unstable is not None and bool(self._dips(gamma, unstable)[1].min() >= self.wanted)

    def best(self, like: Curve | None = None) -> _Trial:
        unstable: float | None = np.pi
        if self.goal.detuning:
            coarse = Harmonics(self.goal, _SCOUTING) if isinstance(self.space, Harmonics) else self.space
            near = _only_unstable_point(correlate(self.goal.z, like), self.goal.detuning) if like else None
            unstable = _Search(self.goal, coarse, self.reference, self.wanted).unstable_point(near)
            if unstable is None and coarse is not self.space:
                unstable = self.unstable_point()
            self.trials = _TRIALS - 1
        found = None if unstable is None else self._solve(unstable, 1e-3, _ROUNDS)
        if found is None:
            raise out_of_reach(self.goal, "input with one locking point")
        return found

    def unstable_point(self, near: float | None = None) -> float | None:
        """A scan, unless `near` will do, and then halving, in a coordinate that reaches close to the target."""

        def score(odds: float) -> float:
            with suppress_refusal("unresolved"):  # which happens on the edge of the feasible places
                if found := self._solve(tau / (1 + np.exp(-odds)), 2e-2, 6, spare=2e-2):
                    return found.score
            return -np.inf

        scores = {odds: score(odds) for odds in ([] if near is None else [log(near / (tau - near))])}
        if not max(scores.values(), default=0.0) > 0:
            scores |= {float(odds): score(odds) for odds in range(-6, 7)}
        best = max(scores, key=scores.__getitem__)
        if scores[best] == -np.inf:
            return None
        for step in 0.5 ** np.arange(1, 11 if isinstance(self.space, Harmonics) else 5):
            scores |= {odds: score(odds) for odds in (best - step, best + step)}
            best = max(scores, key=scores.__getitem__)
        return float(tau / (1 + np.exp(-best)))

    def _solve(self, unstable: float, tolerance: float, rounds: int, spare: float = 0.0) -> _Trial | None:
        """`spare` is the fraction by which the input may pass its peak limit."""
        goal, places, found = self.goal, self.places, None
        self.trials += 1
        for done in range(rounds):
            fraction = (self.trials - 1 + done / (done + 4)) / (_TRIALS if goal.detuning else 1)
            goal.monitor.report(min(fraction, 1.0), "Designing global: removing the other locking points")
            # Aiming a little wide leaves room for the dips between the places.
            room = tolerance * 1.3 ** max(0, done - 12)
            if (solution := self._program(unstable, places, self.wanted * (1 + room))) is None:
                return None
            unknowns, aimed = solution
            gamma = self.space.gamma(unknowns)
            dips, depths = self._dips(gamma, unstable)
            score = -self.space.slope @ unknowns / self.worth + _PRICE * (aimed - self.wanted * (1 + room))
            found = _Trial(unstable, float(score), float(depths.min()) * self.reference, unknowns)
            slack = self._margins(gamma, places, unstable) - aimed
            self.places = np.union1d(_FIRST_PLACES, places[np.argsort(slack)[:_SCOUTING]])
            broken = depths < aimed - room / (1 + room) * max(abs(aimed), 1e-6 * self.wanted)
            if not self.space.tighten(unknowns, spare) and not broken.any():
                break
            kept = places if len(places) < 100 else places[slack <= max(np.median(slack), 0.05 * abs(aimed))]
            places = np.union1d(np.union1d(kept, self.places), dips[broken])
        return found

    def _program(self, unstable: float, places: Floats, wanted: float) -> tuple[Floats, float] | None:
        space, (x, nearest) = self.space, _located(places, unstable)
        zeros = space.rows(np.array([0.0, unstable]))
        # Taken from the nearest zero, the quotient stays well posed right up to it.
        margins = (zeros[nearest] - space.rows(x)) / (_sine(x, unstable)[:, None] * self.reference)
        size, gap = np.linalg.norm(zeros[0]), np.sin(unstable / 2)
        rows = np.vstack([-space.slope / self.worth, zeros[0] / size, (zeros[1] - zeros[0]) / (size * gap), margins])
        rows, basis, limits = space.narrowed(rows)
        last = np.eye(1, rows.shape[1] + 1, rows.shape[1])  # picks the margin that is kept
        constraints = [
            Constraint("equal", rows[1:3], np.array([-self.goal.detuning / size, 0.0])),
            Constraint("at most", np.column_stack([-rows[3:], np.ones(len(places))]), 0.0),
            Constraint("at most", last, wanted),
        ]
        found = maximise(np.append(rows[0], _PRICE), [*constraints, *limits], self.goal.monitor)
        return None if found is None else (found[:-1] if basis is None else basis @ found[:-1], float(found[-1]))

    def _margins(self, gamma: Curve, places: Floats, unstable: float) -> Floats:
        x, nearest = _located(places, unstable)
        drift = gamma(x)[..., 0] - gamma([0.0, unstable])[nearest, 0]
        return np.asarray(-drift / (_sine(x, unstable) * self.reference))

    def _dips(self, gamma: Curve, unstable: float) -> tuple[Floats, Floats]:
        """The places of the margin's local minima, and its values there."""
        grid = _CHECKED.reshape(2, -1)
        values = np.pad(self._margins(gamma, grid, unstable), ((0, 0), (1, 1)), constant_values=np.inf)
        side, at = np.nonzero((values[:, 1:-1] <= values[:, :-2]) & (values[:, 1:-1] < values[:, 2:]))
        ends = grid[side, np.maximum(at - 1, 0)], grid[side, np.minimum(at + 1, grid.shape[1] - 1)]
        fine = np.linspace(*ends, 65, axis=1)
        depths = self._margins(gamma, fine, unstable)
        return fine[np.arange(len(fine)), depths.argmin(axis=1)], depths.min(axis=1)


def _only_unstable_point(gamma: Curve, detuning: float) -> float | None:
    unstable = [point.phase % tau for point in fixed_points(gamma, detuning) if not point.stable]
    return unstable[0] if len(unstable) == 1 else None


def _located(places: Floats, unstable: float) -> tuple[Floats, Ints]:
    """Each place's phase from the target, and whether the nearer zero is the unstable one."""
    return np.interp(places, [0, 1, 2], [0, unstable, tau]), (np.abs(places - 1) < 0.5).astype(np.int64)


def _verify(goal: Goal, curve: Curve, unstable: float, margin: float) -> None:
    """On the finished input, at every turning point of what is left of the drift once the margin is taken."""
    gamma = correlate(goal.z, curve)

    def surplus(x: Floats) -> Floats:
        return np.asarray(goal.detuning + gamma(x)[:, 0] + margin * _sine(x, unstable))

    turns = Curve.fit(surplus, merge([np.zeros(1), gamma.breaks]), 1e-6).derivative().crossings()[0]
    short = np.max(surplus(turns) * np.sign(_sine(turns, unstable)), initial=0.0) / np.ptp(gamma.at_gauss())
    if short > 1e-6 or len(fixed_points(gamma, goal.detuning)) != 2:
        raise NetphaseError(
            "unresolved",
            f"The global waveform fails its check: between the solver's points it misses the margin by {short:.1e} "
            "of Gamma's range, or has further fixed points. Try a somewhat different margin.",
        )


def _impossible(goal: Goal) -> NetphaseError:
    cause = "this power leaves too little beyond what the detuning takes, or " if goal.detuning else ""
    return NetphaseError(
        "infeasible",
        f"No input here has one locking point only: {cause}the driven variables' PSF repeats within a period, and "
        "then so does Gamma. Drive other elements" + (", raise the power or lessen the detuning." if cause else "."),
    )


def _too_wide(fraction: float, widest: float) -> NetphaseError:
    digit = 10.0 ** (floor(log10(widest)) - 1)
    widest = float(f"{digit * floor(0.998 * widest / digit):.2g}")
    return NetphaseError(
        "infeasible",
        f"No input of this power keeps the margin {fraction:g} with one locking point. Lower it to {widest:g} or less.",
        details={"widest_margin": widest},
    )
