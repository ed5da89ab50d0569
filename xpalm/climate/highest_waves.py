"""The highest waves of a record, and how rare each was in the sea of its own segment."""

from typing import Any

import numpy as np
import xarray as xr

from ..builtin.whole import recorded_waves
from ..records.cutting import Cutting
from ..records.segments import Segment, Treatment
from ..records.timing import in_seconds
from ..theory.arrays import Array

RAREST = 1e-12
"""Probabilities below this are not worked out. No sea is steady for so many waves."""

_RTOL = 0.05
_PERIODS_SHOWN = 4  # on either side of the crest
_MEANINGS = {
    "height": ("m", "wave height"),
    "crest": ("m", "height of the crest above the mean level"),
    "period": ("s", "period of the wave"),
    "hs": ("m", "significant wave height of the wave's segment"),
}


def roughly(number: float) -> str:
    """To two figures, as a rarity is said."""
    rounded = float(f"{number:.2g}")
    for word, size in (("billion", 1e9), ("million", 1e6)):
        if rounded >= size:
            return f"{rounded / size:,g} {word}"
    return f"{rounded:,g}"


def _leading(waves: xr.Dataset) -> Array:
    """The waves with the highest crest and the greatest height, in metres and then in Hs. One may be all four."""
    measures = (waves.crest, waves.height, waves.crest / waves.hs, waves.height / waves.hs)
    return np.array(list(dict.fromkeys(int(np.argmax(measure.values)) for measure in measures)))


def _rarity(kind: str, waves: xr.Dataset, seas: xr.Dataset, water: dict[str, Any]) -> dict[str, xr.Variable]:
    least = {f"min_{kind}": waves[kind].reset_coords(drop=True)}
    result = recorded_waves(seas, **least, **water, rtol=_RTOL, atol=RAREST / 10)
    share = {"units": "1", "long_name": f"share of the waves in its sea that pass its {kind}"}
    rate = {"units": "1/s", "long_name": f"rate of the waves in its sea that pass its {kind}"}
    return {
        f"{kind}_probability": xr.Variable("highest", result.probability.values, share),
        f"{kind}_rate": xr.Variable("highest", result.dangerous_rate.values, rate),
    }


def highest_waves(waves: xr.Dataset, spectra: xr.Dataset, water: dict[str, Any]) -> xr.Dataset:
    """Along `highest`, with the highest crest first. `water` has the depth and the skewness."""
    leading = waves.isel(wave=_leading(waves)).rename(wave="highest")
    seas = spectra[["efth"]].sel(time=leading.segment.variable).drop_vars("time")
    found = {
        name: xr.Variable("highest", leading[name].values, {"units": units, "long_name": meaning})
        for name, (units, meaning) in _MEANINGS.items()
    }
    found |= {"time": leading.crest_time.variable, "bridged": leading.bridged.variable}
    found |= {"doubted": leading.doubted.variable}
    found |= _rarity("height", leading, seas, water) | _rarity("crest", leading, seas, water)
    return xr.Dataset({f"highest_{name}": variable for name, variable in found.items()})


def surface_round(crest_time: Array, period: float, cutting: Cutting, treatment: Treatment) -> xr.Dataset:
    """The record round one crest, as it was recorded and as it was mended, about its segment's mean level."""
    time = cutting.record.time
    place = float(in_seconds(crest_time - time.values[0], time)) / cutting.step
    cut = next(cut for cut in cutting.cuts if place < cut.own.stop - 0.5 or cut is cutting.cuts[-1])
    segment = Segment(cutting.record.variable[cut.read.start : cut.read.stop].values, cut, treatment)
    lag = (np.arange(cut.read.start, cut.read.stop) - place) * cutting.step
    near = np.abs(lag) <= _PERIODS_SHOWN * period
    mended = np.where(segment.holes, np.nan, segment.level)
    return xr.Dataset(
        {
            "surface_recorded": ("lag", (segment.recorded - segment.trend)[near], {"units": "m"}),
            "surface_mended": ("lag", mended[near], {"units": "m"}),
        },
        {"lag": ("lag", lag[near], {"units": "s", "long_name": "time from the highest crest"})},
    )
