"""`compare`: the waves counted in a record, beside those that its own spectra predict."""

import warnings

import numpy as np
import xarray as xr

from ..builtin.whole import recorded_waves
from ..errors import ArgumentError, PalmWarning
from ..quantities import Physical, as_array
from ..records.counting import count_waves
from ..records.welch import estimate_spectra
from ..spectra import form
from ..theory import shapes

_LEVELS = {"height": np.arange(0, 2.26, 0.125), "crest": np.arange(0, 1.41, 0.05).round(2)}  # shares of Hs
_DIRECTIONS = np.arange(0.0, 360, 15)
_RTOL, _BAND = 0.03, 0.95


def _spread(spectra: xr.Dataset, spreading: Physical) -> xr.Dataset:
    lobe = shapes.spreading(_DIRECTIONS, np.zeros(1), as_array(spreading, "spreading", "1").values)
    efth = spectra.efth * xr.DataArray(lobe, {"dir": ("dir", _DIRECTIONS, form.DIR_ATTRS)})
    return spectra.assign(efth=efth.drop_attrs(deep=False).assign_attrs(form.density_attrs(True)))


def _counts(
    kind: str, waves: xr.Dataset, spectra: xr.Dataset, seconds: xr.DataArray, water: dict[str, Physical]
) -> xr.Dataset:
    from scipy.stats import poisson

    level = xr.DataArray(_LEVELS[kind], {kind: (kind, _LEVELS[kind], {"units": "1", "long_name": f"{kind} / Hs"})})
    least = {f"min_{kind}": (level * spectra.hs).assign_attrs(units="m")}
    skewed, gaussian = (
        recorded_waves(spectra, **least, **(water | given), rtol=_RTOL, atol=1e-7) for given in ({}, {"skewness": 0})
    )
    predicted = (skewed.dangerous_rate * seconds).sum("time").values
    low, high = poisson.interval(_BAND, np.maximum(predicted, 1e-300))
    columns = {
        "observed": (waves[kind].values / waves.hs.values > level.values[:, None]).sum(axis=1),
        "predicted": predicted,
        "low": low,
        "high": high,
        "gaussian": (gaussian.dangerous_rate * seconds).sum("time").values,
    }
    counts = xr.Dataset(
        {f"{kind}_{name}": (kind, values, {"units": "1"}) for name, values in columns.items()}, level.coords
    )
    return counts.assign(skewness=skewed.skewness.variable.mean())


def compare(
    elevation: xr.DataArray,
    segment: Physical = "30 min",
    band: tuple[Physical, Physical] | None = None,
    *,
    depth: Physical = None,
    spreading: Physical = None,
    skewness: Physical = None,
) -> xr.Dataset:
    """How many waves of a record pass each share of their segment's Hs, and how many `recorded_waves` predicts.

    Parameters
    ----------
    elevation, segment, band
        As for `count_waves`, of one gauge.
    depth
        By default deep water.
    spreading
        The s of cos(Δθ / 2)^2s, which one gauge cannot measure. It acts on the skewness only. By default long-crested.
    skewness
        In place of the one that each segment's spectrum gives.

    Returns
    -------
    xarray.Dataset
        Numbers of waves along `height` and `crest`, which are shares of Hs: `height_observed`, `height_predicted`, the
        ends `height_low` and `height_high` of its 95 % sampling band, `height_gaussian`, and the same for crests.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("2 h", "0.5 s").elevation
    >>> counts = xpalm.compare(record).sel(height=1)
    >>> bool(counts.height_low <= counts.height_observed <= counts.height_high)
    True
    """
    if others := [dim for dim in elevation.dims if dim != "time" and elevation.sizes[dim] > 1]:
        raise ArgumentError(f"The record has several gauges along {others[0]!r}. Choose one: --gauge, or .sel.")
    waves = count_waves(elevation.squeeze(), segment, band)
    if not waves.sizes["wave"]:
        raise ArgumentError("The record holds no usable waves. Look at it for gaps and stuck values.")
    by_segment = waves[["period", "hs"]].to_dataframe().groupby("segment")
    with warnings.catch_warnings(action="ignore", category=PalmWarning):  # counting has told what was dropped
        spectra = estimate_spectra(elevation.squeeze(), segment, band).compute().reset_coords(drop=True)
    # The prediction is for the time that the counted waves took, so what was dropped is left out of both.
    seconds = xr.DataArray(by_segment["period"].sum().rename_axis("time"))
    spectra = spectra.sel(time=seconds.time).assign(hs=("time", by_segment["hs"].first().to_numpy()))
    spectra = spectra if spreading is None else _spread(spectra, spreading)
    height, crest = (_counts(kind, waves, spectra, seconds, {"depth": depth, "skewness": skewness}) for kind in _LEVELS)
    facts = {
        "segments": seconds.size,
        "hours": float(seconds.sum()) / 3600,
        "hs_range": [float(spectra.hs.min()), float(spectra.hs.max())],
    }
    return height.assign(crest).assign_attrs(waves.attrs | facts)
