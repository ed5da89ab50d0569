"""`compare`: the waves counted in a record, beside those that its own spectra predict."""

import json
import warnings
from functools import partial

import numpy as np
import xarray as xr

from .._version import __version__
from ..builtin.whole import recorded_waves
from ..errors import ArgumentError, PalmWarning
from ..io.tables.account import provenance_of
from ..quantities import Physical, as_array
from ..records.counting import count_waves
from ..records.cutting import cut
from ..records.quality.overruling import Times
from ..records.segments import Treatment
from ..records.welch import estimate_spectra
from ..spectra import form
from ..theory import shapes
from ..theory.arrays import Array
from .highest_waves import highest_waves, surface_round
from .instruments import BUOY, Skewness, instrument_of, measured_skewness, warn_if_at_odds

_LEVEL_STEPS = {"height": 0.125, "crest": 0.05}  # shares of Hs
_USUAL_TOPS = {"height": 2.25, "crest": 1.4}  # the levels go on, to twice these, for a record with higher waves
_RIPPLE = 0.05  # Hs
_MOST_RIPPLES = 0.25  # of the waves
_DIRECTIONS = np.arange(0.0, 360, 15)
_RTOL, _BAND = 0.03, 0.95


def _spread(spectra: xr.Dataset, spreading: Physical) -> xr.Dataset:
    lobe = shapes.spreading(_DIRECTIONS, np.zeros(1), as_array(spreading, "spreading", "1").values)
    efth = spectra.efth * xr.DataArray(lobe, {"dir": ("dir", _DIRECTIONS, form.DIR_ATTRS)})
    return spectra.assign(efth=efth.drop_attrs(deep=False).assign_attrs(form.density_attrs(True)))


def _warn_of_ripples(waves: xr.Dataset) -> None:
    if (share := float((waves.height < _RIPPLE * waves.hs).mean())) > _MOST_RIPPLES:
        warnings.warn(
            f"{share:.0%} of the waves are under {_RIPPLE:g} Hs, and are probably noise or still water. "
            "Pass band, with the frequencies that are waves.",
            PalmWarning,
            stacklevel=3,
        )


def _levels(kind: str, highest: float) -> Array:
    step, usual = _LEVEL_STEPS[kind], _USUAL_TOPS[kind]
    top = np.clip(highest + step, usual, 2 * usual)
    return (step * np.arange(int(top / step + 1e-9) + 1)).round(3)


