"""The variances of a ship's responses in a block of seas."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import xpalm

from .arguments import PLACED
from .convention import Array
from .doubts import Doubts
from .interpolation import Ship
from .sums import Cases, summed
from .transfers import Setup, parts_of
from .weights import band_means, rounded_depth

_MOST_SETUPS_DOUBTED = 16  # in a block. A voyage may have another speed and depth on every leg
_OTHER_DEPTH = 0.1  # the share by which a wave's length may differ between the RAOs' depth and the sea's


@dataclass(frozen=True)
class Response:
    variance: Array
    rate_variance: Array  # of its rate of change

    @property
    def deviation(self) -> Array:
        return np.sqrt(self.variance)

    @cached_property
    def period(self) -> Array:
        period = np.asarray(self.variance / self.rate_variance)
        np.sqrt(period, out=period)
        period *= 2 * np.pi
        return period

    def exponent(self, level: Array, faster_than: Array | float = 0.0) -> Array:
        """Minus the logarithm of the share of its cycles that pass a level, and do so faster than some speed.

        By Rice's formula. At a crossing the speed is Rayleigh, which gives Ochi's criterion.
        """
        exponent = (level**2 / 2) / self.variance
        if np.any(faster_than) or np.ndim(faster_than):
            exponent = exponent + (faster_than**2 / 2) / self.rate_variance
        return (
            exponent if self.variance.all() else np.where(self.variance == 0, np.inf + (level + faster_than), exponent)
        )

    def upcrossings(self, level: Array, faster_than: Array | float = 0.0) -> Array:
        """Per second."""
        rate = np.asarray(-self.exponent(level, faster_than))
        np.exp(rate, out=rate)  # in place, as a year's arrays are large
        rate /= self.period if self.variance.all() else np.where(self.variance == 0, 1, self.period)
        return rate


def risk_of(rate: Array, duration: Array) -> Array:
    """1 − exp(−rate × duration)."""
    risk = np.asarray(rate * -duration)
    np.expm1(risk, out=risk)
    return np.negative(risk, out=risk)


def _setups(sea: xpalm.Sea, given: Mapping[str, Any]) -> tuple[list[Setup], Array]:
    """The distinct ones, and each case's number among them. That is -1 where something is missing."""
    fields = np.stack(np.broadcast_arrays(*(given[name] for name in PLACED), rounded_depth(sea.depth)), axis=-1)
    is_known = ~np.isnan(fields).any(axis=-1)
    distinct, numbers = np.unique(fields[is_known], axis=0, return_inverse=True)
    number = np.full(is_known.shape, -1)
    number[is_known] = numbers.ravel()
    return [Setup(*own) for own in distinct.tolist()], number


def _warn_of_another_depth(ship: Ship, sea: xpalm.Sea) -> None:
    """At the seas' mean frequency."""
    omega = np.sqrt(sea.lambda02 / sea.lambda00)
    is_known = np.isfinite(omega) & np.isfinite(sea.depth)
    omega, depth = (np.broadcast_to(own, is_known.shape)[is_known] for own in (omega, sea.depth))
    if omega.size and np.any(
        abs(xpalm.wavenumber(omega, depth) / xpalm.wavenumber(omega, ship.depth) - 1) > _OTHER_DEPTH
    ):
        own = "deep water" if np.isinf(ship.depth) else f"a depth of {ship.depth:g} m"
        message = (
            f"The RAOs are for {own}, and at the sea's depth the waves have another length. Compute them for that."
        )
        warnings.warn(message, xpalm.PalmWarning, stacklevel=2)


def responses(sea: xpalm.Sea, names: tuple[str, ...], given: Mapping[str, Any]) -> dict[str, Response]:
    """In the RAOs' units: SI and radians for the motions. What needs a motion that the RAOs lack is NaN.

    `given` has the estimator's arguments: `rao`, `speed`, `x`, `y`, `z` and `between_headings`.
    """
    ship, variance = (
        Ship.of(given["rao"], given["between_headings"]),
        sea.variance.reshape(-1, *sea.variance.shape[-2:]),
    )
    setups, number = _setups(sea, given)
    record = np.arange(len(variance)).reshape(sea.variance.shape[:-2])
    record, heading, number = np.broadcast_arrays(record, sea.heading, number)
    every_case = Cases(variance.reshape(len(variance), -1), sea.sector_edges, record.ravel(), heading.ravel())
    by_band = variance @ np.ones(variance.shape[-1])

    sums = np.broadcast_to(np.nan, (2, len(names), number.size))
    doubts: dict[tuple[str, ...], Doubts] = {}
    doubted = set(np.linspace(0, len(setups) - 1, _MOST_SETUPS_DOUBTED).round().astype(int).tolist())
    for place, setup in enumerate(setups):
        own = np.flatnonzero((number.ravel() == place) & np.isfinite(every_case.heading))
        known = tuple(name for name in names if name in ship.names or set(parts_of(name, setup)) <= set(ship.names))
        if not own.size or not known:
            continue
        cases, tables = every_case.where(own), band_means(ship, known, setup, tuple(sea.omega_edges))
        found = summed(np.vstack([tables.variance, tables.rate_variance]), cases).reshape(2, len(known), -1)
        if found.shape == sums.shape:  # the usual sweep, which need not be copied
            sums = found
        else:
            sums = sums if sums.flags.writeable else sums.copy()
            rows = np.array([names.index(name) for name in known])
            sums[:, rows[:, None], own] = found
        if place in doubted:
            doubts.setdefault(known, Doubts(ship, known, sea.omega_edges)).look_at(setup, cases, by_band)

    for own_doubts in doubts.values():
        own_doubts.tell()
    if "depth" in given["rao"].attrs:
        _warn_of_another_depth(ship, sea)
    return {name: Response(*(own.reshape(number.shape) for own in sums[:, row])) for row, name in enumerate(names)}
