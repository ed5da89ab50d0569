"""`ship_motions`, `ship_hazards` and `operability`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm import Argument, Output

from .convention import Array
from .opening import open_rao
from .responses import Response, responses
from .weights import RESPONSES, SPEED_SLACK

_SHIP: dict[str, Any] = {
    "rao": xpalm.Table(open_rao, "file with the ship's RAOs"),
    "speed": xpalm.SPEED,
    "x": Argument("m", "distance forward of the RAOs' origin", default=0.0),
    "y": Argument("m", "distance to port of the RAOs' origin", default=0.0),
}
_HULL: dict[str, Any] = {
    "freeboard": Argument("m", "height of the deck above the calm water", default=None, sign="positive"),
    "draught": Argument("m", "depth of the bottom below the calm water", default=None, sign="positive"),
    "slam_velocity": Argument("m/s", "least speed of re-entry that is a slam", default=None, sign="non-negative"),
}
_UNITS = dict(zip(RESPONSES, ["m"] * 3 + ["degree"] * 3 + ["m/s^2", "m"], strict=True))
_POINT = ("speed", "x", "y")
# Each limit: its units, what it limits, and the arguments that it needs.
_LIMITS = {
    "roll": ("degree", "standard deviation of the roll", ()),
    "acceleration": ("m/s^2", "standard deviation of the vertical acceleration", ()),
    "green_water": ("1/s", "rate of green water", ("freeboard",)),
    "slamming": ("1/s", "rate of slamming", ("draught", "slam_velocity")),
}


def _check_speed(arguments: Mapping[str, Any]) -> None:
    known, speed = arguments["rao"].speed.values, np.asarray(arguments.get("speed", np.nan))
    if (outside := speed[(speed < known[0] - SPEED_SLACK) | (speed > known[-1] + SPEED_SLACK)]).size:
        raise xpalm.ArgumentError(
            f"speed holds {outside[0]:.4g} m/s, and the RAOs run from {known[0]:.4g} to {known[-1]:.4g} m/s. They are "
            "not extrapolated: keep within them, or compute more."
        )


def _hazards(
    relative: Response, freeboard: Array | None, draught: Array | None, slam_velocity: Array | None
) -> dict[str, Array]:
    rates = {} if freeboard is None else {"green_water": relative.upcrossings(freeboard)}
    if draught is not None and slam_velocity is not None:
        rates["slamming"] = relative.upcrossings(draught, slam_velocity)
    return rates


def _check_hazards(arguments: Mapping[str, Any]) -> None:
    _check_speed(arguments)
    given = {name for name in _HULL if arguments.get(name, True) is not None}
    if not given or len(given & {"draught", "slam_velocity"}) == 1:
        raise xpalm.ArgumentError(
            "Give freeboard for green water, or both draught and slam_velocity for slamming. Ochi takes 0.093 "
            "√(gL) m/s."
        )


def _check_limits(arguments: Mapping[str, Any]) -> None:
    _check_speed(arguments)
    limited = [name for name in _LIMITS if arguments.get(f"max_{name}", True) is not None]
    if not limited:
        raise xpalm.ArgumentError(f"Give at least one limit: {', '.join(f'max_{name}' for name in _LIMITS)}.")
    for name in limited:
        if absent := [need for need in _LIMITS[name][2] if arguments.get(need, True) is None]:
            raise xpalm.ArgumentError(f"max_{name} needs {' and '.join(absent)}.")


@xpalm.estimator(
    contract=1,
    arguments=_SHIP,
    outputs={
        name: Output(units, f"standard deviation of the {name.replace('_', ' ')}", "rms")
        for name, units in _UNITS.items()
    }
    | {
        f"{name}_period": Output("s", f"mean encounter period of the {name.replace('_', ' ')}", "drop")
        for name in _UNITS
    },
    check=_check_speed,
)
def ship_motions(sea: xpalm.Sea, rao: xr.DataArray, speed: Array, x: Array, y: Array) -> dict[str, Array]:
    """The standard deviations and mean periods of a ship's six motions, and of the motions at a point on it."""
    found = responses(sea, rao, speed, x, y)
    deviations = {
        name: np.sqrt(r.variance) * (180 / np.pi if _UNITS[name] == "degree" else 1) for name, r in found.items()
    }
    return deviations | {f"{name}_period": response.period for name, response in found.items()}


def _hazard_outputs(name: str) -> dict[str, Output]:
    words, needs = name.replace("_", " "), _LIMITS[name][2]
    return {
        f"{name}_rate": Output("1/s", f"rate of {words}", "time", depends=(*_POINT, *needs), needs=needs[0]),
        f"{name}_risk": Output(
            "1",
            f"chance of {words}",
            "risk",
            depends=(*_POINT, *needs, "duration"),
            needs=needs[0],
            given=f"{name}_rate",
        ),
    }


@xpalm.estimator(
    contract=1,
    arguments={
        **_SHIP,
        **_HULL,
        "duration": Argument("s", "duration that the risk is for", default="1 h", sign="non-negative"),
    },
    outputs=_hazard_outputs("green_water") | _hazard_outputs("slamming"),
    check=_check_hazards,
)
def ship_hazards(
    sea: xpalm.Sea, rao: xr.DataArray, speed: Array, x: Array, y: Array, duration: Array, **hull: Any
) -> dict[str, Array]:
    """How often green water comes on deck at a point, and how often the bottom there slams."""
    rates = _hazards(responses(sea, rao, speed, x, y)["relative_motion"], **hull)
    return {f"{name}_rate": rate for name, rate in rates.items()} | {
        f"{name}_risk": -np.expm1(-rate * duration) for name, rate in rates.items()
    }


@xpalm.estimator(
    contract=1,
    arguments={
        **_SHIP,
        **{
            f"max_{name}": Argument(units, f"highest {what}", default=None, sign="non-negative")
            for name, (units, what, _) in _LIMITS.items()
        },
        **_HULL,
    },
    outputs={"exceeded": Output("1", "share of the time that a limit is exceeded", "time")}
    | {
        f"{name}_exceeded": Output(
            "1",
            f"share of the time that the {what} is too high",
            "time",
            depends=(*_POINT, f"max_{name}", *needs),
            needs=f"max_{name}",
        )
        for name, (_, what, needs) in _LIMITS.items()
    },
    check=_check_limits,
)
def operability(sea: xpalm.Sea, rao: xr.DataArray, speed: Array, x: Array, y: Array, **given: Any) -> dict[str, Array]:
    """Where limits on roll, acceleration, green water or slamming are exceeded. Pooled, that is a share of time."""
    found = responses(sea, rao, speed, x, y)
    values = {
        "roll": np.rad2deg(np.sqrt(found["roll"].variance)),
        "acceleration": np.sqrt(found["vertical_acceleration"].variance),
    }
    values |= _hazards(found["relative_motion"], **{name: given[name] for name in _HULL})
    limits = {name: given[f"max_{name}"] for name in _LIMITS if given[f"max_{name}"] is not None}
    flags = {f"{name}_exceeded": np.heaviside(values[name] - limit, 0) for name, limit in limits.items()}
    return flags | {"exceeded": np.max(np.broadcast_arrays(*flags.values()), axis=0)}
