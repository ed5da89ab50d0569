"""One sea gives one answer in every form, and an ambiguous form is refused."""

import forms
import numpy as np
import pint_xarray  # noqa: F401  # adds the accessor `.pint`
import pytest
import xarray as xr
from seas import COARSE_FREQ, fingerprint, hindcast

import xpalm


def sea_on_era5_grid(seed=0):
    seas = hindcast(3, seed)
    return seas.assign_coords(dir=seas.dir + 2.5)


SEA = sea_on_era5_grid()


def same(found, expected, rtol=1e-5):
    np.testing.assert_allclose(fingerprint(found).squeeze(), fingerprint(expected).squeeze(), rtol=rtol)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", forms.DIRECTIONAL)
def test_every_directional_layout_in_any_order(form, seed, no_compute, tmp_path):
    sea, rng = sea_on_era5_grid(seed), np.random.default_rng(seed)
    ds = form(sea)
    ds = ds.isel({dim: rng.permutation(size) for dim, size in ds.sizes.items() if size > 3})
    ds = ds.transpose(*rng.permutation(list(ds.dims)))
    untouched = ds.copy(deep=True)
    ds.to_netcdf(tmp_path / "sea.nc")
    with no_compute():
        lazy = [
            xr.open_dataset(tmp_path / "sea.nc", chunks=7).palm.standardize(),
            xpalm.open_spectra(tmp_path / "sea.nc"),
        ]
    for found in (ds, *lazy):
        renamed = found.rename(valid_time="time") if "valid_time" in found.dims else found
        same(renamed, sea)
    assert all(found.efth.chunks for found in lazy)
    xr.testing.assert_identical(ds, untouched)


def test_the_standard_form():
    standard = (
        forms.ww3(SEA).assign(dpt=("time", [10, 20, 30], {"units": "m"}), wind=("time", [1, 2, 3])).palm.standardize()
    )
    assert standard.efth.dims == ("time", "freq", "dir")
    assert (standard.efth.units, standard.freq.units, standard.dir.units) == ("m2 s degree-1", "Hz", "degree")
    np.testing.assert_allclose(standard.efth, SEA.efth)
    np.testing.assert_array_equal(standard.dir, SEA.dir)
    assert standard.dpt.values.tolist() == [10, 20, 30]
    xr.testing.assert_identical(standard.palm.standardize(), standard)
    assert np.shares_memory(standard.palm.standardize().efth.values, standard.efth.values)


def test_wavespectra_works_on_the_standard_form():
    pytest.importorskip("wavespectra")
    standard = forms.swan(SEA).palm.standardize()
    np.testing.assert_allclose(standard.spec.hs(tail=False), standard.palm.moments().hs, rtol=1e-6)


def test_a_quantified_dataset_and_a_data_array():
    standard = SEA.palm.standardize()
    quantified = standard.assign(efth=standard.efth.assign_attrs(units="m**2 * s / degree")).pint.quantify()
    same(quantified.pint.to(efth="ft**2 / Hz / radian"), SEA)
    same(SEA.efth, SEA)


def test_era5_subsets_land_and_36_directions():
    same(forms.era5(SEA).isel(frequency=slice(4, 20)), SEA.isel(freq=slice(4, 20)))
    land = forms.era5(SEA).where(SEA.time != SEA.time[1])
    assert land.palm.moments().hs.isnull().values.tolist() == [False, True, False]
    finer = xpalm.jonswap([3, 4], 9, direction=200, spreading=8, freq=COARSE_FREQ).isel(dir=slice(1, None, 2))
    finer = finer.rename(hs="time").drop_attrs()
    same(forms.newer_era5(finer, first=5).rename(valid_time="time"), finer)


def test_one_dimensional_forms():
    density = forms.one_dimensional(SEA)
    expected = density.to_dataset(name="efth")
    per_degree = density.assign_attrs(units="m2 s degree-1")
    by_period = {"period": ("period", 1 / SEA.freq.values, {"units": "s"}), "time": SEA.time}
    for ds in (
        forms.layout(SEA, "ef", density, "m2 s").assign(dir=("time", [10.0, 20, 30], {"standard_name": forms.FROM})),
        per_degree.to_dataset(name="efth"),
        per_degree.expand_dims(dir=[0.0]).to_dataset(name="efth"),
        forms.layout(SEA, "S", density / (2 * np.pi), "m2 s/rad", ("omega", "rad/s")),
        forms.layout(SEA, "S", density, "m2/Hz", ("omega", "rad/s")),
        xr.Dataset({"S": (("time", "period"), density.values, {"units": "m2/Hz"})}, by_period),
        xr.Dataset({"S": (("time", "period"), (density * SEA.freq**2).values, {"units": "m2/s"})}, by_period),
    ):
        assert ds.palm.standardize().efth.dims == ("time", "freq")
        same(ds, expected)


@pytest.mark.parametrize("spelling", ["degr", "degreeT", "degrees_true", "Degree true", "deg from", "°"])
def test_spellings_of_degrees(spelling):
    ds = forms.cf(SEA)
    same(ds.assign_coords(bearing=ds.bearing.assign_attrs(units=spelling)), SEA)


