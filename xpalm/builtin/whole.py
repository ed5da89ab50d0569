"""The estimators of whole waves, which run from one zero crossing to the next."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..engine.contract import AT_REST, Argument, Output, Setting
from ..engine.estimator import estimator
from ..engine.sea import MOST_WAVES, VIEWS, Sea
from ..errors import ArgumentError, PalmWarning
from ..numerics.allotment import Allotment
from ..numerics.availability import fast_or_plain
from ..theory.arrays import Array
from ..theory.crests import skewness_of
from ..theory.dispersion import wavenumber
from ..theory.rates import crossing_rate
from .common import (
    ACCURACY,
    CONVERGED,
    DURATION,
    MIN_HEIGHT,
    OVERTAKING_RATE,
    SAMPLED_SPEED,
    SEED,
    danger_outputs,
    warned,
    with_risk,
)
from .criteria import IN_SPACE, IN_TIME, by_keyword, by_place, criteria_of, limit_over

SKEWNESS = Argument("1", "skewness of the surface", default=None, minimum=-1.0, maximum=1.0)
_SETTINGS = {**ACCURACY, "atol": Setting(1e-9, "error in the probability that is good enough", minimum=0, maximum=1)}
USED_SKEWNESS = Output("1", SKEWNESS.long_name, "time", depends=("skewness",))
_ALONG = "the line that a wave is measured along"


def _check(arguments: Mapping[str, Any]) -> None:
    """Refuses criteria that no wave can meet."""
    _check_lengths(arguments.get("half_length"), arguments.get("wavelength"))

    in_a_row = arguments.get("in_a_row")
    if in_a_row is not None and np.any(in_a_row % 1 > 0):
        raise ArgumentError("in_a_row must be a whole number of waves.")

    if arguments["limit"] is not None:
        _check_range_of_limit(arguments["limit"], arguments)


def _check_lengths(half_length: tuple[Array, Array] | None, wavelength: tuple[Array, Array] | None) -> None:
    if not half_length or not wavelength:
        return
    shortest_half_length, _ = half_length
    _, longest_wavelength = wavelength
    if np.any((shortest_half_length >= longest_wavelength) & (shortest_half_length > 0)):
        raise ArgumentError(
            "No wave meets these criteria: half_length begins at or above the end of wavelength, but crest and trough "
            "both lie within one wavelength. Widen or drop one of them."
        )


def _check_range_of_limit(limit: Any, arguments: Mapping[str, Any]) -> None:
    """A limit is a curve over the wavelength or the period, which may also be bounded by an argument of that name."""
    axis = limit.dims[0]
    if not arguments.get(axis):
        return
    least, most = arguments[axis]
    first, last = limit[axis].values[[0, -1]]
    if np.all((least >= last) | (most <= first)):
        raise ArgumentError(
            f"No wave meets these criteria: {axis} lies outside the limit, which runs from {first:g} to {last:g} "
            f"{limit[axis].units}. Widen or drop one of them."
        )


def _warn_of_a_limit_below_the_sea(sea: Sea, limit: Any) -> None:
    if limit is None or limit.dims != ("wavelength",):
        return
    band_has_waves = sea.variance.sum(axis=-1) > 0
    highest_omega = np.max(np.where(band_has_waves, sea.omega_edges[1:], 0), axis=-1)
    shortest_wave = 2 * np.pi / wavenumber(np.minimum(sea.cutoff, highest_omega), sea.depth)
    end = limit.wavelength.values[-1]
    if np.any((end < shortest_wave) & (highest_omega > 0)):
        warnings.warn(
            f"The limit ends at a wavelength of {end:g} m, below the cutoff and all the waves of the spectrum. "
            "So next to none count. Check its units, and that it is at full scale.",
            PalmWarning,
            stacklevel=2,
        )


def _side_and_line(arguments: Mapping[str, Any]) -> tuple[str, str]:
    """A gauge has neither setting."""
    return arguments.get("side", "both"), arguments.get("along", "time")


def _default_skewness(sea: Sea, allotment: Allotment | None) -> tuple[Array, Array]:
    """To sample with, and to report. In a pool, the second has the right mean but is exact for few of the records."""
    from ..numerics.guesses import rough_skewness

    if allotment is None or np.broadcast_shapes(sea.shape, allotment.surveyed.shape) != sea.shape:
        skewness = skewness_of(sea)
        return skewness, skewness
    skewness = skewness_of(sea, allotment.wanted | (allotment.surveyed > 0))
    rough = rough_skewness(sea)
    return skewness, np.where(allotment.surveyed == 1, skewness, rough + (skewness - rough) * allotment.surveyed)


def _counted(sea: Sea, arguments: Mapping[str, Any], allotment: Allotment | None) -> dict[str, Array]:
    from ..numerics import whole_cases

    _warn_of_a_limit_below_the_sea(sea, arguments["limit"])
    skewness = reported = arguments["skewness"]
    if skewness is None:
        skewness, reported = _default_skewness(sea, allotment)
    criteria = criteria_of(arguments)
    options = whole_cases.Options(*_side_and_line(arguments), arguments["rtol"], arguments["atol"], arguments["seed"])

    def solved_by(solver: whole_cases.Solver) -> Callable[[], dict[str, Array]]:
        return partial(whole_cases.probability, sea, arguments["speed"], criteria, skewness, options, solver, allotment)

    def import_fast() -> Callable[[], dict[str, Array]]:
        from ..numerics.sampler.probabilities import probabilities

        return solved_by(probabilities)

    solve = fast_or_plain(import_fast, solved_by(whole_cases.plain_probabilities))
    result = solve()
    return with_risk(result if allotment else warned(result), arguments["duration"]) | {"skewness": reported}


def _guessed(sea: Sea, **arguments: Any) -> dict[str, Array]:
    """For `pool=`: a cheap guess at each record's probability, which errs on the high side."""
    from ..numerics.guesses import rough_bound

    speed = arguments["speed"]
    side, along = _side_and_line(arguments)
    bound = rough_bound(sea, speed, criteria_of(arguments), arguments["skewness"], side, along)
    return {"probability": bound, "rate": crossing_rate(sea, speed, side)}


