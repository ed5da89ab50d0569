"""The estimators that integrate or simulate. Numba is imported when the first of them computes."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from ..engine.contract import Argument, Interval, Output, Setting
from ..engine.estimator import estimator
from ..numerics.allotment import Allotment
from ..numerics.availability import fast_or_plain
from ..theory import simulation
from ..theory.arrays import Array, sliced
from ..theory.criteria import Criteria
from ..theory.sea import Sea
from .common import (
    ACCURACY,
    CONVERGED,
    DURATION,
    HALF_LENGTH,
    HEIGHT,
    MIN_HEIGHT,
    MIN_STEEPNESS,
    OVERTAKING_RATE,
    SAMPLED_SPEED,
    SEED,
    SPATIAL_RATE,
    danger_outputs,
    distribution_outputs,
    rate,
    warned,
    with_risk,
)

_STEEPNESS = Argument(
    "1", "steepness: height / half-length", default=np.geomspace(0.002, 1, 40), sign="non-negative", points=True
)
# The default points of the extrema's density, in m. They are few, because its grid has four axes.
_DISTANCES = np.geomspace(0.25, 400, 14)
_HEIGHTS = np.geomspace(0.02, 25, 14)
_EXTREMA = {
    "crest_distance": Argument("m", "distance back to the crest", default=_DISTANCES, sign="non-negative", points=True),
    "trough_distance": Argument("m", "distance on to the trough", default=_DISTANCES, sign="non-negative", points=True),
    "crest_height": Argument("m", "height of the crest", default=_HEIGHTS, sign="non-negative", points=True),
    "trough_height": Argument("m", "height of the trough", default=-_HEIGHTS[::-1], sign="non-positive", points=True),
}


def _rice(name: str) -> Callable[..., dict[str, Array]]:
    """The function of this name in `numerics.rice`, with its twin in `numerics.slow_path` to fall back on."""

    def import_from(module: str) -> Callable[..., dict[str, Array]]:
        return getattr(import_module(module, __package__), name)

    return fast_or_plain(lambda: import_from("..numerics.rice"), import_from("..numerics.slow_path"))


def _finished(result: dict[str, Array], sea: Sea, speed: Array | None) -> dict[str, Array]:
    return warned(result) | {"rate": rate(sea, speed)}


def _shared_outputs(*speed: str) -> dict[str, Output]:
    return {
        "rate": OVERTAKING_RATE if speed else SPATIAL_RATE,
        "converged": replace(CONVERGED, depends=speed),
    }


def _density_outputs(units: str, of: str) -> dict[str, Output]:
    return {
        "pdf": Output(units, f"probability density of {of}", "waves"),
        "pdf_error": Output(units, "standard error of the density", "error"),
    }


def _height_length_outputs(*speed: str) -> dict[str, Output]:
    means = {
        "mean_height": Output("m", "mean wave height", "waves", depends=speed),
        "mean_half_length": Output("m", "mean half-length", "waves", depends=speed),
    }
    return _density_outputs("1/m^2", "height and half-length") | means | _shared_outputs(*speed)


_GRID: dict[str, Argument | Setting] = {"height": HEIGHT, "half_length": HALF_LENGTH, **ACCURACY}


@estimator(arguments=_GRID, outputs=_height_length_outputs(), cases_per_task=64)
def spatial_height_length(sea: Sea, height: Array, half_length: Array, rtol: float, seed: int) -> dict[str, Array]:
    """The joint density of height and half-length along the heading, by Theorem 7.2."""
    return _finished(_rice("height_length_density")(sea, None, half_length, height, rtol, seed), sea, None)


@estimator(arguments={"speed": SAMPLED_SPEED, **_GRID}, outputs=_height_length_outputs("speed"), cases_per_task=64)
def encountered_height_length(
    sea: Sea, speed: Array, height: Array, half_length: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """The joint density of height and half-length of the waves that overtake the ship, by Theorem 7.4."""
    return _finished(_rice("height_length_density")(sea, speed, half_length, height, rtol, seed), sea, speed)


_EXTREMA_DENSITY = _density_outputs("1/m^4", "the distances and heights of crest and trough")


@estimator(arguments=_EXTREMA | ACCURACY, outputs=_EXTREMA_DENSITY | _shared_outputs(), cases_per_task=64)
def spatial_extrema(sea: Sea, rtol: float, seed: int, **extrema: Array) -> dict[str, Array]:
    """The joint density of the distances and heights of crest and trough along the heading, by (7.7)."""
    return _finished(_rice("extrema_density")(sea, None, *map(extrema.get, _EXTREMA), rtol, seed), sea, None)


@estimator(
    arguments={"speed": SAMPLED_SPEED, **_EXTREMA, **ACCURACY},
    outputs=_EXTREMA_DENSITY | _shared_outputs("speed"),
    cases_per_task=64,
)
def encountered_extrema(sea: Sea, speed: Array, rtol: float, seed: int, **extrema: Array) -> dict[str, Array]:
    """The joint density of the distances and heights of crest and trough of overtaking waves, by (7.12)."""
    return _finished(_rice("extrema_density")(sea, speed, *map(extrema.get, _EXTREMA), rtol, seed), sea, speed)


def _steepness_outputs(*speed: str) -> dict[str, Output]:
    error = {
        "sf_error": Output("1", "standard error of sf and cdf", "error"),
        "pdf_error": Output("1", "standard error of the density", "error"),
    }
    return distribution_outputs("steepness", "1", (*speed, "steepness")) | error | _shared_outputs(*speed)


@estimator(arguments={"steepness": _STEEPNESS, **ACCURACY}, outputs=_steepness_outputs(), cases_per_task=32)
def spatial_steepness(sea: Sea, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    """The distribution of height / half-length along the heading."""
    return _finished(_rice("steepness_distribution")(sea, None, steepness, rtol, seed), sea, None)


@estimator(
    arguments={"speed": SAMPLED_SPEED, "steepness": _STEEPNESS, **ACCURACY},
    outputs=_steepness_outputs("speed"),
    cases_per_task=32,
)
def encountered_steepness(sea: Sea, speed: Array, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    """The distribution of height / half-length of the waves that overtake the ship."""
    return _finished(_rice("steepness_distribution")(sea, speed, steepness, rtol, seed), sea, speed)


@estimator(
    arguments={
        "speed": SAMPLED_SPEED,
        "min_height": MIN_HEIGHT,
        "min_steepness": MIN_STEEPNESS,
        "half_length": Interval("m", "half-length of a dangerous wave", default=(None, None), sign="non-negative"),
        "duration": DURATION,
        **ACCURACY,
    },
    outputs=danger_outputs("overtaking", "speed", "min_height", "min_steepness", "half_length"),
    needs_cutoff=True,
    cases_per_task=2048,
)
def dangerous_waves(
    sea: Sea,
    speed: Array,
    min_height: Array,
    min_steepness: Array,
    half_length: tuple[Array, Array],
    duration: Array,
    rtol: float,
    seed: int,
    allotment: Allotment | None = None,
) -> dict[str, Array]:
    """How often a wave overtakes the ship that is high enough, steep enough and of a dangerous length."""
    region = (*half_length, min_height, min_steepness)
    if allotment:
        return with_risk(_allotted(sea, speed, region, rtol, allotment) | {"rate": rate(sea, speed)}, duration)
    return with_risk(_finished(_rice("region_probability")(sea, speed, region, rtol, seed), sea, speed), duration)


def _allotted(sea: Sea, speed: Array, region: tuple[Array, ...], rtol: float, allotment: Allotment) -> dict[str, Array]:
    """Only what a pool wants, and 0 elsewhere. Each record keeps `rtol`, which also sets the bias of its grids."""
    wanted = allotment.wanted
    is_known = ~np.isnan(sum(region)) & (rate(sea, speed) > 0)
    result = {
        "probability": np.where(is_known, np.zeros(wanted.shape), np.nan),
        "probability_error": np.where(is_known, np.zeros(wanted.shape), np.nan),
        "converged": np.where(is_known, np.ones(wanted.shape), np.nan),
    }

    # The integrals skip a speed that is NaN, so that is given wherever no region is wanted.
    axes_of_region = tuple(axis for axis, size in enumerate(np.broadcast_shapes(sea.shape, speed.shape)) if size == 1)
    speeds = np.where(wanted.any(axis=axes_of_region, keepdims=True), speed, np.nan)
    for index, seed in allotment.records():
        own_region = tuple(sliced(bound, index) for bound in region)
        found = _rice("region_probability")(sea._part(index), sliced(speeds, index), own_region, rtol, seed)
        for name, values in result.items():
            values[index] = np.where(wanted[index], found[name], values[index])
    return result


def _guessed(sea: Sea, speed: Array, **arguments: Any) -> dict[str, Array]:
    """A wave between nearest extrema is part of a whole one, and no higher."""
    from ..numerics.guesses import rough_bound

    criteria = Criteria().at_least(height=arguments["min_height"], steepness=arguments["min_steepness"])
    _, longest = arguments["half_length"]
    criteria = criteria.at_most(half_length=longest)
    return {
        "probability": rough_bound(sea, speed, criteria, np.zeros(()), "astern", "heading"),
        "rate": rate(sea, speed),
    }


dangerous_waves = replace(dangerous_waves, guess=_guessed)


def _sample(units: str, long_name: str) -> Output:
    return Output(units, long_name, "drop", dim=("wave", "waves"))


@estimator(
    arguments={
        "speed": replace(SAMPLED_SPEED, default=None),
        "waves": Setting(10_000, "number of waves to count", minimum=1, maximum=10_000_000),
        "seed": SEED,
    },
    outputs={
        "slope": _sample("1", "slope at the wave centre"),
        "velocity": _sample("m/s", "wave velocity along the heading"),
        "height": _sample("m", HEIGHT.long_name),
        "half_length": _sample("m", HALF_LENGTH.long_name),
        **{name: _sample("m", argument.long_name) for name, argument in _EXTREMA.items()},
        "rate": Output("1/s", "counted rate of waves", "time", units_without=("speed", "1/m")),
        "converged": Output("1", "1 where all waves were found, 0 where the work limit came first", "all"),
    },
    cases_per_task=4,
)
def simulate(sea: Sea, speed: Array | None, waves: int, seed: int) -> dict[str, Array]:
    """Waves counted in a simulated sea, with no Rice formula: along the heading, or overtaking if speed is given."""
    return warned(simulation.simulate(sea, speed, waves, seed))
