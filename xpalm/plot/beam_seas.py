"""Hatching the beam seas of a figure, where they only look safe."""

from typing import Any

import numpy as np

from ..answers.beam_seas import BEAM_SECTOR

_STYLE: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.25", "hatch": "xx", "linewidth": 1}
_WHY = (
    "the heading runs along the crests,\nso waves measured along it look long and low, and too few count.\n"
    'Use encountered_waves with along="wave".'
)


def _sectors(direction: float | None) -> tuple[list[tuple[float, float]], str]:
    """From and to in degrees, and the words for the legend. Without a direction, any heading may be beam-on."""
    if direction is None:
        return [(0.0, 360.0)], f"Any heading may be beam-on. There {_WHY}"
    beams = ((direction - 90) % 360, (direction + 90) % 360)
    return [(beam - BEAM_SECTOR, beam + BEAM_SECTOR) for beam in beams], f"Beam seas: NOT safe. Here {_WHY}"


def hatch_on_wheel(wheel: Any, direction: float | None) -> None:
    (sectors, words), radii = _sectors(direction), wheel.get_ylim()
    for ends in sectors:
        wheel.fill_between(np.deg2rad(np.linspace(*ends, 91)), *radii, **_STYLE)
    wheel.fill([], [], label=words, **_STYLE)
    wheel.set_ylim(radii)


def hatch_on_axis(ax: Any, direction: float | None) -> None:
    """Where the headings lie along x."""
    (sectors, words), view = _sectors(direction), ax.get_xlim()
    for first, last in sectors:
        for turn in (-360, 0, 360):
            ax.axvspan(first + turn, last + turn, **_STYLE | {"edgecolor": "0.7"})
    ax.fill([], [], label=words, **_STYLE | {"edgecolor": "0.7"})
    ax.set_xlim(view)
