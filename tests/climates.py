"""Synthetic climates whose true design levels are known, and estimators with closed forms to ask about them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import optimize

import xpalm

YEAR = 365.25 * 86400
STEP, SLOT = 3 * 3600.0, 56  # a storm may come in each week of records
FREQUENCIES = np.geomspace(0.03, 0.4, 24)


class Climate(NamedTuple):
    """Storms whose Hs rises and falls like a bell curve, over a noisy calm."""

    storms_a_year: float
    peaks: Callable  # from a generator and a count to the storms' highest Hs

    def weeks(self, rng, count):
        """Hs as (week, record), for weeks that each have a storm."""
        hours = 3 * (np.arange(SLOT) - SLOT / 2 + rng.uniform(-4, 4, (count, 1)))
        lasting = rng.uniform(6, 20, (count, 1))
        return self.peaks(rng, count)[:, None] * np.exp(-0.5 * (hours / lasting) ** 2)

    def heights(self, years, seed):
        """Hs of each record."""
        rng = np.random.default_rng(seed)
        weeks = round(years * YEAR / STEP / SLOT)
        has_a_storm = rng.random((weeks, 1)) < self.storms_a_year * STEP * SLOT / YEAR
        return np.maximum(self.weeks(rng, weeks) * has_a_storm, rng.uniform(1, 1.5, (weeks, SLOT))).ravel()

    def true_levels(self, years, storms=200_000):
        """The Gaussian crests that one storm passes in so many years, from many storms and with no fit."""
        hs = self.weeks(np.random.default_rng(999), storms)
        hs = np.sort(hs[np.argsort(-hs.max(axis=1))[: storms // 2]], axis=1)[:, -24:] + 1e-3
        waves = STEP / zero_crossing_period(hs)

        def passed_a_year(level):
            return self.storms_a_year * np.sum(-np.expm1(-np.sum(waves * np.exp(-8 * (level / hs) ** 2), 1))) / storms

        return np.array([optimize.brentq(lambda h, t=t: passed_a_year(h) * t - 1, 2, 60, xtol=1e-3) for t in years])


CLIMATES = {
    "bounded": Climate(25, lambda rng, count: 2.5 + 9 * (1 - rng.random(count) ** 0.2)),
    "Weibull": Climate(35, lambda rng, count: 1.5 + 2.8 * rng.weibull(1.6, count)),
    "exponential": Climate(15, lambda rng, count: 4.5 + rng.exponential(0.9, count)),
    "gales and hurricanes": Climate(
        40,
        lambda rng, count: np.where(
            rng.random(count) < 1 / 40, 4 + 4 * rng.weibull(1.6, count), 1.5 + 1.6 * rng.weibull(1.8, count)
        ),
    ),
}


def zero_crossing_period(hs):
    return 3.4 * np.sqrt(hs) + 2


def spectra(hs, tz=None, step=STEP):
    """A long-crested series from 1990 on. Its Hs and Tz are exact on its coarse grid, for a Tz of 5 to 20 s."""
    tz = zero_crossing_period(hs) if tz is None else np.broadcast_to(tz, hs.shape)
    peaks = np.geomspace(4, 32, 300)[:, None]
    shapes = np.exp(-0.5 * (np.log(FREQUENCIES * peaks) / 0.15) ** 2)
    shapes /= (shapes @ np.gradient(FREQUENCIES))[:, None]
    squares = shapes @ (FREQUENCIES**2 * np.gradient(FREQUENCIES))  # 1 / Tz², falling
    place = np.interp(-(tz**-2.0), -squares, np.arange(300))
    below = np.minimum(np.nan_to_num(place).astype(int), 298)
    density = shapes[below] + (place - below)[:, None] * (shapes[below + 1] - shapes[below])
    times = np.datetime64("1990-01-01", "s") + (step * np.arange(hs.size)).astype("m8[s]")
    efth = (("time", "freq"), density * (hs[:, None] / 4) ** 2, {"units": "m2 s"})
    return xr.Dataset({"efth": efth}, {"time": times, "freq": FREQUENCIES})


def with_rate(function, units="m", sign="non-negative", **arguments):
    """An estimator of `function(sea, level, ...)`, which gives the rate of dangerous waves."""
    declared = {"level": xpalm.Argument(units, "level", sign=sign), **arguments}
    outputs = {"dangerous_rate": xpalm.Output("1/s", "rate over the level", "time")}
    declare = xpalm.estimator(name="synthetic", arguments=declared, outputs=outputs)
    return declare(lambda sea, **given: {"dangerous_rate": function(sea, **given)})


def rice(sea, level):
    return np.sqrt(sea.lambda02 / sea.lambda00) / (2 * np.pi) * np.exp(-(level**2) / (2 * sea.lambda00))


CRESTS = with_rate(rice)


def costly(estimator):
    """The same, but it says that it is, so that only some records are computed."""
    return replace(estimator, cases_per_task=1000)
