"""The estimators of whole waves, which run from one zero crossing to the next."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.contract import AT_REST, Argument, Interval, Output, Setting
from ..engine.estimator import estimator
from ..errors import ArgumentError
from ..theory.arrays import Array
from ..theory.crests import skewness_of
from ..theory.sea import Sea
from ..theory.whole_waves import Criteria
from .common import (
    ACCURACY,
    DURATION,
    MIN_HEIGHT,
    MIN_STEEPNESS,
    SAMPLED_SPEED,
    compiles,
    danger_outputs,
    warned,
    with_risk,
)

SKEWNESS = Argument("1", "skewness of the surface", default=None, minimum=-1.0, maximum=1.0)
_MIN_CREST = Argument("m", "least crest of a dangerous wave", default=0.0, sign="non-negative")
_SETTINGS = {**ACCURACY, "atol": Setting(1e-9, "error in the probability that is good enough", minimum=0, maximum=1)}
USED_SKEWNESS = Output("1", SKEWNESS.long_name, "time", depends=("skewness",))


def _length(units: str, name: str) -> Interval:
    return Interval(units, f"{name} of a dangerous wave", default=(None, None), sign="non-negative")


def _check(arguments: Mapping[str, Any]) -> None:
    half_length, wavelength, count = (arguments.get(name) for name in ("half_length", "wavelength", "in_a_row"))
    if half_length and wavelength and np.any((half_length[0] >= wavelength[1]) & (half_length[0] > 0)):
        raise ArgumentError(
            "No wave meets these criteria: half_length begins at or above the end of wavelength, but crest and trough "
            "both lie within one wavelength. Widen or drop one of them."
        )
    if count is not None and np.any(count % 1 > 0):
        raise ArgumentError("in_a_row must be a whole number of waves.")


def _counted(
    sea: Sea, speed: Array, criteria: Criteria, duration: Array, skewness: Array | None, *options: Any
) -> dict[str, Array]:
    from ..numerics import whole_cases

    solver: whole_cases.Solver = whole_cases.plain_shares
    if compiles():
        from ..numerics.sampler.shares import shares as solver
    used = skewness_of(sea) if skewness is None else skewness
    result = whole_cases.probability(sea, speed, criteria, used, whole_cases.Options(*options), solver)
    return with_risk(warned(result), duration) | {"skewness": used}


@estimator(
    arguments={
        "speed": SAMPLED_SPEED,
        "side": Setting("both", "where the waves that count come from", choices=("both", "astern", "ahead")),
        "min_height": MIN_HEIGHT,
        "min_crest": _MIN_CREST,
        "min_steepness": MIN_STEEPNESS,
        "wavelength": _length("m", "wavelength"),
        "half_length": _length("m", "half-length"),
        "duration": DURATION,
        "skewness": SKEWNESS,
        **_SETTINGS,
    },
    outputs=danger_outputs(
        "encountered", "speed", "min_height", "min_crest", "min_steepness", "wavelength", "half_length", "skewness"
    )
    | {"skewness": USED_SKEWNESS},
    cases_per_task=4096,
    check=_check,
)
def encountered_waves(
    sea: Sea,
    speed: Array,
    side: str,
    min_height: Any,
    min_crest: Any,
    min_steepness: Any,
    wavelength: tuple[Any, Any],
    half_length: tuple[Any, Any],
    duration: Array,
    skewness: Array | None,
    rtol: float,
    seed: int,
    atol: float,
) -> dict[str, Array]:
    """How often a whole wave reaches the ship, from astern or from ahead, that meets all the criteria."""
    criteria = Criteria(min_height, min_crest, min_steepness, *half_length, *wavelength)
    return _counted(sea, speed, criteria, duration, skewness, side, False, rtol, atol, seed)


@estimator(
    arguments={
        "speed": replace(SAMPLED_SPEED, default=AT_REST),
        "min_height": MIN_HEIGHT,
        "min_crest": _MIN_CREST,
        "period": _length("s", "encounter period"),
        "in_a_row": Argument("1", "number of dangerous waves in a row", default=1, minimum=1, maximum=10),
        "duration": DURATION,
        "skewness": SKEWNESS,
        **_SETTINGS,
    },
    outputs=danger_outputs("recorded", "speed", "min_height", "min_crest", "period", "in_a_row", "skewness")
    | {"skewness": USED_SKEWNESS},
    cases_per_task=512,
    check=_check,
)
def recorded_waves(
    sea: Sea,
    speed: Array,
    min_height: Any,
    min_crest: Any,
    period: tuple[Any, Any],
    in_a_row: Any,
    duration: Array,
    skewness: Array | None,
    rtol: float,
    seed: int,
    atol: float,
) -> dict[str, Array]:
    """How often a gauge on the ship's track records a wave, or several in a row, that meets all the criteria."""
    criteria = Criteria(min_height, min_crest, shortest=period[0], longest=period[1], in_a_row=in_a_row)
    return _counted(sea, speed, criteria, duration, skewness, "both", True, rtol, atol, seed)
