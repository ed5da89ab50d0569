"""The estimators that follow from the spectral moments alone."""

import numpy as np

from ..engine.contract import SPEED, Argument, Output
from ..engine.estimator import estimator
from ..numerics.closed_forms import overtaking_rate as fast_overtaking_rate
from ..theory import rates
from ..theory.arrays import Array
from ..theory.sea import Sea
from ..theory.slope import SlopeLaw
from ..theory.velocity import velocity_law
from .common import OVERTAKING_RATE, SPATIAL_RATE, distribution_outputs, rate

_SLOPE = Argument("1", "slope at the wave centre", default=np.append(-np.geomspace(1, 1e-4, 120), 0), points=True)
_VELOCITY = Argument("m/s", "wave velocity along the heading", default=np.linspace(-50, 50, 401), points=True)
_GIVEN_SLOPE = Argument("1", "given slope at the wave centre", default=None, sign="negative")
_QUANTILE = Argument(
    "1", "quantile", default=np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99]), sign="probability", points=True
)
_MOMENTS = {
    "hs": Output("m", "significant wave height", "rms"),
    "lambda00": Output("m^2", "variance of the elevation", "time"),
    "lambda20": Output("1", "variance of the slope along the heading", "time"),
    "lambda11": Output("m/s", "covariance of the slope and the vertical velocity", "time"),
    "lambda02": Output("m^2/s^2", "variance of the vertical velocity", "time"),
    "lambda40": Output("1/m^2", "variance of the curvature along the heading", "time"),
}


@estimator(outputs=_MOMENTS)
def moments(sea: Sea) -> dict[str, Array]:
    """Significant wave height and the spectral moments along the heading."""
    return {name: getattr(sea, name) for name in _MOMENTS}


@estimator(
    arguments={"speed": SPEED, "level": Argument("m", "crossed level above the mean surface", default=0.0)},
    outputs={"rate": Output("1/s", OVERTAKING_RATE.long_name, "time")},
)
def overtaking_rate(sea: Sea, speed: Array, level: Array) -> dict[str, Array]:
    """How many waves overtake the ship per second, by (7.13)."""
    return {"rate": fast_overtaking_rate(sea, speed, level, sea._room.get("rate"))}


def _slope_outputs(*speed: str) -> dict[str, Output]:
    return distribution_outputs("slope", "1", (*speed, "slope")) | {
        "slope_quantile": Output("1", "quantile of the slope", "drop", depends=(*speed, "quantile")),
        "mean_slope": Output("1", "mean slope", "waves", depends=speed),
        "rate": OVERTAKING_RATE if speed else SPATIAL_RATE,
    }


def _slope(law: SlopeLaw, slope: Array, quantile: Array) -> dict[str, Array]:
    return law.at(slope)._asdict() | {"slope_quantile": law.quantile(quantile), "mean_slope": law.mean()}


@estimator(arguments={"slope": _SLOPE, "quantile": _QUANTILE}, outputs=_slope_outputs())
def spatial_slope(sea: Sea, slope: Array, quantile: Array) -> dict[str, Array]:
    """The slope at wave centres along the heading, by Theorem 6.1."""
    return _slope(SlopeLaw.spatial(sea), slope, quantile) | {"rate": rate(sea, None)}


@estimator(arguments={"speed": SPEED, "slope": _SLOPE, "quantile": _QUANTILE}, outputs=_slope_outputs("speed"))
def encountered_slope(sea: Sea, speed: Array, slope: Array, quantile: Array) -> dict[str, Array]:
    """The slope of the waves that overtake the ship, by Theorem 6.2."""
    return _slope(SlopeLaw.encountered(sea, speed), slope, quantile) | {"rate": rate(sea, speed)}


_VELOCITY_ARGUMENTS = {"velocity": _VELOCITY, "quantile": _QUANTILE, "given_slope": _GIVEN_SLOPE}


def _velocity_outputs(*speed: str) -> dict[str, Output]:
    case = (*speed, "given_slope")
    return distribution_outputs("velocity", "s/m", (*case, "velocity"), "slope_pdf") | {
        "velocity_quantile": Output("m/s", "quantile of the velocity", "drop", depends=(*case, "quantile")),
        "slope_pdf": Output("1", "probability density of the given slope", "waves", depends=case, needs="given_slope"),
        "rate": OVERTAKING_RATE if speed else SPATIAL_RATE,
    }


def _velocity(sea: Sea, speed: Array | None, velocity: Array, quantile: Array, slope: Array | None) -> dict[str, Array]:
    law = velocity_law(sea, speed, slope)
    result = law.at(velocity)._asdict() | {"velocity_quantile": law.quantile(quantile), "rate": rate(sea, speed)}
    if slope is not None:
        result["slope_pdf"] = (
            (SlopeLaw.spatial(sea) if speed is None else SlopeLaw.encountered(sea, speed)).at(slope).pdf
        )
    return result


@estimator(
    arguments=_VELOCITY_ARGUMENTS,
    outputs=_velocity_outputs()
    | {"mean_velocity": Output("m/s", "mean velocity", "waves", depends=("given_slope",), given="slope_pdf")},
)
def spatial_velocity(sea: Sea, velocity: Array, quantile: Array, given_slope: Array | None) -> dict[str, Array]:
    """The velocity of wave centres along the heading, by (4.2)."""
    mean = rates.velocity_centre_and_spread(sea)[0]
    return _velocity(sea, None, velocity, quantile, given_slope) | {"mean_velocity": mean}


@estimator(arguments={"speed": SPEED, **_VELOCITY_ARGUMENTS}, outputs=_velocity_outputs("speed"))
def encountered_velocity(
    sea: Sea, speed: Array, velocity: Array, quantile: Array, given_slope: Array | None
) -> dict[str, Array]:
    """The velocity, through the water, of the waves that overtake the ship."""
    return _velocity(sea, speed, velocity, quantile, given_slope)
