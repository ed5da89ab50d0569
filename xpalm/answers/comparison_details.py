"""The details of a comparison: its counts, the instrument, the waves in question, and the highest waves."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ..climate.highest_waves import RAREST, roughly
from ..climate.instruments import BUOY
from ..records.suspects import AFTER_THE_LAST, FLAGGED_OUT, LEFT_OUT, suspect_waves
from ..records.timing import time_text
from .answer import Table
from .phrases import span

LEVELS = {"height": (0, 1, 1.25, 1.5, 1.75, 2), "crest": (0.5, 0.75, 0.9, 1, 1.25)}  # in Hs, that are shown
OF_THE_COUNTS = "Waves above each share of Hs. The 95 % sampling band of the prediction runs from low to high"
_COLUMNS = ("observed", "predicted", "low", "high", "gaussian")
_MOST_LISTED = 30
_WIDTH = 110
_SUSPICIOUSLY_RARE = 1e-8  # one wave in 25 years of the same sea
_SOURCES = {"given": "as you say", "file": "as the file shows", "assumed": "as is assumed"}


def all_counts(counts: xr.Dataset) -> pd.DataFrame:
    parts = {kind: pd.DataFrame({name: counts[f"{kind}_{name}"].to_series() for name in _COLUMNS}) for kind in LEVELS}
    return pd.concat(parts, names=["quantity", "share_of_hs"])


def chief_counts(counts: xr.Dataset) -> pd.DataFrame:
    return all_counts(counts).loc[[(kind, level) for kind, levels in LEVELS.items() for level in levels]].round(1)


def instrument(counts: xr.Dataset) -> str:
    source = _SOURCES[counts.attrs["instrument_source"]]
    skewness = f"Skewness: {float(counts.measured_skewness):.2f} measured, {float(counts.skewness):.2f} used."
    if counts.attrs["instrument"] != BUOY:
        return f"This is a fixed gauge, {source}. {skewness}"
    return (
        f"This is a buoy, {source}. {skewness} A buoy follows the water, which makes its record nearly Gaussian. "
        "The true crests, which a fixed gauge would see, are higher."
    )


def _first_suspects(table: pd.DataFrame) -> pd.DataFrame:
    """As text."""
    times = xr.DataArray(table.time.to_numpy()[:_MOST_LISTED])
    shown = table.head(_MOST_LISTED).assign(time=[time_text(time, times) for time in times.values])
    return shown.map(lambda cell: f"{cell:#.3g}".rstrip(".") if isinstance(cell, float) else str(cell))


def _in_question(counts: xr.Dataset) -> str:
    table = suspect_waves(counts)
    if table.empty:
        return "No high wave was dropped, doubted or bridged."
    lines = [
        "High waves in question, in m. Those that are doubted or bridged are counted. The others are given as they",
        "were recorded, and are not; where the fault was short, the mended wave is counted in their place.",
        _first_suspects(table).to_string(index=False),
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


def size(wave: xr.Dataset, kind: str) -> str:
    metres = float(wave[f"highest_{kind}"])
    return f"{metres:#.3g} m = {metres / float(wave.highest_hs):.2f} Hs"


def marks(wave: xr.Dataset) -> str:
    return "".join(f", {mark}" for mark in ("bridged", "doubted") if wave[f"highest_{mark}"])


def rarity(wave: xr.Dataset, kind: str) -> str:
    probability = float(wave[f"highest_{kind}_probability"])
    if np.isnan(probability):
        return "its rarity cannot be worked out"
    if probability < RAREST:
        return "beyond what a steady random sea gives. It is a focused wave, or a fault"
    interval = 1 / float(wave[f"highest_{kind}_rate"])
    line = f"one wave in {roughly(1 / probability)}, or one in {span(interval)} of that sea"
    return line + ". That is more often a fault" * (probability < _SUSPICIOUSLY_RARE)


def _highest(counts: xr.Dataset) -> str:
    lines = ["The highest waves, and how rare each was in the sea of its own segment:"]
    for place in range(counts.sizes["highest"]):
        wave = counts.isel(highest=place)
        when = time_text(wave.highest_time.values, wave.highest_time)
        lines += [
            f"At {when}, in Hs {float(wave.highest_hs):#.3g} m{marks(wave)}",
            *(f"  {kind:<6} {size(wave, kind)}: {rarity(wave, kind)}" for kind in ("crest", "height")),
        ]
    return "\n".join(lines)


def paragraphs(counts: xr.Dataset) -> Iterator[str]:
    """For the command line."""
    yield textwrap.fill(instrument(counts).replace("is assumed", "is assumed (see --instrument)"), _WIDTH)
    if bridged := counts.attrs["bridged_waves"]:
        yield textwrap.fill(
            f"{bridged:,} of the {int(counts.height_observed[0]):,} waves have a short dropout that is bridged. The "
            "fill is a Gaussian sea's, so those waves are a weaker test of the prediction.",
            _WIDTH,
        )
    yield _in_question(counts)
    yield _highest(counts)


def for_a_page(counts: xr.Dataset) -> list[Table]:
    cells = chief_counts(counts).reset_index().map(lambda cell: cell if isinstance(cell, str) else f"{cell:,.10g}")
    tables = [Table(OF_THE_COUNTS, cells.rename(columns={"share_of_hs": "over (Hs)", "gaussian": "Gaussian"}), 2)]
    if not (suspects := suspect_waves(counts)).empty:
        caption = "High waves in question, in m. Those that are doubted or bridged are counted, and the others are not"
        caption += f". These are the highest of {len(suspects):,}" * (len(suspects) > _MOST_LISTED)
        tables.append(Table(caption, _first_suspects(suspects)))
    return tables
