"""Basins, tongues, sweeps and pairs: the numbers behind their plots, and their rows in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netphase_core.arrays import Numbers
from netphase_core.digits import held
from netphase_core.tables.data import Block, Table
from netphase_core.tables.summary import Rows

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import Basins, Pair, Sweep, Tongue

_OUTCOMES = ("locked", "other ratio", "trapped", "slipping", "rhythm lost", "undecided")
LASTS = "The rhythm is stable over the whole range."
_SAME_PHASE = 0.03  # rad


def _outcomes(outcomes: Numbers) -> Block:
    """A column of 0 and 1 for each outcome, so that the file needs no key."""
    return Block(
        "outcome", (outcomes.reshape(-1, 1) == _OUTCOMES) * 1.0, [name.replace(" ", "_") for name in _OUTCOMES]
    )


def basins(result: Basins) -> Table:
    ends = {"start": result.starts, "predicted": result.predicted, "simulated": result.simulated}
    paths = {name: getattr(result, name) for name in ("periods", "predicted_paths", "simulated_paths")}
    blocks = [*map(Block, ends, ends.values()), _outcomes(np.array(result.outcomes))]
    return Table([*blocks, Block("uncertainty", result.uncertainty)], paths, result.notes)


def tongue(result: Tongue) -> Table:
    """A row for each point."""
    low, high = result.wedges[0].edges(result.powers[:, None])
    columns = {
        "detuning": result.detunings,
        "frequency": result.frequencies,
        "power": result.powers[:, None],
        "predicted_low": low,
        "predicted_high": high,
        "predicted": result.predicted * 1.0,
        "rotation": result.rotation,
        "phase": result.phase,
    }
    blocks = [Block(name, np.broadcast_to(values, result.phase.shape).ravel()) for name, values in columns.items()]
    facts = {"ratio": np.array(result.ratio), "trusted_power": result.trusted_power or np.nan}
    blocks += [_outcomes(result.outcomes), Block("uncertainty", result.uncertainty.ravel())]
    return Table(blocks, facts, result.notes)  # type: ignore[arg-type]


def sweep(result: Sweep) -> Table:
    modes = [f"exponent_{k + 1}" for k in range(result.exponents.shape[1])]
    blocks = [Block("value", result.values, [result.parameter]), Block("period", result.periods)]
    facts = {"theta": result.theta, "psf": result.psf, "endings": np.array([end.value for end in result.endings])}
    facts["ending_uncertainties"] = np.array([end.uncertainty for end in result.endings])
    blocks += [Block("exponents", result.exponents, modes)] * bool(modes)
    blocks += [Block("period_uncertainty", result.period_uncertainties)]
    labels = [f"{mode}_uncertainty" for mode in modes]
    blocks += [Block("exponent_uncertainties", result.exponent_uncertainties, labels)] * bool(modes)
    return Table(blocks, facts, (*(ending.message for ending in result.endings), *result.notes))


def sweep_psf(result: Sweep, variable: str) -> Table:
    """A row for each phase, and a column for each value."""
    psf = result.psf[:, :, result.variables.index(variable)].T
    labels = [f"psf_{variable} at {result.parameter} = {value:.10g}" for value in result.values]
    return Table([Block("theta", result.theta), Block("psf", psf, labels)], {"values": result.values})


def pair(result: Pair) -> Table:
    curves = {name: getattr(result, name) for name in ("phi", "h12", "h21", "drift")}
    runs = basins(result.basins)
    facts = {"strength": result.strength, **runs.facts, **{block.name: block.values for block in runs.blocks[:3]}}
    return Table(list(map(Block, curves, curves.values())), facts, result.notes)


def ends(result: Basins, slope_uncertainty: Sequence[float] = ()) -> Rows:
    """A row for each place where starts end, in either model."""

    def gap(a: Numbers | float, b: Numbers | float) -> Numbers:
        return np.asarray(np.abs(np.angle(np.exp(1j * (np.asarray(a) - b)))))

    def angle(phase: float, uncertainty: float = 0.0) -> str:
        decimals = int(np.clip(-np.log10(uncertainty + 1e-9), 1, 4))
        return f"{round(phase, decimals) + 0.0:.{decimals}f}"

    def shared(phase: float, here: Numbers) -> str:
        """Where those starts end, to the decimals on which they agree."""
        offsets = np.angle(np.exp(1j * (result.simulated[here] - phase)))
        return angle(phase + offsets.mean(), max(np.ptp(offsets) / 2, result.uncertainty[here].max()))

    rows = [["end", "predicted phase", "stability", "basin", "starts predicted", "starts simulated", "simulated phase"]]
    points, simulated = result.fixed_points, result.simulated.copy()
    stable = np.array([point.phase for point in points if point.stable])
    nearest = gap(simulated[:, None], stable).min(axis=1, initial=0.3) + 1e-12
    for k, point in enumerate(points):
        if point.stable:
            share = (points[(k + 1) % len(points)].phase - points[k - 1].phase) / (2 * np.pi) % 1 or 1.0
            here = gap(simulated, point.phase) <= nearest
            stability = held(-point.slope, slope_uncertainty[k] if slope_uncertainty else 0, 4)
            counts = [
                str(int((result.predicted == point.phase).sum())),
                str(int(here.sum())),
                shared(point.phase, here) if here.any() else "-",
            ]
            rows.append(["locked", angle(point.phase), stability, f"{share:.0%}", *counts])
            simulated[here] = np.nan
    while np.isfinite(simulated).any():
        here = gap(simulated, phase := float(np.nanmin(simulated))) < _SAME_PHASE
        rows.append(["locked, not as predicted", "-", "-", "-", "0", str(int(here.sum())), shared(phase, here)])
        simulated[here] = np.nan
    counted, slips = Counter[str](result.outcomes), int(np.isnan(result.predicted).sum())
    for name in _OUTCOMES[1:]:
        if (expected := slips * (name == "slipping")) or counted[name]:
            rows.append([name, "-", "-", "-", str(expected), str(counted[name]), "-"])
    return rows


def agreement(result: Basins) -> str:
    return f"{result.agrees.sum()} of {len(result.starts)} starts end as predicted."


def tally(result: Tongue) -> str:
    counted = Counter(result.outcomes.ravel().tolist())
    found = ", ".join(f"{counted[name]} {name}" for name in _OUTCOMES if counted[name])
    predicted = f"The reduction predicts that {result.predicted.sum()} of {result.outcomes.size} points lock."
    return predicted + (f" The full network: {found}." if found else "")
