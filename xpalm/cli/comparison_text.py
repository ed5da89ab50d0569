"""What `xpalm compare` says in words: the instrument, the waves in question, and the highest waves."""

import textwrap
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ..climate.highest_waves import RAREST, roughly
from ..climate.instruments import BUOY
from ..records.suspects import AFTER_THE_LAST, FLAGGED_OUT, LEFT_OUT, suspect_waves
from ..records.timing import time_text

_MOST_LISTED = 30
_WIDTH = 110
_SUSPICIOUSLY_RARE = 1e-8  # one wave in 25 years of the same sea
_SPANS = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))
_SOURCES = {"given": "as you say", "file": "as the file shows", "assumed": "as is assumed (see --instrument)"}


def _span(seconds: float) -> str:
    unit, size = next(((unit, size) for unit, size in _SPANS if seconds >= 2 * size), ("seconds", 1))
    return f"{roughly(seconds / size)} {unit}"


def _instrument(counts: xr.Dataset) -> str:
    source = _SOURCES[counts.attrs["instrument_source"]]
    skewness = f"Skewness: {float(counts.measured_skewness):.2f} measured, {float(counts.skewness):.2f} used."
    if counts.attrs["instrument"] != BUOY:
        return f"This is a fixed gauge, {source}. {skewness}"
    return (
        f"This is a buoy, {source}. {skewness} A buoy follows the water, which makes its record nearly Gaussian. "
        "The true crests, which a fixed gauge would see, are higher."
    )


def _in_question(counts: xr.Dataset) -> str:
    table = suspect_waves(counts)
    if table.empty:
        return "No high wave was dropped, doubted or bridged."
    times = xr.DataArray(table.time.to_numpy()[:_MOST_LISTED])
    shown = table.head(_MOST_LISTED).assign(time=[time_text(time, times) for time in times.values])
    lines = [
        "High waves in question, in m. Those that are doubted or bridged are counted. The others are given as they",
        "were recorded, and are not; where the fault was short, the mended wave is counted in their place.",
        shown.to_string(index=False, float_format=lambda metres: f"{metres:#.3g}".rstrip(".")),
    ]
    if len(table) > _MOST_LISTED:
        lines.append(f"And {len(table) - _MOST_LISTED:,} lower ones, which --suspects FILE.csv lists too.")
    if (table.verdict != LEFT_OUT).any():
        lines.append("Overrule the checks with --keep TIME or --drop TIME, or turn them off with --no-checks.")
    if (table.reason == FLAGGED_OUT).any():
        lines.append("To use the samples that the instrument flags, pass --no-flags.")
    if (table.reason == AFTER_THE_LAST).any():
        lines.append("To count all of the record, choose a --segment that divides its length.")
    return "\n".join(lines)


def _rarity(wave: xr.Dataset, kind: str) -> str:
    size, probability = float(wave[f"highest_{kind}"]), float(wave[f"highest_{kind}_probability"])
    line = f"  {kind:<6} {size:#.3g} m = {size / float(wave.highest_hs):.2f} Hs: "
    if np.isnan(probability):
        return line + "its rarity cannot be worked out"
    if probability < RAREST:
        return line + "beyond what a steady random sea gives. It is a focused wave, or a fault"
    interval = 1 / float(wave[f"highest_{kind}_rate"])
    line += f"one wave in {roughly(1 / probability)}, or one in {_span(interval)} of that sea"
    return line + ". That is more often a fault" * (probability < _SUSPICIOUSLY_RARE)


def _highest(counts: xr.Dataset) -> str:
    lines = ["The highest waves, and how rare each was in the sea of its own segment:"]
    for place in range(counts.sizes["highest"]):
        wave = counts.isel(highest=place)
        marks = "".join(f", {mark}" for mark in ("bridged", "doubted") if wave[f"highest_{mark}"])
        when = time_text(wave.highest_time.values, wave.highest_time)
        lines += [
            f"At {when}, in Hs {float(wave.highest_hs):#.3g} m{marks}",
            _rarity(wave, "crest"),
            _rarity(wave, "height"),
        ]
    return "\n".join(lines)


def paragraphs(counts: xr.Dataset) -> Iterator[str]:
    yield textwrap.fill(_instrument(counts), _WIDTH)
    if bridged := counts.attrs["bridged_waves"]:
        yield textwrap.fill(
            f"{bridged:,} of the {int(counts.height_observed[0]):,} waves have a short dropout that is bridged. The "
            "fill is a Gaussian sea's, so those waves are a weaker test of the prediction.",
            _WIDTH,
        )
    yield _in_question(counts)
    yield _highest(counts)
