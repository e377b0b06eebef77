"""Rankings and locked states, as rows to read and as data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from netphase_core.study.labels import label_of
from netphase_core.tables.data import Block, Table
from netphase_core.tables.summary import Rows, elements, number
from netphase_service.exports.tables import SAMPLES, grid

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import LockedState, Ranking


def ranking_rows(ranking: Ranking, most: int) -> Rows:
    best = ranking.ranking[0].stability
    return [["rank", "elements", "stability", "of the best"]] + [
        [
            str(place),
            elements(ranking.labels, choice.elements),
            number(choice.stability),
            f"{choice.stability / best:.1%}",
        ]
        for place, choice in enumerate(ranking.ranking[:most], 1)
    ]


def choices(ranking: Ranking, most: int | None = None) -> list[dict[str, object]]:
    """The best sets as JSON."""
    return [
        {**asdict(choice), "labels": [label_of(ranking.labels, element) for element in choice.elements]}
        for choice in ranking.ranking[:most]
    ]


def ranking_table(ranking: Ranking) -> Table:
    sets = np.array([choice.elements for choice in ranking.ranking])
    places = range(1, sets.shape[1] + 1)
    blocks = [
        Block("rank", np.arange(1, len(sets) + 1)),
        Block("stability", np.array([choice.stability for choice in ranking.ranking])),
        Block("elements", sets, [f"element_{k}" for k in places]),
    ]
    if ranking.labels:
        names = np.array([[label_of(ranking.labels, element) for element in row] for row in sets.tolist()])
        blocks.append(Block("element_labels", names, [f"label_{k}" for k in places]))
    facts = {"merit": ranking.merit, "exact": np.array(int(ranking.exact)), "power": np.array(ranking.forcing.power)}
    return Table(blocks, facts, ranking.notes, ranking.labels)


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
