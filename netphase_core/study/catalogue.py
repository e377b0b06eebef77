"""The presets: ordinary study files that come with netphase."""

from pathlib import Path

PRESETS = {
    "ring": "A pulse travels round a ring of ten excitable FitzHugh-Nagumo cells.",
    "ring-two-pulses": "The same ring from another start: two pulses chase each other.",
    "random": "Seven excitable and three oscillating cells, linked at random.",
    "half-centre": "Two cells that inhibit each other take turns, as in the circuits that pace walking.",
    "gamma": "Excitatory and inhibitory neurons fire in turn, about forty times a second.",
    "circadian": "Ten unlike clock cells agree on one day; light reaches six of them.",
    "spiking": "A spike is passed round a ring of six integrate-and-fire cells.",
}


def preset_path(name: str) -> Path:
    return Path(__file__).parent / "presets" / f"{name}.toml"