def test_irregular_axes():
    same(SEA.assign_coords(dir=(SEA.dir + 180) % 360 - 180), SEA)
    same(xr.concat([SEA, SEA.isel(dir=[0]).assign_coords(dir=[367.5])], "dir"), SEA)
    same(xr.concat([SEA.isel(freq=[0]).assign_coords(freq=[0.0]) * np.nan, SEA], "freq"), SEA)
    for sector in ((SEA.dir > 180) & (SEA.dir < 300), (SEA.dir > 230) | (SEA.dir < 40)):
        same(SEA.isel(dir=sector), SEA.where(sector, 0))
        hard = [
            ds.palm.dangerous_waves(4, 3, cutoff="25 m").probability
            for ds in (SEA.isel(dir=sector), SEA.where(sector, 0))
        ]
        np.testing.assert_allclose(*hard, rtol=1e-3)


def test_one_direction_is_a_long_crested_sea():
    density = forms.one_dimensional(SEA)
    directed = density.expand_dims(dir=[270.0]).palm.encountered_height_length(5, 3, 30, heading=120)
    plain = density.palm.encountered_height_length(5, 3, 30, relative_heading=30)
    np.testing.assert_allclose(directed.to_dataarray(), plain.to_dataarray(), rtol=1e-4)
    from_north = density.expand_dims(dir=[0.0]).palm.standardize(direction_convention="from")
    assert (from_north.palm.moments(heading=180).lambda11 < 0).all()


def test_irregular_numbers(tmp_path):
    same(SEA.astype("float32"), SEA)
    same(SEA.where(SEA.efth > 1e-20, -1e-21), SEA)
    step = float(SEA.efth.max()) / 6e4
    packing = {"dtype": "int16", "scale_factor": step, "add_offset": 30000.6 * step, "_FillValue": -32768}
    SEA.to_netcdf(tmp_path / "packed.nc", encoding={"efth": packing})
    packed = xr.open_dataset(tmp_path / "packed.nc")
    assert packed.efth.min() < 0
    np.testing.assert_allclose(packed.palm.moments().hs, SEA.palm.moments().hs, rtol=1e-3)
    np.testing.assert_allclose(
        xpalm.open_spectra(tmp_path / "packed.nc").palm.moments().hs, SEA.palm.moments().hs, rtol=1e-3
    )
    with pytest.raises(xpalm.SpectrumError, match="decode_cf"):
        xr.open_dataset(tmp_path / "packed.nc", mask_and_scale=False).palm.moments()


def test_declarations_settle_an_unknown_layout():
    ds = forms.layout(SEA, "x", SEA.efth * forms.PER_RADIAN, None, ("a", None), ("b", np.deg2rad(SEA.dir.values + 180)))
    declared = {
        "frequency": "a", "frequency_units": "Hz", "direction": "b", "units": "m2 s rad-1",
        "direction_convention": "to", "direction_units": "radian", "spectrum": "x",
    }  # fmt: skip
    ds = ds.assign(y=ds.x * 2)
    same(ds.palm.standardize(**declared), SEA)
    for keyword in declared:
        with pytest.raises(xpalm.PalmError, match=f"{keyword}="):
            ds.palm.standardize(**{**declared, keyword: None})


def with_units(ds, name, units):
    return ds.assign({name: ds[name].assign_attrs(units=units)})


DENSITY = forms.one_dimensional(SEA)


@pytest.mark.parametrize(
    ("ds", "message"),
    [
        (xr.Dataset({"wind": ("time", [1.0], {"units": "m/s"})}), r"No spectrum.*wind\(time\) in 'm/s'.*spectrum="),
        (with_units(SEA, "efth", "m2 s"), "not per degree or radian"),
        (with_units(SEA, "efth", "m/s"), "no variance density"),
        (with_units(SEA, "efth", "furlongs of ale"), "unknown"),
        (with_units(forms.angular(SEA), "S", "m2 s rad-1"), "per Hz or per rad/s"),
        (forms.layout(SEA, "S", DENSITY, "m2 s", ("omega", "rad/s")), "per Hz or per rad/s"),
        (forms.layout(SEA, "S", DENSITY, "m2 s rad-1"), "no directions"),
        (with_units(forms.cf(SEA), "bearing", "radian"), "direction_units"),
        (SEA.assign_coords(dir=np.deg2rad(SEA.dir)), "direction_units"),
        (SEA.drop_vars("dir"), "no directions"),
        (SEA.drop_vars("freq"), "No frequencies"),
        (SEA.isel(freq=[3]), "two positive"),
        (SEA.isel(freq=[3, 4, 4]), "twice"),
        (SEA.isel(dir=[3, 4, 4]), "twice"),
        (SEA.assign_coords(freq=SEA.freq - 0.1), "negative"),
        (xr.Dataset({"efth": ("freq", np.ones(30_000))}, {"freq": np.arange(30_000) + 1.0}), "limit is 20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_ambiguous_and_broken_forms_are_refused(ds, message):
    with pytest.raises(xpalm.PalmError, match=message):
        ds.palm.moments()
