"""Real spectra, found through XPALM_TEST_SPECTRA. The figures were computed directly from each file."""

import forms
import numpy as np
import pytest
import xarray as xr
from seas import BUILT_IN, quick_arguments

import xpalm

pytestmark = pytest.mark.filterwarnings("ignore::xpalm.PalmWarning")

# Records, missing ones, and for the highest sea: Hs, direction, and the rate at 5 m/s on heading 45° in deep water.
FILES = {
    "ww3.nc": (18, 0, 0.832, 224.8, 0.04709),
    "ww3_log10.nc": (600, 0, 2.315, 31.0, 0.00926),
    "ww3_1d.nc": (744, 0, 2.315, None, 0.03319),
    "era5.nc": (50, 23, 8.373, 330.4, 0.02372),
    "swan.nc": (3, 0, 0.203, 292.1, 0.09937),
    "swan.spec": (5, 0, 4.260, 254.1, 0.05221),
    "triaxys.DIRSPEC": (1, 0, 3.413, 230.8, 0.07157),
    "cdip.nc": (7, 0, 0.905, 249.9, 0.05317),
    "sofar_storm.nc": (72, 0, 7.003, 177.6, 0.05862),
    "ndbc_42098.nc": (100, 0, 1.684, 187.0, 0.08715),
    "41010w2019.txt": (697, 0, 8.337, 208.0, 0.06616),
    "ndbc_storm_2018.txt": (743, 0, 10.439, None, 0.04152),
    "46042w1996.txt.gz": (8712, 112, 6.468, None, 0.05261),
}


def highest(spectra):
    return spectra.isel(spectra.palm.moments(depth=np.inf).hs.compute().fillna(0).argmax(...)).compute()


def check(spectra, name):
    records, missing, hs, direction, rate = FILES[name]
    heights = spectra.palm.moments(depth=np.inf).hs.compute()
    assert (heights.size, heights.isnull().sum()) == (records, missing)
    assert heights.max() == pytest.approx(hs, rel=0.005)
    sea = highest(spectra.palm.standardize())
    course = {"relative_heading": 0} if direction is None else {"heading": 45}
    assert sea.palm.overtaking_rate(5, depth=np.inf, **course).rate == pytest.approx(rate, rel=0.01)
    if direction is not None:
        by_direction = (sea * xr.DataArray(np.gradient(sea.freq), dims="freq")).sum("freq")
        assert np.angle(forms.coefficients(by_direction, sea.dir)[0].item(), deg=True) % 360 == pytest.approx(
            direction, abs=1
        )


@pytest.mark.parametrize("name", FILES)
def test_open_spectra(real, name):
    check(xpalm.open_spectra(real / name), name)


@pytest.mark.parametrize("name", [name for name in FILES if name.endswith(".nc")])
def test_directly_on_what_xarray_opens(real, name, no_compute):
    check(xr.open_dataset(real / name), name)
    with no_compute():
        assert xr.open_dataset(real / name, chunks={}).palm.encountered_slope(5).cdf.chunks


@pytest.mark.parametrize(
    ("reader", "name"),
    [("ww3", "ww3.nc"), ("ncswan", "swan.nc"), ("swan", "swan.spec"), ("triaxys", "triaxys.DIRSPEC")],
)
def test_on_what_wavespectra_reads(real, reader, name):
    spectra = getattr(pytest.importorskip("wavespectra"), f"read_{reader}")(str(real / name))
    check(spectra, name)
    assert spectra.spec.oned().palm.moments().hs.max() == pytest.approx(FILES[name][2], rel=0.02)


def test_on_a_one_dimensional_reader_of_wavespectra(real):
    check(pytest.importorskip("wavespectra").read_ndbc_ascii(str(real / "ndbc_storm_2018.txt")), "ndbc_storm_2018.txt")


def test_flags_warn(real):
    with pytest.warns(xpalm.PalmWarning, match="7 of 7 records as bad"):
        xpalm.open_spectra(real / "cdip.nc")


@pytest.mark.parametrize("name", FILES)
def test_every_estimator_runs(real, name):
    sea = highest(xpalm.open_spectra(real / name))
    for estimator in BUILT_IN:
        result = getattr(sea.palm, estimator)(**quick_arguments(estimator))
        assert all(np.isfinite(values).all() for values in result.data_vars.values()), estimator
        assert np.all(result.get("converged", 1) == 1), estimator


def test_a_whole_hindcast_spectrum_converges(real):
    sea = highest(xpalm.open_spectra(real / "ww3_log10.nc"))
    result = sea.palm.encountered_height_length([2, 6], heading=[30, 210], rtol=0.02)
    assert result.converged.all()
    np.testing.assert_allclose(result.pdf.integrate("height").integrate("half_length"), 1, atol=0.025)


@pytest.mark.parametrize(
    ("name", "format", "records", "highest"),
    [
        ("41010.data_spec", "ndbc_ascii", 149, 2.988),
        ("P1.SP1", "swan", 4, 1.602),
        ("spotter_20210929b.csv", "spotter", 21, 0.975),
        ("wwmfile.nc", "wwm", 10, 2.760),
    ],
)
def test_more_producers_with_and_without_their_format(real, name, format, records, highest):
    for spectra in (xpalm.open_spectra(real / "more" / name, format=named) for named in (None, format)):
        heights = spectra.palm.moments(heading=0).hs
        assert (heights.size, float(heights.max())) == (records, pytest.approx(highest, abs=1e-3))


@pytest.mark.filterwarnings("error:A sea state cannot exist")
@pytest.mark.parametrize("name", FILES)
def test_no_real_sea_is_called_impossible(real, name):
    assert xpalm.open_spectra(real / name).palm.moments().hs.max() < 11


def test_a_hindcasts_band_directions_on_request_agree_with_its_directional_spectra(real):
    bands = xpalm.open_spectra(real / "ww3_1d.nc", direction="th1m")
    whole = xpalm.open_spectra(real / "ww3_log10.nc")
    # The file's mean directions are clipped at 180° in other bands.
    seas = (sea.isel(time=100, station=0, freq=[28, 32]) for sea in (bands, whole))
    np.testing.assert_allclose(*(forms.coefficients(sea, sea.dir) for sea in seas), atol=0.01)


def test_one_command_from_realtime_files_to_a_polar_diagram(real, command, tmp_path):
    line = "-e overtaking_rate --speed 0:20:5kn --heading 0:360:30 --pool time -o a.nc --plot a.png"
    command(["sweep", real / "more/41010.data_spec", *line.split()])
    assert (tmp_path / "a.png").exists()
