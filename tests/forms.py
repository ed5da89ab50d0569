"""One sea, written out as each source would hold it. Nothing here uses xpalm's readers."""

import numpy as np
import xarray as xr

PER_RADIAN = 180 / np.pi
FROM, TO = "sea_surface_wave_from_direction", "sea_surface_wave_to_direction"


def layout(sea, name, values, units, frequency=("frequency", "s-1"), direction=None, **dataset_attrs):
    """`direction` is (name, values, attributes)."""
    dims = ["time", frequency[0]] + ([direction[0]] if direction else [])
    freq = sea.freq.values * (2 * np.pi if frequency[1] == "rad/s" else 1)
    coords = {"time": sea.time, frequency[0]: (frequency[0], freq, {"units": frequency[1]} if frequency[1] else {})}
    coords |= {direction[0]: direction} if direction else {}
    return xr.Dataset({name: (dims, np.asarray(values), {"units": units} if units else {})}, coords, dataset_attrs)


def ww3(sea):
    direction = (
        "direction",
        (sea.dir.values + 180) % 360,
        {"units": "degree", "standard_name": TO, "globwave_name": "direction"},
    )
    return layout(sea, "efth", sea.efth * PER_RADIAN, "m2 s rad-1", direction=direction).isel(
        direction=slice(None, None, -1)
    )


def ww3_log10(sea):
    linear = ww3(sea)
    return linear.assign(efth=np.log10(linear.efth + 1e-12).assign_attrs(units="log10(m2 s rad-1 +1E-12)"))


def era5(sea, first=7.5):
    to = sea.assign_coords(dir=(sea.dir + 180) % 360).sortby("dir")
    assert to.dir[0] == first
    logarithm = np.log10((to.efth * PER_RADIAN).where(to.efth > 1e-14)).values
    coords = {
        "time": sea.time,
        "frequency": np.arange(to.sizes["freq"]) + 1,
        "direction": np.arange(to.sizes["dir"]) + 1,
    }
    return xr.Dataset({"d2fd": (tuple(coords), logarithm, {"units": "m**2 s radian**-1"})}, coords)


def newer_era5(sea, first=7.5):
    return era5(sea, first).rename(time="valid_time", frequency="frequencyNumber", direction="directionNumber")


def swan(sea):
    direction = (
        "direction",
        np.deg2rad(sea.dir.values - 360 * (sea.dir.values > 265)).astype("f4"),
        {"units": "radians"},
    )
    return layout(
        sea, "density", sea.efth * PER_RADIAN, "m2 s rad-1", direction=direction, Directional_convention="nautical"
    )


def scaled_cartesian_swan(sea):
    scale = sea.efth.max(["freq", "dir"])
    direction = ("direction", np.deg2rad(270 - sea.dir.values), {"units": "radians", "standard_name": FROM})
    ds = layout(
        sea,
        "density",
        sea.efth / scale * PER_RADIAN,
        "m2 s rad-1",
        direction=direction,
        Directional_convention="Cartesian",
    )
    return ds.assign(scale_density=scale)


def nora3(sea):
    direction = ("direction", (sea.dir.values + 180) % 360, {"units": "degree"})
    return layout(sea, "SPEC", sea.efth * PER_RADIAN, "m**2 s", ("freq", "1/s"), direction)


def cf(sea):
    direction = ("bearing", sea.dir.values, {"units": "Degree true", "standard_name": FROM})
    ds = layout(sea, "E", sea.efth * 1e4, "cm2/Hz/degr", ("band", "Hz"), direction)
    ds.band.attrs["standard_name"] = "sea_surface_wave_frequency"
    ds.E.attrs["standard_name"] = "sea_surface_wave_directional_variance_spectral_density"
    return ds.assign(noise=ds.E.drop_attrs(deep=False) * 3)


def angular(sea):
    direction = ("theta", sea.dir.values, {"units": "deg from"})
    return layout(sea, "S", sea.efth * PER_RADIAN / (2 * np.pi), "m2 s rad-2", ("omega", "rad/s"), direction)


def stale_ww3(sea):
    return sea.assign_coords(dir=sea.dir.assign_attrs(standard_name=TO, globwave_name="direction"))


def stale_swan(sea):
    return sea.assign_coords(dir=sea.dir.assign_attrs(units="radians"))


DIRECTIONAL = [ww3, ww3_log10, era5, newer_era5, swan, scaled_cartesian_swan, nora3, cf, angular, stale_ww3, stale_swan]


def one_dimensional(sea):
    return sea.efth.sum("dir") * 360 / sea.sizes["dir"]


def coefficients(sea, angle):
    return [(sea.efth * np.exp(1j * order * np.deg2rad(angle))).sum("dir") / sea.efth.sum("dir") for order in (1, 2)]


def _buoy(sea, name, units, frequency, others):
    ds = layout(sea, name, one_dimensional(sea), units, frequency)
    return ds.assign({key: (ds[name].dims, np.asarray(values)) for key, values in others.items()})


def ndbc(sea):
    first, second = coefficients(sea, sea.dir)
    others = {
        "mean_wave_dir": np.angle(first.values, deg=True) % 360,
        "principal_wave_dir": np.angle(second.values, deg=True) / 2 % 360,
        "wave_spectrum_r1": abs(first),
        "wave_spectrum_r2": abs(second),
    }
    return _buoy(sea, "spectral_wave_density", "(meter * meter)/Hz", ("frequency", "Hz"), others)


def cdip(sea):
    first, second = coefficients(sea, sea.dir)
    others = {
        "waveA1Value": first.real,
        "waveB1Value": first.imag,
        "waveA2Value": second.real,
        "waveB2Value": second.imag,
    }
    return _buoy(sea, "waveEnergyDensity", "meter^2 second", ("waveFrequency", "hertz"), others).rename(time="waveTime")


def sofar(sea):
    first, second = coefficients(sea, 270 - sea.dir)
    others = {"a1": first.real, "b1": first.imag, "a2": second.real, "b2": second.imag}
    return _buoy(sea, "variance_density", None, ("frequency", None), others)


BUOYS = [ndbc, cdip, sofar]