@estimator(
    arguments={
        "speed": SAMPLED_SPEED,
        "side": Setting("both", "where the waves that count come from", choices=("both", "astern", "ahead")),
        **by_place(IN_SPACE),
        "duration": DURATION,
        "skewness": SKEWNESS,
        "limit": limit_over("wavelength"),
        "along": Setting("heading", _ALONG, choices=("heading", "wave")),
        **_SETTINGS,
        **by_keyword(IN_SPACE),
    },
    outputs=danger_outputs("encountered", "speed", *IN_SPACE, "skewness") | {"skewness": USED_SKEWNESS},
    cases_per_task=4096,
    check=_check,
)
def encountered_waves(sea: Sea, allotment: Allotment | None = None, **arguments: Any) -> dict[str, Array]:
    """How often a whole wave reaches the ship, from astern or from ahead, that meets all the criteria."""
    return _counted(sea, arguments, allotment)


@estimator(
    arguments={
        "speed": replace(SAMPLED_SPEED, default=AT_REST),
        **by_place(IN_TIME),
        "in_a_row": Argument("1", "number of dangerous waves in a row", default=1, minimum=1, maximum=10),
        "duration": DURATION,
        "skewness": SKEWNESS,
        "limit": limit_over("period"),
        **_SETTINGS,
        **by_keyword(IN_TIME),
    },
    outputs=danger_outputs("recorded", "speed", *IN_TIME, "in_a_row", "skewness") | {"skewness": USED_SKEWNESS},
    cases_per_task=512,
    check=_check,
)
def recorded_waves(sea: Sea, allotment: Allotment | None = None, **arguments: Any) -> dict[str, Array]:
    """How often a gauge on the ship's track records a wave, or several in a row, that meets all the criteria."""
    return _counted(sea, arguments, allotment)


encountered_waves = replace(encountered_waves, guess=_guessed)
recorded_waves = replace(recorded_waves, guess=_guessed)


def _of_each_wave(units: str, long_name: str, along: tuple[str, ...] = VIEWS, is_flag: bool = False) -> Output:
    return Output(units, long_name, "drop", dim=("wave", "waves"), only_if=("along", along), is_flag=is_flag)


_SPATIAL = ("wave", "heading")


@estimator(
    arguments={
        "speed": SAMPLED_SPEED,
        "along": Setting("wave", _ALONG, choices=VIEWS),
        "min_height": replace(MIN_HEIGHT, long_name="least height of the waves in the sample"),
        "waves": Setting(10_000, "number of waves in the sample", minimum=1, maximum=MOST_WAVES),
        "skewness": SKEWNESS,
        "seed": SEED,
    },
    outputs={
        "height": _of_each_wave("m", "wave height"),
        "crest": _of_each_wave("m", "height of the crest above the mean level"),
        "trough": _of_each_wave("m", "height of the trough above the mean level"),
        "wavelength": _of_each_wave("m", "wavelength", _SPATIAL),
        "half_length": _of_each_wave("m", "half-length", _SPATIAL),
        "steepness": _of_each_wave("1", "steepness: height / half-length", _SPATIAL),
        "from_astern": _of_each_wave("1", "whether the wave comes from astern", _SPATIAL, is_flag=True),
        "period": _of_each_wave("s", "encounter period", ("time",)),
        "weight": _of_each_wave("1/s", "rate of the waves that this one stands for"),
        "total_error": Output("1/s", "standard error of the sum of all weights", "drop"),
        "rate": replace(OVERTAKING_RATE, long_name="rate of all waves, of any height"),
        "converged": CONVERGED,
        "skewness": replace(USED_SKEWNESS, pooling="drop"),
    },
    cases_per_task=4,
)
def sample_waves(
    sea: Sea, speed: Array, along: str, min_height: Array, waves: int, skewness: Array | None, seed: int
) -> dict[str, Array]:
    """A weighted sample of the whole waves that reach the ship. The weights of any selection add up to its rate."""
    return warned(sea.sample_waves(speed, along, min_height, waves, skewness=skewness, seed=seed))
