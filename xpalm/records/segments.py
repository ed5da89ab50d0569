"""Cutting a record into segments, and making each ready for its spectrum and its waves."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..errors import ArgumentError, PalmWarning, UnitsError
from ..quantities import Physical, as_array, as_cutoff
from ..theory.arrays import Array
from ..units import conversion_factor, dequantified_array, units_of
from .quality import Flaw, covered, flaws, runs
from .timing import on_even_times

BLOCK_SAMPLES = 2**17  # worked on at once, so that the arrays stay in the cache
REASONS = {Flaw.GAP: "gaps", Flaw.SPIKE: "spikes", Flaw.STUCK: "stuck"}
_NEARLY_WHOLE = 0.9  # a last segment with this much is kept
_BRIDGED_SECONDS, _FEWEST_SAMPLES = 1.5, 16


@dataclass(frozen=True)
class Cutting:
    """A record on even times, with time last, and how it is cut. The band is in Hz."""

    record: xr.DataArray
    to_metres: float
    step: float
    samples: int
    count: int
    band: tuple[float, float]

    @property
    def starts(self) -> xr.Variable:
        time = self.record.time
        return xr.Variable("time", time.values[: self.count * self.samples : self.samples].copy(), time.attrs)

    @property
    def attrs(self) -> dict[str, Any]:
        left = max(self.record.sizes["time"] - self.count * self.samples, 0)
        return {
            "segment_seconds": self.samples * self.step,
            "band_hz": list(self.band),
            "seconds_after_last_segment": left * self.step,
        }

    def rows(self, block: Array) -> Array:
        """A stretch of whole segments with one in each row. The record's last may lack some samples."""
        missing = -block.shape[-1] % self.samples
        padded = (
            np.pad(block.astype(float), [(0, 0)] * (block.ndim - 1) + [(0, missing)], constant_values=np.nan)
            if missing
            else block
        )
        return padded.reshape(-1, self.samples) * np.float64(self.to_metres)


def _band(band: tuple[Physical, Physical] | None, step: float) -> tuple[float, float]:
    if band is None:
        return 0.0, 0.5 / step
    if isinstance(band, str) or not hasattr(band, "__len__") or len(band) != 2:
        raise ArgumentError("band must be a pair of frequencies with units, such as ('0.03 Hz', '0.45 Hz').")
    try:
        ends = [None if end is None else float(as_cutoff(end).omega) / (2 * np.pi) for end in band]
    except (UnitsError, ArgumentError) as error:
        raise type(error)(str(error).replace("cutoff", "band") + " An open end is None.") from None
    low, high = sorted([ends[0] or 0.0, ends[1] or 0.5 / step])
    if low >= min(high, 0.5 / step) or np.isinf(high):
        raise ArgumentError(f"band must hold frequencies below {0.5 / step:g} Hz, which is half the sample rate.")
    return low, min(high, 0.5 / step)


def cut(elevation: xr.DataArray, segment: Physical, band: tuple[Physical, Physical] | None) -> Cutting:
    if isinstance(elevation, xr.Dataset) and "elevation" in elevation:
        elevation = elevation["elevation"]
    if not isinstance(elevation, xr.DataArray):
        raise ArgumentError("The elevation must be a DataArray over time. See xpalm.open_elevation.")
    elevation = dequantified_array(elevation)
    if (units := units_of(elevation)) is None:
        raise UnitsError("The elevation has no units. Set them, as in elevation.assign_attrs(units='m').")
    record, step = on_even_times(elevation)
    length, size = as_array(segment, "segment", "s"), record.sizes["time"]
    if length.ndim or not _FEWEST_SAMPLES * step <= float(length) < np.inf:
        raise ArgumentError(f"segment must be one duration of at least {_FEWEST_SAMPLES} samples, such as '30 min'.")
    samples = min(round(float(length) / step), size)
    count = int(size / samples + 1 - _NEARLY_WHOLE)
    return Cutting(
        record.transpose(..., "time"),
        conversion_factor(units, "m", "elevation"),
        step,
        samples,
        count,
        _band(band, step),
    )


class Cleaned:
    """Segments, one in each row, without their flaws, their own mean level and their own trend."""

    def __init__(self, rows: Array, step: float, band: tuple[float, float]) -> None:
        self.step, self.band, self.flaws = step, band, flaws(rows, step)
        self.good = self.flaws == Flaw.NONE
        self.usable = self.good.mean(axis=1) >= 0.5
        self.level = self._detrended(np.where(self.good, rows, 0))
        self.filled = self.good.copy()
        self._bridge_short_gaps()

    def _detrended(self, rows: Array) -> Array:
        x = np.linspace(-1, 1, rows.shape[1])
        n, sx, sxx = np.array([self.good.sum(axis=1), *(np.einsum("ij,j->i", self.good, part) for part in (x, x * x))])
        sy, sxy = rows.sum(axis=1), np.einsum("ij,j->i", rows, x)
        slope = (n * sxy - sx * sy) / np.maximum(n * sxx - sx * sx, 1e-9)
        rows -= ((sy - slope * sx) / np.maximum(n, 1))[:, None] + slope[:, None] * x
        return rows * self.good

    def _bridge_short_gaps(self) -> None:
        """By a straight line. Longer ones stay at the mean level, and do not count as time."""
        starts, ends = runs(~self.good)
        size, level = self.good.shape[1], self.level.ravel()
        short = (ends - starts <= max(_BRIDGED_SECONDS / self.step, 1)) & (starts % size > 0) & (ends % size > 0)
        if short.any():
            places, beside = covered(starts[short], ends[short]), np.union1d(starts[short] - 1, ends[short])
            level[places] = np.interp(places, beside, level[beside])
            self.filled.ravel()[places] = True

    @cached_property
    def cosines(self) -> Array:
        """The cosine transform within the band. Unlike Fourier's, it sees no jump between a segment's two ends."""
        from scipy.fft import dct

        freq = np.arange(self.level.shape[1]) / (2 * self.level.shape[1] * self.step)
        return dct(self.level, norm="ortho") * ((freq >= self.band[0]) & (freq <= self.band[1]))

    @cached_property
    def variance(self) -> Array:
        """Within the band; NaN for a segment that is mostly bad."""
        return np.where(
            self.usable, np.square(self.cosines).sum(axis=1) / np.maximum(self.filled.sum(axis=1), 1), np.nan
        )

    @cached_property
    def dropped(self) -> Array:
        """Samples, as (segment, reason)."""
        return np.transpose([np.count_nonzero(self.flaws == flaw, axis=1) for flaw in REASONS])


def warn_of_dropped(dropped: Array, unusable: int, samples: int) -> None:
    """`dropped` is by reason. The few samples that a last segment lacks are not worth a warning."""
    gaps, spikes, stuck = map(int, dropped)
    if spikes or stuck or gaps > 2:
        warnings.warn(
            f"Quality control dropped {dropped.sum() / samples:.2%} of {samples:,} samples: {gaps:,} in gaps, "
            f"{spikes:,} in spikes and {stuck:,} stuck. {unusable} segments are mostly bad, and are left out.",
            PalmWarning,
            stacklevel=3,
        )
