"""Locked states, as rows to read and as data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from netphase_core.tables.data import Block, Table
from netphase_core.tables.summary import Rows, number
from netphase_service.exports.tables import SAMPLES, grid

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import LockedState


def locked_rows(states: Mapping[str, LockedState]) -> Rows:
    return [["locked state of", "mean error (rad)", "error at whole periods (rad)", "true stability"]] + [
        [method, number(state.mean_error, 3), number(state.whole_period_error, 3), number(state.stability)]
        for method, state in states.items()
    ]


def locked_table(states: Mapping[str, LockedState], samples: int = SAMPLES) -> Table:
    psi = grid(samples, len(states))
    errors = [Block(f"error_{method}", state.error_at(psi)) for method, state in states.items()]
    facts = {
        f"{name}_{method}": value
        for method, state in states.items()
        for name, value in (("mean_error", state.mean_error), ("true_stability", state.stability))
    }
    return Table([Block("psi", psi), *errors], facts)
