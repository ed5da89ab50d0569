"""From the values of bulk parameters to spectra: a JONSWAP peak for each partition, and one for what they leave."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import PalmWarning
from ..theory import shapes
from ..theory.arrays import Array

# Coarser than the families' grid, since a forecast has many records. Both end at 1 Hz.
FREQUENCIES, DIRECTIONS = 0.99 * 1.03 ** np.arange(-131.0, 1), np.arange(0.0, 360, 10)
PEAK_PERIODS, NARROWEST = (1.25, 33.0), 7.0  # that the grid can hold, in s and degrees
SPREAD = 30.0  # degrees, where a product has none
# Beyond these a value can only mark a missing one: Hs in m, Tp in s, and a direction in degrees.
HIGHEST, _LONGEST, _WIDEST_ANGLE = 60.0, 90.0, 720.0
_PARTS_OVER_WHOLE, _ROUNDED_HEIGHT = 1.15, 0.15  # a ratio, and m
_MANY = 0.25  # of the records; in GFS-Wave about one in a hundred has partitions that far over its total
_SLIGHT = 0.5  # m of Hs; models leave lower seas without a period here and there
_NEGLIGIBLE = 0.02  # of a record's variance, which is a hundredth of its Hs


class Column(NamedTuple):
    """A parameter as factor × variable + offset. With no variable it is the offset."""

    variable: int | None
    factor: float
    offset: float


def _warn(message: str) -> None:
    warnings.warn(message, PalmWarning, stacklevel=3)


def _drop_fill_values(hs: Array, tp: Array, direction: Array, highest: float) -> Array:
    """In place, and says where. Where the height is 0 or missing, the others say nothing anyway."""
    is_fill = (np.abs(hs) > highest) | (hs <= -9)
    lacks_shape = (hs > 0) & (((tp > _LONGEST) & (tp < np.inf)) | (tp <= -9) | (np.abs(direction) > _WIDEST_ANGLE))
    if is_fill.any() or lacks_shape.any():
        _warn(
            "Some heights, periods or directions lie far beyond any sea's, as a fill value that was never declared "
            "does. They are taken as missing. If they are real, check their units."
        )
        hs[is_fill], tp[lacks_shape] = np.nan, np.nan
    return is_fill | lacks_shape


def is_far_over(hs: Array, other: Array) -> Array:
    """For the heights of a total and of its partitions together, either way round."""
    return hs > _PARTS_OVER_WHOLE * other + _ROUNDED_HEIGHT


def _fit_to_total(square: Array, whole: Array, has_shape: Array) -> None:
    """In place, so that the systems add up to `whole`. The total, which is the last, keeps what the others leave.

    `has_shape` says where the total has a period and a direction. Elsewhere the partitions share all its variance.
    """
    parts, records = square[..., :-1].sum(axis=-1), np.isfinite(whole).sum()
    hs_of_parts, hs_of_whole = np.sqrt(parts), np.sqrt(whole)
    if is_far_over(hs_of_parts, hs_of_whole).sum() > _MANY * records:
        _warn(
            "The total Hs and its partitions disagree: they hold more than it does, and are scaled down to it. Check "
            "that they are of one run, and in the same units."
        )
    is_scaled_up = ~has_shape & (parts > 0) & (whole > parts)
    if (is_scaled_up & is_far_over(hs_of_whole, hs_of_parts)).sum() > _MANY * records:
        _warn(
            "The total Hs lacks its period or its direction, and the partitions hold much less than it does. They are "
            "scaled up to it, so the waves' periods and directions may be far off. Add the fields that are lacking."
        )
    square[..., -1] = np.maximum(square[..., -1] - parts, 0)
    square[..., :-1] *= np.where((parts > whole) | is_scaled_up, whole / parts, 1)[..., None]


def _lacking(stated: Array, kept: Array, had_fill: Array) -> Array:
    """The records that have lost waves for want of a period or a direction. `stated` and `kept` are Hs².

    `had_fill` says which of their systems have had a warning already.
    """
    is_lacking = stated - kept > np.maximum(_SLIGHT**2, _NEGLIGIBLE * stated)
    if np.any(is_lacking & ~had_fill.any(axis=-1)):
        _warn(
            "Some records have a height but no usable period or direction for it, and are taken as missing. Name any "
            "other period as in columns={'tm10': 'NAME'}."
        )
    return is_lacking | ((stated > 0) & (kept == 0))


@dataclass(frozen=True)
class Recipe:
    """From the values of a product's variables to spectra. If there is a total, it is the last system."""

    columns: tuple[tuple[Column, ...], ...]  # for each system: height, period, direction and spread
    kinds: tuple[str, ...]
    has_total: bool
    gamma: float
    highest: float  # m; a greater Hs marks a missing one

    def _parameters(self, values: tuple[Array, ...]) -> Array:
        """Hs, Tp, direction and spread on the first axis, and the systems on the last."""
        shape = np.broadcast_shapes(*(value.shape for value in values))
        table = np.empty((4, *shape, len(self.columns)))
        for number, (system, kind) in enumerate(zip(self.columns, self.kinds, strict=True)):
            for row, (variable, factor, offset) in zip(table, system, strict=True):
                row[..., number] = offset + (0 if variable is None else factor * values[variable].astype(float))
            period = table[1, ..., number, None]
            period[:] = 1 / period if kind == "fp" else shapes.peak_period(kind, period, np.array([self.gamma]))
        table[3] = np.where((table[3] > 0) & (table[3] < 99), table[3], SPREAD)
        return table

    def peaks(self, *values: Array) -> Array:
        """As `_parameters`, with Hs² for Hs. An absent system has no energy, and an unknown record is NaN."""
        with np.errstate(all="ignore"):
            hs, tp, direction, spread = table = self._parameters(values)
            had_fill = _drop_fill_values(hs, tp, direction, self.highest)
            table[0] = np.where(hs >= 0, np.square(hs), np.nan)
            square = table[0]
            whole = square[..., -1].copy() if self.has_total else np.full(square.shape[:-1], np.nan)
            stated = np.where(np.isnan(whole), np.nansum(square, axis=-1), whole)
            known = np.isfinite(square + tp + direction) & (tp > 0)
            missing = ~(known | (square == 0)).any(axis=-1)
            square[~known] = 0
            if self.has_total and len(self.columns) > 1:
                _fit_to_total(square, whole, known[..., -1])
            missing |= _lacking(stated, square.sum(axis=-1), had_fill)
        table[1:] = np.where(known, [np.clip(tp, *PEAK_PERIODS), direction, np.maximum(spread, NARROWEST)], 10)
        square[missing] = np.nan
        return table

    def factors(self, peaks: Array) -> tuple[Array, Array]:
        """Each system's density as (..., system, frequency), and its spreading as (..., system, direction)."""
        square, tp, direction, spread = peaks[..., None]
        over_frequency = shapes.jonswap(FREQUENCIES, np.sqrt(square), tp, np.array(self.gamma))
        return over_frequency, shapes.spreading(DIRECTIONS, direction, shapes.spreading_exponent(spread))

    def spectra(self, peaks: Array) -> Array:
        """The sum over the last axis of `peaks`, as (..., frequency, direction)."""
        over_frequency, over_direction = self.factors(peaks)
        return over_frequency.swapaxes(-1, -2) @ over_direction

    def __call__(self, *values: Array) -> Array:
        return self.spectra(self.peaks(*values))
