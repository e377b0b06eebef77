"""The paper's ten locking experiments. All else about each is in its preset."""

from dataclasses import dataclass, replace

from netphase_core.formats.load import load
from netphase_core.study.schema import Study


@dataclass(frozen=True)
class Experiment:
    preset: str
    elements: tuple[int, ...]
    power: float
    periods: int
    figure: int  # its number in the paper

    @property
    def key(self) -> str:
        return f"{self.preset}-{len(self.elements)}-{self.power:g}"

    @property
    def title(self) -> str:
        driven = ("elements " if len(self.elements) > 1 else "element ") + ", ".join(map(str, self.elements))
        return f"{self.preset.capitalize()} network, {driven}, P = {self.power:g}"

    def study(self) -> Study:
        study = load(self.preset)
        forcing = replace(study.forcing, elements=self.elements, power=self.power, periods=self.periods)
        return replace(study, forcing=forcing)


EXPERIMENTS = (
    Experiment("ring", (1,), 0.0005, 200, 5),
    Experiment("ring", (1,), 0.01, 100, 5),
    Experiment("ring", (1,), 0.05, 60, 5),
    Experiment("ring", (1, 2, 3), 0.001, 100, 6),
    Experiment("ring", (1, 2, 3), 0.01, 60, 6),
    Experiment("ring", (1, 2, 3), 0.05, 60, 6),
    Experiment("random", (1,), 5e-5, 50, 7),
    Experiment("random", (1,), 5e-4, 50, 7),
    Experiment("random", (1, 2, 3), 1e-5, 50, 8),
    Experiment("random", (1, 2, 3), 5e-4, 50, 8),
)
