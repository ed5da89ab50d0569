"""Declarations that several estimators share. Default axes are fixed, so that results stay lazy and comparable."""

import warnings
from dataclasses import replace

import numpy as np

from ..engine.contract import AN_HOUR, SPEED, Argument, Output, Setting
from ..errors import PalmWarning
from ..theory.arrays import Array
from ..theory.rates import overtaking_rate, spatial_rate
from ..theory.sea import Sea

# The waves that overtake in head seas are tiny, so both axes reach far down, in wider steps.
_HEIGHTS = np.append(np.geomspace(1e-5, 0.01, 24, endpoint=False), np.geomspace(0.01, 50, 76))
_LENGTHS = np.append(np.geomspace(0.05, 1, 30, endpoint=False), np.geomspace(1, 1000, 130))

SAMPLED_SPEED = replace(SPEED, maximum=200.0)  # the work of sampling grows with the speed
SPATIAL_RATE = Output("1/m", "wave centres per metre along the heading", "time", depends=())
OVERTAKING_RATE = Output("1/s", "rate of overtaking waves", "time", depends=("speed",))
HEIGHT = Argument("m", "wave height", default=_HEIGHTS, sign="non-negative", points=True)
HALF_LENGTH = Argument("m", "half-length", default=_LENGTHS, sign="non-negative", points=True)
MIN_HEIGHT = Argument("m", "least height of a dangerous wave", default=0.0, sign="non-negative")
MIN_STEEPNESS = Argument("1", "least steepness of a dangerous wave", default=0.0, sign="non-negative")
DURATION = Argument("s", "duration that the risk is for", default=AN_HOUR, sign="non-negative")
SEED = Setting(0, "seed of the random numbers", minimum=0, maximum=2**63 - 1)
ACCURACY = {"rtol": Setting(0.01, "accuracy aimed for", minimum=1e-4, maximum=0.5), "seed": SEED}
CONVERGED = Output("1", "1 where rtol is met, 0 where the work limit came first", "all")


def rate(sea: Sea, speed: Array | None) -> Array:
    return spatial_rate(sea) if speed is None else overtaking_rate(sea, speed)


def distribution_outputs(of: str, per: str, depends: tuple[str, ...], given: str | None = None) -> dict[str, Output]:
    return {
        "cdf": Output("1", f"share of waves with a lower {of}", "waves", depends=depends, given=given),
        "sf": Output("1", f"share of waves with a higher {of}", "waves", depends=depends, given=given),
        "pdf": Output(per, f"probability density of the {of}", "waves", depends=depends, given=given),
    }


def danger_outputs(waves: str, *depends: str) -> dict[str, Output]:
    return {
        "probability": Output("1", f"share of {waves} waves that are dangerous", "waves", depends=depends),
        "probability_error": Output("1", "standard error of the probability", "error", depends=depends),
        "dangerous_rate": Output("1/s", "rate of dangerous waves", "time", depends=depends),
        "risk": Output("1", "chance of at least one dangerous wave", "risk"),
        "rate": replace(OVERTAKING_RATE, long_name=f"rate of {waves} waves"),
        "converged": replace(CONVERGED, depends=depends),
    }


def with_risk(result: dict[str, Array], duration: Array) -> dict[str, Array]:
    """In the Poisson approximation. A calm has no probability, but its rate is 0."""
    dangerous_rate = np.where(result["rate"] == 0, 0.0, result["rate"] * result["probability"])
    return result | {"dangerous_rate": dangerous_rate, "risk": -np.expm1(-dangerous_rate * duration)}


def warned(result: dict[str, Array]) -> dict[str, Array]:
    if np.any(result["converged"] == 0):
        message = "The work limit was reached before the accuracy asked for. `converged` is 0 where this happened."
        warnings.warn(message, PalmWarning, stacklevel=2)
    return result
