"""The answer of `compare`: whether a measured record agrees with the prediction, and how rare its highest wave was."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from ..climate.highest_waves import RAREST
from ..climate.instruments import BUOY
from ..records.suspects import suspect_waves
from ..records.timing import time_text
from . import comparison_details, model_limits
from .answer import Answer
from .phrases import HOUR, about, capital, counted, exposure, how_often, listed

_PLURALS = {"height": "wave heights", "crest": "crests"}
_ON_EACH_SIDE = 0.025  # of the sampling band


def _expected(number: float) -> str:
    return "under 0.01" if number < 0.01 else f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _record(counts: xr.Dataset) -> str:
    hs = " to ".join(dict.fromkeys(f"{end:.3g}" for end in counts.attrs["hs_range"]))
    gauge = f"gauge {counts.attrs['gauge']}, " if "gauge" in counts.attrs else ""
    waves, time = counted(int(counts.height_observed[0]), "wave"), exposure(counts.attrs["hours"] * HOUR)
    return f"{gauge}{waves} in {time}, in Hs {hs} m"


def _chance_of_the_highest(counts: xr.Dataset, kind: str) -> float:
    """That a record of so many waves holds one as rare as its rarest. The table's levels may all lie below that."""
    return float(-np.expm1(-int(counts.height_observed[0]) * float(counts[f"highest_{kind}_probability"].min())))


def _agreement(counts: xr.Dataset, kind: str) -> str:
    """At the levels of the printed table."""
    from scipy.stats import poisson

    observed, predicted, low, high = (counts[f"{kind}_{name}"] for name in ("observed", "predicted", "low", "high"))
    levels = [level for level in comparison_details.LEVELS[kind] if level > 0]

    def beside(level: float) -> str:
        return f"{int(observed.loc[level]):,} over {level:g} Hs ({_expected(float(predicted.loc[level]))} predicted)"

    parts = []
    for word, is_outside in (("many", observed > high), ("few", observed < low)):
        outside = [beside(level) for level in levels if is_outside.loc[level]]
        parts += [f"too {word}: {listed(outside)}"] if outside else []
    if (odds := _chance_of_the_highest(counts, kind)) < _ON_EACH_SIDE / len(levels):
        rarity = f"one record in {about(1 / odds)}" if odds > RAREST else "no record"
        others = f" Outside the sampling band there are {'; and '.join(parts)}." if parts else ""
        beyond = f"The {_PLURALS[kind]} go beyond the prediction"
        return f"{beyond}: by the model, {rarity} of this length has one so high.{others}"
    if not parts:
        return f"The {_PLURALS[kind]} agree with the prediction, within its 95 % sampling band."
    seen, expected = observed.loc[levels].values, predicted.loc[levels].values
    tails = poisson.cdf(seen, expected), poisson.sf(seen - 1, expected)
    if min(tail.min() for tail in tails) > _ON_EACH_SIDE / len(levels):  # of several levels, one often strays
        return f"The {_PLURALS[kind]} nearly agree with the prediction. Chance can explain {'; and '.join(parts)}."
    return f"The {_PLURALS[kind]} leave the prediction's 95 % sampling band, with {'; and '.join(parts)}."


def _frequency(counts: xr.Dataset) -> Iterator[str]:
    seconds, over_hs = counts.attrs["hours"] * HOUR, counts.sel(height=1)
    if observed := int(over_hs.height_observed):
        yield (
            f"Waves higher than Hs: {observed:,} counted, or {how_often(observed / seconds)}, against "
            f"{_expected(float(over_hs.height_predicted))} predicted."
        )


def _highest(counts: xr.Dataset, kind: str) -> str:
    wave = counts.isel(highest=int(counts[f"highest_{kind}"].values.argmax()))
    name, when = "wave" if kind == "height" else "crest", time_text(wave.highest_time.values, wave.highest_time)
    size = comparison_details.size(wave, kind) + comparison_details.marks(wave)
    return f"The highest {name} was {size}, at {when}: {comparison_details.rarity(wave, kind)}."


def _doubts(counts: xr.Dataset) -> Iterator[str]:
    verdicts = suspect_waves(counts).verdict.value_counts()
    if not verdicts.empty:
        each = listed(f"{number:,} {verdict}" for verdict, number in verdicts.items())
        yield f"In question: of the high waves, {each}. They are listed with their times."
    if bad := counts.attrs.get("dropped_segments", 0):
        yield f"Missing: {counted(bad, 'segment')} of mostly bad samples, left out."
    if (rest := counts.attrs.get("seconds_after_last_segment", 0)) >= 1:
        yield f"Missing: {exposure(rest)} of the record, too short for a segment, left out."
    if counts.attrs["instrument"] == BUOY:
        yield "Caution: a buoy follows the water, so it shows crests lower than a fixed gauge would."


def _assumed(counts: xr.Dataset) -> Iterator[str]:
    if counts.attrs["instrument_source"] == "assumed":
        yield "a fixed gauge, and no buoy"
    given = json.loads(counts.attrs.get("arguments", "{}"))
    if "skewness" not in given and counts.attrs["instrument"] != BUOY:  # the two act on the skewness alone
        unknown = {"depth": "deep water", "spreading": "long-crested waves"}
        yield from (words for name, words in unknown.items() if name not in given)
    yield f"a steady sea within each {exposure(counts.attrs['segment_seconds']).removeprefix('1 ')}"


def answer_of(counts: xr.Dataset) -> Answer:
    low, high = counts.attrs["band_hz"]
    asked = {
        "Wanted": "Whether the measured waves are as high as the record's own spectra predict",
        "Record": ", ".join(filter(None, [counts.attrs.get("source_files"), _record(counts)])),
        "Instrument": comparison_details.instrument(counts),
        "Method": f"Down-crossing waves between {low:.3g} and {high:.3g} Hz, beside recorded_waves",
    }
    return Answer(
        title="Measured waves beside the prediction",
        question=f"{capital(_record(counts))}.",
        asked=asked,
        findings=[
            *(_agreement(counts, kind) for kind in _PLURALS),
            *_frequency(counts),
            *(_highest(counts, kind) for kind in _PLURALS),
        ],
        doubts=list(_doubts(counts)),
        assumed=list(_assumed(counts)),
        tables=partial(comparison_details.for_a_page, counts),
        limits=[model_limits.OF_THE_WAVES, *model_limits.OF_A_RECORD],
    )
