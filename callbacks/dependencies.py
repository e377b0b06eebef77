"""Several of Dash's Inputs, States or Outputs at once."""

from dash import Input, Output, State


def inputs(*stores: str) -> dict[str, Input | State]:
    return {store: Input(store, "data") for store in stores}


def states(*stores: str) -> dict[str, Input | State]:
    return {store: State(store, "data") for store in stores}


def children(*ids: str) -> list[Output]:
    return [Output(each, "children") for each in ids]


def plots(*names: str) -> list[Output]:
    return [Output(f"{name}-plot", "figure") for name in names]
