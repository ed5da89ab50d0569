"""`simulate_elevation`. The engine runs it, but its times come from two durations, so it is no registered estimator."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..engine.contract import AT_REST, Output, Setting
from ..engine.estimator import estimator
from ..errors import ArgumentError, TooLargeError
from ..quantities import Physical, as_array
from ..theory.arrays import Array
from ..theory.crests import skewness_of
from ..theory.record import synthetic_record
from ..theory.sea import Sea
from .common import SAMPLED_SPEED, SEED
from .whole import SKEWNESS, USED_SKEWNESS

_MOST_SAMPLES, _LONGEST_STEP = 30_000_000, 60.0


@estimator(
    name="simulate_elevation",
    arguments={
        "speed": replace(SAMPLED_SPEED, default=AT_REST),
        "skewness": SKEWNESS,
        "step": Setting(1.0, "seconds between samples", maximum=_LONGEST_STEP),
        "samples": Setting(1),
        "seed": SEED,
    },
    outputs={
        "elevation": Output("m", "synthetic surface elevation", "drop", dim=("time", "samples")),
        "skewness": USED_SKEWNESS,
    },
    cases_per_task=16,
)
def _records(sea: Sea, speed: Array, skewness: Array | None, step: float, samples: int, seed: int) -> dict[str, Array]:
    used = skewness_of(sea) if skewness is None else skewness
    owner, speeds, skews = np.broadcast_arrays(sea._numbers, speed, used)
    elevation = np.repeat((0 * (sea.lambda00 + sea.lambda20 + speeds + skews))[..., None], samples, axis=-1)
    for number, cells, heading in sea._cells((sea.lambda00 > 0) & (sea.lambda20 >= 0)):
        for at in map(tuple, np.argwhere((owner == number) & np.isfinite(speeds + skews))):
            elevation[at] = synthetic_record(cells, heading, float(speeds[at]), float(skews[at]), step, samples, seed)
    return {"elevation": elevation, "skewness": used}


def simulate_elevation(
    spectra: xr.Dataset | xr.DataArray, duration: Physical, step: Physical, **keywords: Any
) -> xr.Dataset:
    whole, each = as_array(duration, "duration", "s"), as_array(step, "step", "s")
    if whole.ndim or each.ndim or not 0 < float(each) <= float(whole):
        raise ArgumentError("duration and step must be one positive time each, and the step the shorter.")
    if (samples := np.round(float(whole) / float(each))) > _MOST_SAMPLES:
        raise TooLargeError(f"That is {samples:,.0f} samples, and the limit is {_MOST_SAMPLES:,}. Use several seeds.")
    result = _records(spectra, step=float(each), samples=int(samples), **keywords)
    return result.assign_coords(time=("time", float(each) * np.arange(samples), {"units": "s", "long_name": "time"}))