def _counts(
    kind: str, waves: xr.Dataset, spectra: xr.Dataset, seconds: xr.DataArray, water: dict[str, Physical]
) -> xr.Dataset:
    from scipy.stats import poisson

    shares = waves[kind].values / waves.hs.values
    levels = _levels(kind, shares.max())
    level = xr.DataArray(levels, {kind: (kind, levels, {"units": "1", "long_name": f"{kind} / Hs"})})
    least = {f"min_{kind}": (level * spectra.hs).assign_attrs(units="m")}
    rates = partial(recorded_waves, spectra, **least, depth=water["depth"], rtol=_RTOL, atol=1e-7)
    skewed = rates(skewness=water["skewness"])
    gaussian = rates(skewness=0) if skewed.skewness.any() else skewed
    predicted = (skewed.dangerous_rate * seconds).sum("time").values
    low, high = poisson.interval(_BAND, np.maximum(predicted, 1e-300))
    columns = {
        "observed": np.array([np.count_nonzero(shares > own) for own in levels]),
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
    instrument: str | None = None,
    checks: bool = True,
    keep: Times = None,
    drop: Times = None,
) -> xr.Dataset:
    """How many waves of a record pass each share of their segment's Hs, and how many `recorded_waves` predicts.

    Parameters
    ----------
    elevation, segment, band, checks, keep, drop
        As for `count_waves`, of one gauge.
    depth
        By default deep water.
    spreading
        The s of cos(Δθ / 2)^2s, which one gauge cannot measure. It acts on the skewness only. By default long-crested.
    skewness
        In place of the one that each segment's spectrum gives.
    instrument
        "fixed" for a gauge that stands still, or "buoy". A buoy follows the water, which hides the higher crests, so
        its prediction is Gaussian. By default what the file showed, and else "fixed".

    Returns
    -------
    xarray.Dataset
        Numbers of waves along `height` and `crest`, which are shares of Hs: `height_observed`, `height_predicted`, the
        ends `height_low` and `height_high` of its 95 % sampling band, `height_gaussian`, and the same for crests.
        `skewness` is the one that was used, and `measured_skewness` the record's own.

        Along `highest` are the waves with the highest crest and the greatest height, in metres and in Hs:
        `highest_time`, `highest_height`, `highest_crest` and `highest_hs`. `highest_crest_probability` is the share of
        the waves in that segment's sea with a higher crest, and `highest_crest_rate` their rate; likewise for height.
        `surface_recorded` and `surface_mended` are the record round the highest crest. `suspect_waves` lists the high
        waves that are in question.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("2 h", "0.5 s").elevation
    >>> counts = xpalm.compare(record).sel(height=1)
    >>> bool(counts.height_low <= counts.height_observed <= counts.height_high)
    True
    """
    if isinstance(elevation, xr.Dataset) and "elevation" in elevation:
        elevation = elevation["elevation"]
    if others := [dim for dim in elevation.dims if dim != "time" and elevation.sizes[dim] > 1]:
        raise ArgumentError(f"The record has several gauges along {others[0]!r}. Choose one: --gauge, or .sel.")
    gauge = instrument_of(elevation, instrument)
    record = elevation.squeeze().assign_attrs(instrument=gauge.kind)
    waves = count_waves(record, segment, band, checks=checks, keep=keep, drop=drop)
    if not waves.sizes["wave"]:
        raise ArgumentError("The record holds no usable waves. Look at it for gaps and stuck values.")
    if band is None:
        _warn_of_ripples(waves)
    with warnings.catch_warnings(action="ignore", category=PalmWarning):  # counting has told what was dropped
        spectra = estimate_spectra(record, segment, band, checks=checks, keep=keep, drop=drop).compute()
        cutting = cut(record, segment, band)

    # The prediction is for the time that the counted waves took, so what was dropped is left out of both.
    by_segment = waves[["period", "hs"]].to_dataframe().groupby("segment")
    seconds = xr.DataArray(by_segment["period"].sum().rename_axis("time"))
    spectra = spectra.sel(time=seconds.time)
    measured, error = measured_skewness(spectra, seconds)
    spectra = spectra.reset_coords(drop=True).assign(hs=("time", by_segment["hs"].first().to_numpy()))
    spectra = spectra if spreading is None else _spread(spectra, spreading)

    water = {"depth": depth, "skewness": 0 if skewness is None and gauge.kind == BUOY else skewness}
    result = _counts("height", waves, spectra, seconds, water).assign(_counts("crest", waves, spectra, seconds, water))
    result["measured_skewness"] = (), measured, {"units": "1", "long_name": "measured skewness of the surface"}
    if skewness is None:
        warn_if_at_odds(gauge, Skewness(measured, error, float(result.skewness)))

    highest = highest_waves(waves, spectra, water)
    treatment = Treatment.of(cutting, checks, keep, drop)
    surface = surface_round(highest.highest_time.values[0], float(highest.highest_period[0]), cutting, treatment)
    given = {"depth": depth, "spreading": spreading, "skewness": skewness, "keep": keep, "drop": drop}
    arguments = {name: repr(own) for name, own in given.items() if own is not None and repr(own) != "[]"}
    arguments |= {} if checks else {"checks": "False"}
    facts = {
        "segments": seconds.size,
        "hours": float(seconds.sum()) / 3600,
        "hs_range": [float(spectra.hs.min()), float(spectra.hs.max())],
        "bridged_waves": int(waves.bridged.sum()),
        "instrument": gauge.kind,
        "instrument_source": gauge.source,
        "arguments": json.dumps(arguments),
        "xpalm_version": __version__,
        **provenance_of(elevation),
        **({"gauge": str(record.gauge.item())} if "gauge" in record.coords else {}),
    }
    return result.assign(highest).assign(surface).assign_attrs(waves.attrs | facts)
