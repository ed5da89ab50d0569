"""The arguments that the estimators share, and their checks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import xpalm
from xpalm import Argument

from .interpolation import SPEED_SLACK
from .opening import open_rao

SHIP: dict[str, Any] = {"rao": xpalm.Table(open_rao, "file with the ship's RAOs"), "speed": xpalm.SPEED}
ON_DECK: dict[str, Any] = {
    "x": Argument("m", "distance forward of the RAOs' origin", default=0.0),
    "y": Argument("m", "distance to port of the RAOs' origin", default=0.0),
}
HEIGHT: dict[str, Any] = {"z": Argument("m", "height above the RAOs' origin", default=0.0)}
JOINING: dict[str, Any] = {
    "between_headings": xpalm.Setting("straight", "how the RAOs' headings are joined", choices=("straight", "smooth"))
}
HULL: dict[str, Any] = {
    "freeboard": Argument("m", "height of the deck above the calm water", default=None, sign="positive"),
    "draught": Argument("m", "depth of the bottom below the calm water", default=None, sign="positive"),
    "slam_velocity": Argument("m/s", "least speed of re-entry that is a slam", default=None, sign="non-negative"),
}
DURATION = Argument("s", "duration that the risk is for", default="1 h", sign="non-negative")
PLACED = ("speed", "x", "y", "z")
NEEDS = {"green_water": ("freeboard",), "slamming": ("draught", "slam_velocity")}
CAVEATS = (
    "The ship's responses are linear, and only as good as its RAOs. The roll depends on the damping that they were "
    "computed with.",
    "Parametric roll, surf-riding, broaching and the ship's own bow wave are left out.",
)


def check_speed(arguments: Mapping[str, Any]) -> None:
    known, speed = arguments["rao"].speed.values, np.asarray(arguments.get("speed", np.nan))
    if (outside := speed[(speed < known[0] - SPEED_SLACK) | (speed > known[-1] + SPEED_SLACK)]).size:
        raise xpalm.ArgumentError(
            f"speed holds {outside[0]:.4g} m/s, and the RAOs run from {known[0]:.4g} to {known[-1]:.4g} m/s. They are "
            "not extrapolated: keep within them, or compute more."
        )
