"""A study's numbers as XPPAUT's parameters, with its time and its noise."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from netphase_core.formats.xpp.export.levels import cannot_hold
from netphase_core.formats.xpp.export.printer import Text, digits, literal
from netphase_core.formats.xpp.export.sets import Place
from netphase_core.study.schema import PerElement
from netphase_core.study.system import TIME

if TYPE_CHECKING:
    from netphase_core.formats.xpp.export.writer import Writer

MOST_PARAMETERS = 280  # with the Wiener processes; a little below what XPPAUT 6.11 was seen to load


def of_element(value: PerElement, k: int) -> float:
    return value if isinstance(value, int | float) else value[k]


class Values:
    def __init__(self, writer: "Writer") -> None:
        self.writer = writer
        self.parameters: list[str] = []
        self.wieners: list[str] = []
        self.shared: dict[tuple[int, str], Text] = {}  # coupling, name
        self.scales: list[Text] = []
        self.spelt: dict[Place, str] = {}  # what a set may change
        self.start_time = 0.0

    def declare(self, sets: Mapping[str, dict[Place, float] | None]) -> None:
        """Parameters that many elements share come first."""
        writer, groups = self.writer, self.writer.study.groups
        self._noise()
        self._time()
        listed = []
        for g, group in enumerate(groups):
            owner = f" of {group.name}" if len(groups) > 1 else ""
            for name, value in group.parameters.items():
                if (g, 0, name) in writer.meanings:  # the time, or one that a reset sets
                    continue
                places = [(g, k, name) for k in range(group.size)]
                split = any(len({each.get(place) for place in places}) > 1 for each in sets.values() if each)
                if isinstance(value, int | float) and not split:
                    writer.meanings |= dict.fromkeys(places, self._parameter(name, "", value, owner, [*places]))
                else:
                    listed += [(g, k, name, of_element(value, k)) for k in range(group.size)]
        for c, coupling in enumerate(writer.study.couplings):
            owner = f" of coupling {c + 1}"
            self.scales.append(self._parameter("scale", "", coupling.scale, owner, [(c, "coupling", "")]))
            for name, value in coupling.parameters.items():
                self.shared[c, name] = self._parameter(name, "", value, owner, [(c, "coupling", name)])
        for g, k, name, each in listed:
            writer.meanings[g, k, name] = self._parameter(name, writer.suffix(g, k), each, "", [(g, k, name)])

    def _parameter(self, wanted: str, suffix: str, value: float, owner: str, places: list[Place]) -> Text:
        """Once XPPAUT's table is full, values are written into the formulas."""
        if len(self.parameters) + len(self.wieners) == MOST_PARAMETERS:
            return literal(value)
        name = self.writer.name(wanted, suffix, owner)
        self.parameters.append(f"{name}={digits(value)}")
        self.spelt |= dict.fromkeys(places, name)
        return Text(name)

    def _time(self) -> None:
        """XPPAUT has one clock. An element whose `t` starts elsewhere gets an offset."""
        writer = self.writer
        starts = {
            (g, k, TIME): of_element(writer.study.groups[g].parameters.get(TIME, 0.0), k)
            for g, k in writer.elements()
            if TIME in writer.system.groups[g].parameters
        }
        self.start_time = next(iter(starts.values()), 0.0)
        for place, start in starts.items():
            if start == self.start_time:
                writer.meanings[place], self.spelt[place] = Text(TIME), "t0"
            else:
                writer.meanings[place] = writer.printer.apply("+", Text(TIME), literal(start - self.start_time))

    def _noise(self) -> None:
        writer = self.writer
        for g, k in writer.elements():
            for name, sigmas in writer.study.groups[g].noise.items():
                if sigma := of_element(sigmas, k):
                    self.wieners.append(writer.names.fresh(f"w{name}", writer.suffix(g, k)))
                    writer.incoming[g, k, name].append(writer.printer.total([(sigma, Text(self.wieners[-1]))]))
        if len(self.wieners) > MOST_PARAMETERS:
            raise cannot_hold(f"noise on more than {MOST_PARAMETERS} variables")
