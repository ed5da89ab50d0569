"""The highest and the lowest cases, each with all those that the errors cannot tell from it."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..theory.arrays import Array
from .places import Place

_BY_CHANCE = 0.05  # how often noise alone may be taken for a difference
STANDARD_ERRORS = 2.0  # which that comes to for two cases
_LEAST_DIFFERENCE = 1e-3  # as a share of the value, where no error is stated; no grid of a spectrum is finer


class End(NamedTuple):
    """One end of a ranking."""

    alike: xr.DataArray  # true for its cases
    highest: Place  # of those
    lowest: Place


class Ranking(NamedTuple):
    """If no two cases can be told apart, both ends hold them all."""

    high: End
    low: End
    is_told_apart: bool


def place_of(index: int | np.integer, like: xr.DataArray) -> Place:
    return dict(zip(like.dims, map(int, np.unravel_index(index, like.shape)), strict=True))


def _end(score: xr.DataArray, alike: Array) -> End:
    own = np.where(alike, score.values.ravel(), np.nan)
    return End(
        score.copy(data=alike.reshape(score.shape)),
        place_of(np.nanargmax(own), score),
        place_of(np.nanargmin(own), score),
    )


def _widest_by_chance(cases: int) -> float:
    """In standard errors of a difference. Of many cases that are all alike, some two lie far apart (Bonferroni)."""
    pairs = max(cases * (cases - 1) / 2, 1)
    return max(STANDARD_ERRORS, -NormalDist().inv_cdf(_BY_CHANCE / 2 / pairs))


def ranked(score: xr.DataArray, error: xr.DataArray) -> Ranking | None:
    """`error` is one standard error. None if every score is NaN.

    Each end is measured from the case that is most surely there, so that a wild estimate never leads. A case that
    cannot be told from either end is not called the lowest. It is among the highest only if its own value is.
    """
    values = score.values.ravel().astype(float)
    errors = np.nan_to_num(error.broadcast_like(score).transpose(*score.dims).values.ravel())
    is_known = ~np.isnan(values)
    if not is_known.any():
        return None

    def alike(leader: np.integer, standard_errors: float = STANDARD_ERRORS) -> Array:
        noise = standard_errors * np.hypot(errors, errors[leader])
        least = _LEAST_DIFFERENCE * np.maximum(np.abs(values), abs(values[leader]))
        with np.errstate(invalid="ignore"):  # of infinite scores
            is_close = np.isfinite(least) & (np.abs(values - values[leader]) <= np.maximum(noise, least))
        return is_close | (values == values[leader])

    top = np.nanargmax(values - STANDARD_ERRORS * errors)
    bottom = np.nanargmin(values + STANDARD_ERRORS * errors)
    high, low = alike(top), alike(bottom)
    if alike(top, _widest_by_chance(int(is_known.sum())))[bottom] or values[top] < values[bottom]:
        everything = _end(score, is_known)
        return Ranking(everything, everything, False)
    high_alone = (high & ~low) | (values >= values[top])
    return Ranking(_end(score, high_alone), _end(score, low & ~high & ~high_alone), True)
