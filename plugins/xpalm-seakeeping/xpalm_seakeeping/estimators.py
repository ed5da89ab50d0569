"""`ship_motions` and `ship_hazards`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import xpalm
from xpalm import Output

from . import figures
from .arguments import CAVEATS, DURATION, HEIGHT, HULL, JOINING, NEEDS, ON_DECK, PLACED, SHIP, check_speed
from .convention import Array
from .responses import responses, risk_of

_UNITS = {
    **dict.fromkeys(["surge", "sway", "heave"], "m"),
    **dict.fromkeys(["roll", "pitch", "yaw"], "degree"),
    "vertical_acceleration": "m/s^2",
    "relative_motion": "m",
    "lateral_acceleration": "m/s^2",
}


@xpalm.estimator(
    contract=1,
    arguments=SHIP | ON_DECK | HEIGHT | JOINING,
    outputs={
        name: Output(units, f"standard deviation of the {name.replace('_', ' ')}", "rms")
        for name, units in _UNITS.items()
    }
    | {
        f"{name}_period": Output("s", f"mean encounter period of the {name.replace('_', ' ')}", "drop")
        for name in _UNITS
    },
    check=check_speed,
    headline=("roll", "pitch", "heave", "vertical_acceleration", "lateral_acceleration", "relative_motion"),
    caveats=CAVEATS,
)
def ship_motions(sea: xpalm.Sea, **given: Any) -> dict[str, Array]:
    """The standard deviations and mean periods of a ship's six motions, and of the motions at a point on it."""
    found = responses(sea, tuple(_UNITS), given)
    deviations = {
        name: np.rad2deg(own.deviation) if _UNITS[name] == "degree" else own.deviation for name, own in found.items()
    }
    return deviations | {f"{name}_period": own.period for name, own in found.items()}


def _check_hazards(arguments: Mapping[str, Any]) -> None:
    check_speed(arguments)
    given = {name for name in HULL if arguments.get(name, True) is not None}
    if not given or len(given & {"draught", "slam_velocity"}) == 1:
        raise xpalm.ArgumentError(
            "Give freeboard for green water, or both draught and slam_velocity for slamming. Ochi takes 0.093 "
            "√(gL) m/s."
        )


def _hazard_outputs(name: str) -> dict[str, Output]:
    words, needs = name.replace("_", " "), NEEDS[name]
    return {
        f"{name}_rate": Output("1/s", f"rate of {words}", "time", depends=(*PLACED, *needs), needs=needs[0]),
        f"{name}_risk": Output(
            "1",
            f"chance of {words}",
            "risk",
            depends=(*PLACED, *needs, "duration"),
            needs=needs[0],
            given=f"{name}_rate",
        ),
    }


@xpalm.estimator(
    contract=1,
    arguments=SHIP | ON_DECK | HULL | {"duration": DURATION} | HEIGHT | JOINING,
    outputs=_hazard_outputs("green_water") | _hazard_outputs("slamming"),
    check=_check_hazards,
    figure=figures.of_hazards,
    caveats=CAVEATS,
)
def ship_hazards(sea: xpalm.Sea, duration: Array, **given: Any) -> dict[str, Array]:
    """How often green water comes on deck at a point, and how often the bottom there slams."""
    relative = responses(sea, ("relative_motion",), given)["relative_motion"]
    found = {}
    for name, needs in NEEDS.items():
        if given[needs[0]] is not None:
            found[f"{name}_rate"] = rate = relative.upcrossings(*(given[need] for need in needs))
            found[f"{name}_risk"] = risk_of(rate, duration)
    return found
